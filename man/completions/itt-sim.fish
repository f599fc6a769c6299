complete -c itt-sim -l events -d 'End each run after N visible events; 1e7 is accepted' -r
complete -c itt-sim -l duration -d 'End each run after the time T' -r
complete -c itt-sim -l seed -d 'The random seed [default: one is chosen and reported]' -r
complete -c itt-sim -l stream -d 'Use the K-th independent stream of the seed' -r
complete -c itt-sim -l runs -d 'Simulate R independent runs, told apart by a `run` column' -r
complete -c itt-sim -l tick -d 'Floor times to multiples of DT, as a clocked detector would' -r
complete -c itt-sim -l set -d 'Set a parameter; those defined from it follow; repeatable' -r
complete -c itt-sim -l sweep -d 'Repeat for N values of a parameter, in even steps or ratios; two sweeps make a grid' -r
complete -c itt-sim -l visible -d 'Replace the labels: A:B shows both directions, \'A>B\' one, and all everything; repeatable' -r
complete -c itt-sim -s o -l output -d 'Write to FILE, which is replaced only on success' -r -F
complete -c itt-sim -l threads -d 'Use at most N threads [default: one for each core]; the output does not depend on it' -r
complete -c itt-sim -l waits -d 'Write the time since the previous event, not the time since the start'
complete -c itt-sim -s q -l quiet -d 'Show no warnings or progress'
complete -c itt-sim -s h -l help -d 'Print help (see more with \'--help\')'
complete -c itt-sim -s V -l version -d 'Print version'
