#!/bin/sh
# Simulates enzyme-traces.csv: enzyme.csv in front of a noisy camera, until the acceptor bleaches to the level 0.
cd "$(dirname "$0")" || exit
echo "# Simulated by enzyme-traces.sh"
itt-sim enzyme.csv --visible all --runs 30 --duration 7 --ends --seed 1 |
    awk -F '[,>]' '$2 == "(end)" { print $1 "," level ">0," $3; print $1 ",(end)," $3 + 1; next } { print; level = $3 }' |
    itt-detector --frame 0.02 --blur --noise 0.2 --seed 1 |
    awk -F , 'NR == 1 { print "molecule,time_s,fret"; next } { printf "%d,%.2f,%.3f\n", $1, $2, 0.05 + 0.25 * $3 }'
