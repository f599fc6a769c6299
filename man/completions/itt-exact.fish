# Print an optspec for argparse to handle cmd's options that are independent of any subcommand.
function __fish_itt_exact_global_optspecs
    string join \n format= o/output= q/quiet threads= h/help V/version
end

function __fish_itt_exact_needs_command
    # Figure out if the current invocation already has a command.
    set -l cmd (commandline -opc)
    set -e cmd[1]
    argparse -s (__fish_itt_exact_global_optspecs) -- $cmd 2>/dev/null
    or return
    if set -q argv[1]
        # Also print the command, so this can be used to figure out what it is.
        echo $argv[1]
        return 1
    end
    return 0
end

function __fish_itt_exact_using_subcommand
    set -l cmd (__fish_itt_exact_needs_command)
    test -z "$cmd"
    and return 1
    contains -- $cmd[1] $argv
end

complete -c itt-exact -n "__fish_itt_exact_needs_command" -l format -d 'How to write results [default: table on a terminal, else csv]' -r -f -a "csv\t''
json\t''
table\t''"
complete -c itt-exact -n "__fish_itt_exact_needs_command" -s o -l output -d 'Write to FILE, which is replaced only on success' -r -F
complete -c itt-exact -n "__fish_itt_exact_needs_command" -l threads -d 'Use at most N threads [default: one for each core]; the output does not depend on it' -r
complete -c itt-exact -n "__fish_itt_exact_needs_command" -s q -l quiet -d 'Show no warnings or progress'
complete -c itt-exact -n "__fish_itt_exact_needs_command" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c itt-exact -n "__fish_itt_exact_needs_command" -s V -l version -d 'Print version'
complete -c itt-exact -n "__fish_itt_exact_needs_command" -f -a "epr" -d 'Every entropy production, with traffic, current and affinity'
complete -c itt-exact -n "__fish_itt_exact_needs_command" -f -a "pairs" -d 'Each pair\'s probability, moments, divergences and tail rate'
complete -c itt-exact -n "__fish_itt_exact_needs_command" -f -a "density" -d 'The density and CDF of each pair\'s waits'
complete -c itt-exact -n "__fish_itt_exact_needs_command" -f -a "passage" -d 'The density and CDF of the first passage between two states'
complete -c itt-exact -n "__fish_itt_exact_needs_command" -f -a "laplace" -d 'The Laplace transform of each pair\'s density'
complete -c itt-exact -n "__fish_itt_exact_needs_command" -f -a "survival" -d 'The probability that no visible transition has followed each label yet'
complete -c itt-exact -n "__fish_itt_exact_needs_command" -f -a "scgf" -d 'The scaled cumulant generating function: the tilted generator\'s top eigenvalue'
complete -c itt-exact -n "__fish_itt_exact_needs_command" -f -a "stall" -d 'The result at the value of a parameter where the current vanishes'
complete -c itt-exact -n "__fish_itt_exact_needs_command" -f -a "states" -d 'Each state\'s stationary probability'
complete -c itt-exact -n "__fish_itt_exact_needs_command" -f -a "edges" -d 'Each edge\'s fluxes, current and entropy production'
complete -c itt-exact -n "__fish_itt_exact_needs_command" -f -a "show" -d 'The model\'s text, as a start for your own'
complete -c itt-exact -n "__fish_itt_exact_needs_command" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand epr" -l work -d 'The work done in each forward step, in kT, such as 2*f; adds the efficiency and its bounds' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand epr" -l reverse -d 'Make B the reverse of A, and A the forward one; A=A is its own reverse; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand epr" -l forward -d 'Count this label as the forward direction' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand epr" -l set -d 'Set a parameter; those defined from it follow; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand epr" -l sweep -d 'Repeat for N values of a parameter, in even steps or ratios; two sweeps make a grid' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand epr" -l visible -d 'Replace the labels: A:B shows both directions, \'A>B\' one, and all everything; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand epr" -l format -d 'How to write results [default: table on a terminal, else csv]' -r -f -a "csv\t''
json\t''
table\t''"
complete -c itt-exact -n "__fish_itt_exact_using_subcommand epr" -s o -l output -d 'Write to FILE, which is replaced only on success' -r -F
complete -c itt-exact -n "__fish_itt_exact_using_subcommand epr" -l threads -d 'Use at most N threads [default: one for each core]; the output does not depend on it' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand epr" -s q -l quiet -d 'Show no warnings or progress'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand epr" -s h -l help -d 'Print help'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand pairs" -l moments -d 'Add the raw moments of the waits up to this order, as moment_1, moment_2, …' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand pairs" -l reverse -d 'Make B the reverse of A, and A the forward one; A=A is its own reverse; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand pairs" -l forward -d 'Count this label as the forward direction' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand pairs" -l set -d 'Set a parameter; those defined from it follow; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand pairs" -l sweep -d 'Repeat for N values of a parameter, in even steps or ratios; two sweeps make a grid' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand pairs" -l visible -d 'Replace the labels: A:B shows both directions, \'A>B\' one, and all everything; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand pairs" -l format -d 'How to write results [default: table on a terminal, else csv]' -r -f -a "csv\t''
json\t''
table\t''"
complete -c itt-exact -n "__fish_itt_exact_using_subcommand pairs" -s o -l output -d 'Write to FILE, which is replaced only on success' -r -F
complete -c itt-exact -n "__fish_itt_exact_using_subcommand pairs" -l threads -d 'Use at most N threads [default: one for each core]; the output does not depend on it' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand pairs" -s q -l quiet -d 'Show no warnings or progress'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand pairs" -s h -l help -d 'Print help'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand density" -l times -d 'The times [default: a grid that fits]' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand density" -l grid -d 'N times in even steps or ratios' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand density" -l start -d 'Describe the first visible transition after starting in this state, which `first` then names' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand density" -l set -d 'Set a parameter; those defined from it follow; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand density" -l sweep -d 'Repeat for N values of a parameter, in even steps or ratios; two sweeps make a grid' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand density" -l visible -d 'Replace the labels: A:B shows both directions, \'A>B\' one, and all everything; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand density" -l format -d 'How to write results [default: table on a terminal, else csv]' -r -f -a "csv\t''
json\t''
table\t''"
complete -c itt-exact -n "__fish_itt_exact_using_subcommand density" -s o -l output -d 'Write to FILE, which is replaced only on success' -r -F
complete -c itt-exact -n "__fish_itt_exact_using_subcommand density" -l threads -d 'Use at most N threads [default: one for each core]; the output does not depend on it' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand density" -l joint -d 'Multiply by the pair\'s probability, to give P(t, second | first)'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand density" -s q -l quiet -d 'Show no warnings or progress'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand density" -s h -l help -d 'Print help'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand passage" -l from -d 'The state to start in' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand passage" -l to -d 'The state to reach, which may be absorbing; the same state gives the first return' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand passage" -l times -d 'The times [default: a grid that fits]' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand passage" -l grid -d 'N times in even steps or ratios' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand passage" -l set -d 'Set a parameter; those defined from it follow; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand passage" -l sweep -d 'Repeat for N values of a parameter, in even steps or ratios; two sweeps make a grid' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand passage" -l visible -d 'Replace the labels: A:B shows both directions, \'A>B\' one, and all everything; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand passage" -l format -d 'How to write results [default: table on a terminal, else csv]' -r -f -a "csv\t''
json\t''
table\t''"
complete -c itt-exact -n "__fish_itt_exact_using_subcommand passage" -s o -l output -d 'Write to FILE, which is replaced only on success' -r -F
complete -c itt-exact -n "__fish_itt_exact_using_subcommand passage" -l threads -d 'Use at most N threads [default: one for each core]; the output does not depend on it' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand passage" -s q -l quiet -d 'Show no warnings or progress'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand passage" -s h -l help -d 'Print help'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand laplace" -l at -d 'The values of s, which cannot be negative' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand laplace" -l method -d 'How to compute them' -r -f -a "matrix\t'Solve the linear equations; for any network'
ring\t'Use continued fractions; for a ring with one visible edge'"
complete -c itt-exact -n "__fish_itt_exact_using_subcommand laplace" -l set -d 'Set a parameter; those defined from it follow; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand laplace" -l sweep -d 'Repeat for N values of a parameter, in even steps or ratios; two sweeps make a grid' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand laplace" -l visible -d 'Replace the labels: A:B shows both directions, \'A>B\' one, and all everything; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand laplace" -l format -d 'How to write results [default: table on a terminal, else csv]' -r -f -a "csv\t''
json\t''
table\t''"
complete -c itt-exact -n "__fish_itt_exact_using_subcommand laplace" -s o -l output -d 'Write to FILE, which is replaced only on success' -r -F
complete -c itt-exact -n "__fish_itt_exact_using_subcommand laplace" -l threads -d 'Use at most N threads [default: one for each core]; the output does not depend on it' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand laplace" -s q -l quiet -d 'Show no warnings or progress'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand laplace" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand survival" -l times -d 'The times [default: a grid that fits]' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand survival" -l grid -d 'N times in even steps or ratios' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand survival" -l set -d 'Set a parameter; those defined from it follow; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand survival" -l sweep -d 'Repeat for N values of a parameter, in even steps or ratios; two sweeps make a grid' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand survival" -l visible -d 'Replace the labels: A:B shows both directions, \'A>B\' one, and all everything; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand survival" -l format -d 'How to write results [default: table on a terminal, else csv]' -r -f -a "csv\t''
json\t''
table\t''"
complete -c itt-exact -n "__fish_itt_exact_using_subcommand survival" -s o -l output -d 'Write to FILE, which is replaced only on success' -r -F
complete -c itt-exact -n "__fish_itt_exact_using_subcommand survival" -l threads -d 'Use at most N threads [default: one for each core]; the output does not depend on it' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand survival" -s q -l quiet -d 'Show no warnings or progress'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand survival" -s h -l help -d 'Print help'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand scgf" -l at -d 'The tilts' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand scgf" -l count -d 'What is counted' -r -f -a "current\t'Forward less backward steps on the one visible edge'
traffic\t'All visible events'"
complete -c itt-exact -n "__fish_itt_exact_using_subcommand scgf" -l reverse -d 'Make B the reverse of A, and A the forward one; A=A is its own reverse; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand scgf" -l forward -d 'Count this label as the forward direction' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand scgf" -l set -d 'Set a parameter; those defined from it follow; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand scgf" -l sweep -d 'Repeat for N values of a parameter, in even steps or ratios; two sweeps make a grid' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand scgf" -l visible -d 'Replace the labels: A:B shows both directions, \'A>B\' one, and all everything; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand scgf" -l format -d 'How to write results [default: table on a terminal, else csv]' -r -f -a "csv\t''
json\t''
table\t''"
complete -c itt-exact -n "__fish_itt_exact_using_subcommand scgf" -s o -l output -d 'Write to FILE, which is replaced only on success' -r -F
complete -c itt-exact -n "__fish_itt_exact_using_subcommand scgf" -l threads -d 'Use at most N threads [default: one for each core]; the output does not depend on it' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand scgf" -s q -l quiet -d 'Show no warnings or progress'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand scgf" -s h -l help -d 'Print help (see more with \'--help\')'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand stall" -l vary -d 'The parameter to vary, and a range in which the current changes sign' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand stall" -l work -d 'The work done in each forward step, in kT, such as 2*f; adds the efficiency and its bounds' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand stall" -l reverse -d 'Make B the reverse of A, and A the forward one; A=A is its own reverse; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand stall" -l forward -d 'Count this label as the forward direction' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand stall" -l set -d 'Set a parameter; those defined from it follow; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand stall" -l sweep -d 'Repeat for N values of a parameter, in even steps or ratios; two sweeps make a grid' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand stall" -l visible -d 'Replace the labels: A:B shows both directions, \'A>B\' one, and all everything; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand stall" -l format -d 'How to write results [default: table on a terminal, else csv]' -r -f -a "csv\t''
json\t''
table\t''"
complete -c itt-exact -n "__fish_itt_exact_using_subcommand stall" -s o -l output -d 'Write to FILE, which is replaced only on success' -r -F
complete -c itt-exact -n "__fish_itt_exact_using_subcommand stall" -l threads -d 'Use at most N threads [default: one for each core]; the output does not depend on it' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand stall" -s q -l quiet -d 'Show no warnings or progress'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand stall" -s h -l help -d 'Print help'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand states" -l set -d 'Set a parameter; those defined from it follow; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand states" -l sweep -d 'Repeat for N values of a parameter, in even steps or ratios; two sweeps make a grid' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand states" -l visible -d 'Replace the labels: A:B shows both directions, \'A>B\' one, and all everything; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand states" -l format -d 'How to write results [default: table on a terminal, else csv]' -r -f -a "csv\t''
json\t''
table\t''"
complete -c itt-exact -n "__fish_itt_exact_using_subcommand states" -s o -l output -d 'Write to FILE, which is replaced only on success' -r -F
complete -c itt-exact -n "__fish_itt_exact_using_subcommand states" -l threads -d 'Use at most N threads [default: one for each core]; the output does not depend on it' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand states" -s q -l quiet -d 'Show no warnings or progress'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand states" -s h -l help -d 'Print help'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand edges" -l reverse -d 'Make B the reverse of A, and A the forward one; A=A is its own reverse; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand edges" -l forward -d 'Count this label as the forward direction' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand edges" -l set -d 'Set a parameter; those defined from it follow; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand edges" -l sweep -d 'Repeat for N values of a parameter, in even steps or ratios; two sweeps make a grid' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand edges" -l visible -d 'Replace the labels: A:B shows both directions, \'A>B\' one, and all everything; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand edges" -l format -d 'How to write results [default: table on a terminal, else csv]' -r -f -a "csv\t''
json\t''
table\t''"
complete -c itt-exact -n "__fish_itt_exact_using_subcommand edges" -s o -l output -d 'Write to FILE, which is replaced only on success' -r -F
complete -c itt-exact -n "__fish_itt_exact_using_subcommand edges" -l threads -d 'Use at most N threads [default: one for each core]; the output does not depend on it' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand edges" -s q -l quiet -d 'Show no warnings or progress'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand edges" -s h -l help -d 'Print help'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand show" -l set -d 'Set a parameter; those defined from it follow; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand show" -l sweep -d 'Repeat for N values of a parameter, in even steps or ratios; two sweeps make a grid' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand show" -l visible -d 'Replace the labels: A:B shows both directions, \'A>B\' one, and all everything; repeatable' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand show" -l format -d 'How to write results [default: table on a terminal, else csv]' -r -f -a "csv\t''
json\t''
table\t''"
complete -c itt-exact -n "__fish_itt_exact_using_subcommand show" -s o -l output -d 'Write to FILE, which is replaced only on success' -r -F
complete -c itt-exact -n "__fish_itt_exact_using_subcommand show" -l threads -d 'Use at most N threads [default: one for each core]; the output does not depend on it' -r
complete -c itt-exact -n "__fish_itt_exact_using_subcommand show" -s q -l quiet -d 'Show no warnings or progress'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand show" -s h -l help -d 'Print help'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand help; and not __fish_seen_subcommand_from epr pairs density passage laplace survival scgf stall states edges show help" -f -a "epr" -d 'Every entropy production, with traffic, current and affinity'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand help; and not __fish_seen_subcommand_from epr pairs density passage laplace survival scgf stall states edges show help" -f -a "pairs" -d 'Each pair\'s probability, moments, divergences and tail rate'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand help; and not __fish_seen_subcommand_from epr pairs density passage laplace survival scgf stall states edges show help" -f -a "density" -d 'The density and CDF of each pair\'s waits'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand help; and not __fish_seen_subcommand_from epr pairs density passage laplace survival scgf stall states edges show help" -f -a "passage" -d 'The density and CDF of the first passage between two states'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand help; and not __fish_seen_subcommand_from epr pairs density passage laplace survival scgf stall states edges show help" -f -a "laplace" -d 'The Laplace transform of each pair\'s density'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand help; and not __fish_seen_subcommand_from epr pairs density passage laplace survival scgf stall states edges show help" -f -a "survival" -d 'The probability that no visible transition has followed each label yet'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand help; and not __fish_seen_subcommand_from epr pairs density passage laplace survival scgf stall states edges show help" -f -a "scgf" -d 'The scaled cumulant generating function: the tilted generator\'s top eigenvalue'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand help; and not __fish_seen_subcommand_from epr pairs density passage laplace survival scgf stall states edges show help" -f -a "stall" -d 'The result at the value of a parameter where the current vanishes'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand help; and not __fish_seen_subcommand_from epr pairs density passage laplace survival scgf stall states edges show help" -f -a "states" -d 'Each state\'s stationary probability'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand help; and not __fish_seen_subcommand_from epr pairs density passage laplace survival scgf stall states edges show help" -f -a "edges" -d 'Each edge\'s fluxes, current and entropy production'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand help; and not __fish_seen_subcommand_from epr pairs density passage laplace survival scgf stall states edges show help" -f -a "show" -d 'The model\'s text, as a start for your own'
complete -c itt-exact -n "__fish_itt_exact_using_subcommand help; and not __fish_seen_subcommand_from epr pairs density passage laplace survival scgf stall states edges show help" -f -a "help" -d 'Print this message or the help of the given subcommand(s)'
