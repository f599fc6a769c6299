complete -c itt-epr -l method -d 'How to estimate divergences [default: ratio]' -r -f -a "ratio\t'Fit the log-ratio of the two densities; safe with ties, and has intervals'
perez-cruz\t'The paper\'s spacing estimator; needs untied waits, and keeps all of them in memory'
histogram\t'Equal-width histograms; biased'"
complete -c itt-epr -l resolution -d 'Merge bins until each is at least DT wide, in seconds where the input names a unit' -r
complete -c itt-epr -l level -d 'The confidence level of intervals' -r
complete -c itt-epr -l work -d 'The work done in each forward step, in kT; adds upper bounds on the efficiency' -r
complete -c itt-epr -l reverse -d 'Make B the reverse of A, and A the forward one; A=A is its own reverse; repeatable' -r
complete -c itt-epr -l forward -d 'Count this label as the forward direction' -r
complete -c itt-epr -l format -d 'How to write results [default: table on a terminal, else csv]' -r -f -a "csv\t''
json\t''
table\t''"
complete -c itt-epr -l by -d 'Keep the rows of each value of this column apart, as a condition; repeatable' -r
complete -c itt-epr -l tag -d 'Add a constant condition; repeatable' -r
complete -c itt-epr -s o -l output -d 'Write to FILE, which is replaced only on success' -r -F
complete -c itt-epr -l threads -d 'Use at most N threads [default: one for each core]; the output does not depend on it' -r
complete -c itt-epr -l convergence -d 'Repeat the estimate on the first 100, 200, 500, 1000, … pairs'
complete -c itt-epr -s q -l quiet -d 'Show no warnings or progress'
complete -c itt-epr -s h -l help -d 'Print help (see more with \'--help\')'
complete -c itt-epr -s V -l version -d 'Print version'
