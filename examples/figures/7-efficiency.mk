# Kinesin's efficiency and its two upper bounds, from no load to the stall.
$(OUT)/7-efficiency.svg:
	itt-exact epr kinesin --sweep f=0.02:7:350 --work '2*f' -o $(table).csv
	itt-plot $(table).csv -y efficiency,efficiency_max,efficiency_max_tur --x-label 'load (pN)' \
		--title 'Kinesin at 10 µM ATP' -o $@
