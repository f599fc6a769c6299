# The waiting times of the four pairs on a driven ring: counted, exact, and their common tail.
waits = $(table)-counted.csv $(table)-exact.csv $(table)-tail.csv --y-range 1e-4:5

$(OUT)/1-waits.svg:
	itt-sim ring --events $(call length,1e7,1e6) --seed 1 | itt-pairs --histogram --range 0:10 --bins 40 -q -o $(table)-counted.csv
	itt-exact density ring --grid 0:10:201 -o $(table)-exact.csv
	itt-exact density ring --times 50,51 -o $(table)-late.csv
	itt-exact pairs ring -o $(table)-tail.csv
	$(small_plot) $(waits) --pair +,+ --title 'Forward, forward' -o $(panel)-a.svg
	$(small_plot) $(waits) --pair +,- --title 'Forward, backward' -o $(panel)-b.svg
	$(small_plot) $(waits) --pair -,+ --title 'Backward, forward' -o $(panel)-c.svg
	$(small_plot) $(waits) --pair -,- --title 'Backward, backward' -o $(panel)-d.svg
	$(join_panels)
