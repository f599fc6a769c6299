# Kinesin's densities, and the divergence between its alternated pairs.
alternated = -y kld_alternated --pair +,- --pair -,+

$(OUT)/5-kinesin-waits.svg:
	itt-exact density kinesin --grid 1e-7:1:281:log -o $(table)-densities.csv
	itt-exact pairs kinesin --sweep f=0:14:141 -o $(table)-load.csv
	itt-exact pairs kinesin --sweep ATP=0.1:1e4:101:log -o $(table)-atp.csv
	itt-exact stall kinesin --vary f=0:14 -o $(table)-stall.csv
	itt-plot $(table)-densities.csv --y-range 1e-4:1e6 --time-unit s --title 'Waiting times at 1 pN' -o $(panel)-a.svg
	$(small_plot) $(table)-load.csv $(table)-stall.csv $(alternated) --x-label 'load (pN)' --title 'At 10 µM ATP' -o $(panel)-b.svg
	$(small_plot) $(table)-atp.csv $(alternated) --x-label 'ATP (µM)' --title 'At 1 pN' -o $(panel)-c.svg
	itt-plot --join $(panel)-b.svg $(panel)-c.svg | itt-plot --join $(panel)-a.svg - --columns 1 -o $@
