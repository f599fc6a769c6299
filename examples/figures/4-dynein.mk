# Dynein's entropy production, all of which its steps show.
$(OUT)/4-dynein.svg:
	itt-exact epr dynein --sweep ATP=1:1e4:41:log --sweep ADP=1:1e4:41:log -o $(table).csv
	itt-plot $(table).csv -z sigma_visible --x-label 'ATP (µM)' --y-label 'ADP (µM)' \
		--time-unit s --title 'Dynein at 1 mM phosphate' -o $@
