complete -c itt-plot -s x -d 'The column along the horizontal axis' -r
complete -c itt-plot -s y -d 'The columns along the vertical axis' -r
complete -c itt-plot -s z -d 'The column that colours a heat map' -r
complete -c itt-plot -l by -d 'Draw a series for each value of this column too; repeatable' -r
complete -c itt-plot -l over -d 'Average over this condition, as is done over `run`, `seed` and `stream`; repeatable' -r
complete -c itt-plot -l pair -d 'Draw only this pair; repeatable' -r
complete -c itt-plot -l reverse -d 'Make B the reverse of A, and A the forward one; A=A is its own reverse; repeatable' -r
complete -c itt-plot -l forward -d 'Count this label as the forward direction' -r
complete -c itt-plot -l columns -d 'Set N panels in a row' -r
complete -c itt-plot -l format -d 'What to write [default: text on a terminal, else svg]' -r -f -a "svg\t''
text\t''"
complete -c itt-plot -l title -d 'The title' -r
complete -c itt-plot -l log -d 'The axes that are logarithmic: any of x, y and z, or none [default: as suits the table]' -r
complete -c itt-plot -l x-label -d 'The horizontal axis\'s label' -r
complete -c itt-plot -l y-label -d 'The vertical axis\'s label' -r
complete -c itt-plot -l z-label -d 'The colour scale\'s label' -r
complete -c itt-plot -l x-range -d 'The horizontal axis\'s ends' -r
complete -c itt-plot -l y-range -d 'The vertical axis\'s ends' -r
complete -c itt-plot -s o -l output -d 'Write to FILE, which is replaced only on success' -r -F
complete -c itt-plot -l threads -d 'Use at most N threads [default: one for each core]; the output does not depend on it' -r
complete -c itt-plot -l ratio -d 'Draw each pair with its reverse, and the log-ratio of the two'
complete -c itt-plot -l join -d 'Take the files as pictures from itt-plot, and set them side by side'
complete -c itt-plot -s q -l quiet -d 'Show no warnings or progress'
complete -c itt-plot -s h -l help -d 'Print help (see more with \'--help\')'
complete -c itt-plot -s V -l version -d 'Print version'
