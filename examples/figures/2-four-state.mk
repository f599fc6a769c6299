# Two cycles and one visible edge: the waiting times show dissipation even where the current stalls.
$(OUT)/2-four-state.svg:
	itt-exact pairs four-state --sweep bias=7:10:61 -o $(table)-pairs.csv
	itt-exact density four-state --grid 0:0.4:201 -o $(table)-repeated.csv
	itt-exact density four-state --grid 1e-5:1:201:log -o $(table)-alternated.csv
	itt-exact epr four-state --sweep bias=7:10:121 -o $(table)-exact.csv
	itt-exact stall four-state --vary bias=7:10 -o $(table)-stall.csv
	itt-sim four-state --sweep bias=7.2:9.6:7 --duration $(call length,2e6,4e4) --seed 2 | itt-epr -o $(table)-simulated.csv
	$(small_plot) $(table)-pairs.csv -y probability,frequency --pair +,+ --pair -,- --log y --y-label probability --title 'Probabilities' -o $(panel)-a.svg
	$(small_plot) $(table)-exact.csv -y traffic --title 'Traffic' -o $(panel)-b.svg
	$(small_plot) $(table)-repeated.csv --pair +,+ --pair -,- --log none --title 'Repeated, bias 8.5' -o $(panel)-c.svg
	$(small_plot) $(table)-alternated.csv --pair +,- --pair -,+ --title 'Alternated, bias 8.5' -o $(panel)-d.svg
	$(small_plot) $(table)-exact.csv $(table)-stall.csv -y sigma,sigma_visible,sigma_tur --title 'Exact bounds' -o $(panel)-e.svg
	$(small_plot) $(table)-exact.csv $(table)-simulated.csv $(table)-stall.csv -y sigma,sigma_visible,sigma_tur,sigma_l,sigma_t --log y --y-range 1e-4:1 --title 'Simulated, in parts' -o $(panel)-f.svg
	itt-plot $(table)-exact.csv $(table)-simulated.csv $(table)-stall.csv -y sigma,sigma_visible,sigma_tur,sigma_l,sigma_t --log y --y-range 1e-4:1 --title 'A four-state network, seen through one edge' -o $(OUT)/bounds.svg
	$(join_panels)
