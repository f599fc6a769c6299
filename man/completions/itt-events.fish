complete -c itt-events -l transition -d 'A column that names each transition' -r
complete -c itt-events -l from -d 'A column with the state that each jump leaves' -r
complete -c itt-events -l to -d 'A column with the state that it enters' -r
complete -c itt-events -l state -d 'A column of states; each change is an event' -r
complete -c itt-events -l step -d 'A column of steps; only the sign counts' -r
complete -c itt-events -l position -d 'A column of positions on a fitted staircase; each change is a step' -r
complete -c itt-events -l visible -d 'Keep only these jumps: A:B both directions, \'A>B\' one, or all; repeatable' -r
complete -c itt-events -l time -d 'A column of time stamps or ISO dates' -r
complete -c itt-events -l wait -d 'A column with the time before each row\'s event' -r
complete -c itt-events -l dwell -d 'A column with the time after each row\'s event, or in its state' -r
complete -c itt-events -l dt -d 'The time between rows, where each row is one frame' -r
complete -c itt-events -l unit -d 'The unit of time: s, ms, us, ns, min, or seconds, such as a frame\'s length [default: the header\'s]' -r
complete -c itt-events -l run -d 'A column that tells molecules or runs apart; repeatable' -r
complete -c itt-events -l split -d 'Start a new run at these places too; repeatable' -r -f -a "blank\t'At a blank row or a repeated header'
reset\t'Where time goes back'
comment\t'At a line that starts with #'"
complete -c itt-events -l gap -d 'End a run at this state, which means "unknown"; repeatable' -r
complete -c itt-events -l by -d 'Keep the rows of each value of this column apart, as a condition; repeatable' -r
complete -c itt-events -l tag -d 'Add a constant condition; repeatable' -r
complete -c itt-events -s o -l output -d 'Write to FILE, which is replaced only on success' -r -F
complete -c itt-events -l threads -d 'Use at most N threads [default: one for each core]; the output does not depend on it' -r
complete -c itt-events -s q -l quiet -d 'Show no warnings or progress'
complete -c itt-events -s h -l help -d 'Print help (see more with \'--help\')'
complete -c itt-events -s V -l version -d 'Print version'
