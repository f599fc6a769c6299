#!/bin/sh
# Spreads one long record over the cores with GNU parallel: sh parallel.sh [STREAMS [EVENTS]]
# Each stream leaves a small summary in summaries/, and one itt-epr merges them.
# For recorded logs: parallel 'itt-events {} | itt-pairs --summary -o {.}.summary' ::: *.csv
set -eu
streams=${1:-8}
events=${2:-1e7}

mkdir -p summaries
seq "$streams" | parallel --halt now,fail=1 \
    "itt-sim two-edges --events $events --seed 1 --stream {} --threads 1 |
     itt-pairs --summary --threads 1 -o summaries/{}.csv"

# Named one by one, so that a missing summary is an error and a stale one is not read.
seq -f 'summaries/%g.csv' "$streams" | xargs itt-epr
