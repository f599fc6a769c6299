# Kinesin's entropy production and its two lower bounds.
bounds = -y sigma,sigma_visible,sigma_tur --y-label 'entropy production (k_B/s)'

$(OUT)/6-kinesin-bounds.svg:
	itt-exact epr kinesin --sweep f=0:10:501 -o $(table)-load.csv
	itt-exact epr kinesin --sweep ATP=0.1:1e4:101:log -o $(table)-atp.csv
	itt-exact epr kinesin --sweep ADP=0.1:1e5:101:log -o $(table)-adp.csv
	itt-exact stall kinesin --vary f=0:10 -o $(table)-stall.csv
	itt-plot $(table)-load.csv $(table)-stall.csv $(bounds) --x-label 'load (pN)' --title '(a) Against load, at 10 µM ATP' -o $(panel)-a.svg
	itt-plot $(table)-load.csv $(table)-stall.csv $(bounds) --x-label 'load (pN)' --x-range 6:8 --log y --y-range 1e-3:100 --title '(b) The same near the stall' -o $(panel)-b.svg
	itt-plot $(table)-atp.csv $(bounds) --log xy --x-label 'ATP (µM)' --title '(c) Against ATP, at 1 pN' -o $(panel)-c.svg
	itt-plot $(table)-adp.csv $(bounds) --log xy --x-label 'ADP (µM)' --title '(d) Against ADP, at 1 pN' -o $(panel)-d.svg
	$(join_panels)
