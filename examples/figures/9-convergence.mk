# How the three estimators converge on one record of the four-state network.
network = four-state --set bias=8.6

$(OUT)/9-convergence.svg:
	itt-exact epr $(network) -o $(table)-exact.csv
	for method in ratio perez-cruz histogram; do \
		itt-sim $(network) --events $(call length,5e7,2e6) --seed 9 \
			| itt-epr --convergence --method $$method --tag method=$$method -o $(table)-$$method.csv; \
	done
	itt-plot $(table)-ratio.csv $(table)-perez-cruz.csv $(table)-histogram.csv $(table)-exact.csv -x pairs -y sigma_t \
		--x-range 1.5e4:$(call length,7e7,3e6) --title 'From the times' -o $(panel)-a.svg
	itt-plot $(table)-ratio.csv $(table)-exact.csv -x pairs -y sigma_l \
		--x-range 1.5e4:$(call length,7e7,3e6) --title 'From the order' -o $(panel)-b.svg
	$(join_panels) --columns 1
