#!/bin/sh
# Spreads one long record over the cores with GNU parallel: sh parallel.sh [STREAMS [EVENTS]]
# Each stream leaves a small summary in summaries/, and one itt-epr merges them.
# For recorded logs, put `itt-events {}` in the place of itt-sim, and the files in that of the numbers.
set -eu
streams=${1:-8}
events=${2:-1e7}

# A process that is killed cannot write the #error: line that stops the next tool, so the shell writes it.
mkdir -p summaries
seq -f %.0f "$streams" | parallel --halt now,fail=1 \
    "rm -f summaries/{}.csv
     (itt-sim two-edges --events $events --seed 1 --stream {} --threads 1 || printf '\n#error: stream {} failed\n') |
     itt-pairs --summary --threads 1 -o summaries/{}.csv"

# Named one by one, so that a missing summary is an error and a stale one is not read. They come through a pipe,
# because xargs would share a long list among several itt-epr.
(seq -f summaries/%.0f.csv "$streams" | xargs cat || printf '\n#error: a summary is missing\n') | itt-epr
