# Kinesin's entropy production and its two lower bounds.
bounds = -y sigma,sigma_visible,sigma_tur --time-unit s

$(OUT)/6-kinesin-bounds.svg:
	itt-exact epr kinesin --sweep f=0:10:501 -o $(table)-load.csv
	itt-exact epr kinesin --sweep ATP=0.1:1e4:101:log -o $(table)-atp.csv
	itt-exact epr kinesin --sweep ADP=0.1:1e5:101:log -o $(table)-adp.csv
	itt-exact stall kinesin --vary f=0:10 -o $(table)-stall.csv
	$(small_plot) $(table)-load.csv $(table)-stall.csv $(bounds) --x-label 'load (pN)' --title 'At 10 µM ATP' -o $(panel)-a.svg
	$(small_plot) $(table)-load.csv $(table)-stall.csv $(bounds) --x-label 'load (pN)' --x-range 6:8 --log y --y-range 1e-3:100 --title 'Near the stall' -o $(panel)-b.svg
	$(small_plot) $(table)-atp.csv $(bounds) --log xy --x-label 'ATP (µM)' --title 'At 1 pN' -o $(panel)-c.svg
	$(small_plot) $(table)-adp.csv $(bounds) --log xy --x-label 'ADP (µM)' --title 'At 1 pN' -o $(panel)-d.svg
	$(join_panels)
