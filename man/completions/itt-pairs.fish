complete -c itt-pairs -l bins -d 'Use at most N bins, or exactly N with --range [default: 64]' -r
complete -c itt-pairs -l range -d 'Bin only the waits in this range [default: all of them]' -r
complete -c itt-pairs -l format -d 'How to write results [default: table on a terminal, else csv]' -r -f -a "csv\t''
json\t''
table\t''"
complete -c itt-pairs -l by -d 'Keep the rows of each value of this column apart, as a condition; repeatable' -r
complete -c itt-pairs -l tag -d 'Add a constant condition; repeatable' -r
complete -c itt-pairs -s o -l output -d 'Write to FILE, which is replaced only on success' -r -F
complete -c itt-pairs -l threads -d 'Use at most N threads [default: one for each core]; the output does not depend on it' -r
complete -c itt-pairs -l stats -d 'Write each pair\'s count, probability, and mean and standard deviation of waits'
complete -c itt-pairs -l histogram -d 'Write a histogram of each pair\'s waits'
complete -c itt-pairs -l summary -d 'Write a summary: all that the default estimator needs, in a small file that merges with others'
complete -c itt-pairs -l log -d 'Use logarithmic bins'
complete -c itt-pairs -s q -l quiet -d 'Show no warnings or progress'
complete -c itt-pairs -s h -l help -d 'Print help (see more with \'--help\')'
complete -c itt-pairs -s V -l version -d 'Print version'
