complete -c itt-track -l cells -d 'Draw a track of N cells' -r
complete -c itt-track -l fraction -d 'The probability that a drawn cell is an A' -r
complete -c itt-track -l seed -d 'The random seed [default: one is chosen and reported]' -r
complete -c itt-track -l sequence -d 'Use these cells instead, such as AAABABBB' -r
complete -c itt-track -l alpha -d 'The factor on a B cell\'s rates; it becomes the model\'s parameter `alpha`' -r
complete -c itt-track -l set -d 'Set a parameter; those defined from it follow; repeatable' -r
complete -c itt-track -l sweep -d 'Repeat for N values of a parameter, in even steps or ratios; two sweeps make a grid' -r
complete -c itt-track -l visible -d 'Replace the labels: A:B shows both directions, \'A>B\' one, and all everything; repeatable' -r
complete -c itt-track -s o -l output -d 'Write to FILE, which is replaced only on success' -r -F
complete -c itt-track -l threads -d 'Use at most N threads [default: one for each core]; the output does not depend on it' -r
complete -c itt-track -s q -l quiet -d 'Show no warnings or progress'
complete -c itt-track -s h -l help -d 'Print help (see more with \'--help\')'
complete -c itt-track -s V -l version -d 'Print version'
