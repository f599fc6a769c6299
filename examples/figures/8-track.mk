# A disordered track: five runs at each point, on one drawn sequence of cells.
track = itt-track track-cell --cells $(call length,1e5,5e3) --seed 8 --alpha 0.2
five_runs = itt-sim - --runs 5 --duration $(call length,5e6,3e5) --seed 8
summary = itt-pairs --summary --by run
divergences = -y kld,kld_alternated --log none

$(OUT)/8-track.svg:
	$(track) | $(five_runs) --set alpha=1-disorder --sweep disorder=0:0.9:10 | $(summary) -o $(table)-alpha-summary.csv
	for p in 0 0.1 0.2 0.35 0.5 0.65 0.8 0.9 1; do \
		$(track) --fraction $$p | $(five_runs) | $(summary) --tag p=$$p -o $(panel)-p$$p.csv; \
	done
	itt-pairs --summary $(panel)-p*.csv -o $(table)-p-summary.csv
	for x in alpha p; do \
		itt-kld $(table)-$$x-summary.csv -o $(table)-$$x-repeated.csv; \
		itt-kld $(table)-$$x-summary.csv --alternated -o $(table)-$$x-alternated.csv; \
	done
	$(small_plot) $(table)-alpha-repeated.csv $(table)-alpha-alternated.csv --pair +,+ --pair +,- $(divergences) --x-label '1 − α' --title 'At p = 0.5' -o $(panel)-a.svg
	$(small_plot) $(table)-p-repeated.csv $(table)-p-alternated.csv --pair +,+ --pair +,- $(divergences) --x-label 'p, the share of A cells' --title 'At α = 0.2' -o $(panel)-b.svg
	$(join_panels)
