# On a ring, the order of the events on one edge gives the whole entropy production.
$(OUT)/3-ring.svg:
	itt-exact pairs ring --sweep bias=-3:3:61 -o $(table)-pairs.csv
	itt-exact density ring --grid 0:10:201 -o $(table)-densities.csv
	itt-exact epr ring --sweep bias=-3:3:121 -o $(table)-exact.csv
	itt-sim ring --sweep bias=-3:3:9 --duration $(call length,2e6,2e5) --seed 3 | itt-epr -o $(table)-simulated.csv
	$(small_plot) $(table)-pairs.csv -y probability,frequency --pair +,+ --pair -,- --y-label probability --title 'Probabilities' -o $(panel)-a.svg
	$(small_plot) $(table)-exact.csv -y traffic --title 'Traffic' -o $(panel)-b.svg
	$(small_plot) $(table)-densities.csv --pair +,+ --pair -,- --log none --title 'Repeated, bias 2' -o $(panel)-c.svg
	$(small_plot) $(table)-densities.csv --pair +,- --pair -,+ --title 'Alternated, bias 2' -o $(panel)-d.svg
	$(small_plot) $(table)-exact.csv -y sigma,sigma_l,sigma_t,sigma_tur --title 'Exact bounds' -o $(panel)-e.svg
	$(small_plot) $(table)-exact.csv $(table)-simulated.csv -y sigma,sigma_visible,sigma_t,sigma_tur --title 'Simulated' -o $(panel)-f.svg
	$(join_panels)
