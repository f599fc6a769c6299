# Two cycles and one visible edge: the waits show dissipation even where the current stalls.
$(OUT)/2-four-state.svg:
	itt-exact pairs four-state --sweep bias=7:10:61 -o $(table)-pairs.csv
	itt-exact density four-state --grid 0:0.4:201 -o $(table)-repeated.csv
	itt-exact density four-state --grid 1e-5:1:201:log -o $(table)-alternated.csv
	itt-exact epr four-state --sweep bias=7:10:121 -o $(table)-exact.csv
	itt-exact stall four-state --vary bias=7:10 -o $(table)-stall.csv
	itt-sim four-state --sweep bias=7.2:9.6:7 --duration $(call length,2e6,4e4) --seed 2 | itt-epr -o $(table)-simulated.csv
	itt-plot $(table)-pairs.csv -y probability,frequency --pair +,+ --pair -,- --log y --y-label probability --title '(a) Probabilities' -o $(panel)-a.svg
	itt-plot $(table)-exact.csv -y traffic --title '(b) Traffic' -o $(panel)-b.svg
	itt-plot $(table)-repeated.csv --pair +,+ --pair -,- --log none --title '(c) Repeated pairs at bias 8.5' -o $(panel)-c.svg
	itt-plot $(table)-alternated.csv --pair +,- --pair -,+ --title '(d) Alternated pairs at bias 8.5' -o $(panel)-d.svg
	itt-plot $(table)-exact.csv $(table)-stall.csv -y sigma,sigma_visible,sigma_tur --title '(e) Entropy production and its bounds' -o $(panel)-e.svg
	itt-plot $(table)-exact.csv $(table)-simulated.csv $(table)-stall.csv -y sigma,sigma_visible,sigma_tur,sigma_l,sigma_t --log y --y-range 1e-4:1 --title '(f) The same in parts, exact and simulated' -o $(panel)-f.svg
	$(join_panels)
