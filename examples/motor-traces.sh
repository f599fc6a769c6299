#!/bin/sh
# Simulates motor-traces.csv: motor.csv behind a camera that confirms a level after two frames, until the dye bleaches.
cd "$(dirname "$0")" || exit
echo "# Simulated by motor-traces.sh"
itt-sim motor.csv --visible all --runs 60 --duration 3 --ends --seed 2 |
    itt-detector --frame 0.004 --dead-time 0.008 --place end |
    awk -F '[,>]' 'NR == 1 { print "molecule,state,duration_ms"; next }
        $2 == "(end)" { printf "%d,%s,%.0f\n%d,dark,1000\n", $1, level, 1000 * ($3 - time), $1; time = 0; next }
        { printf "%d,%s,%.0f\n", $1, $2, 1000 * ($4 - time); level = $3; time = $4 }'
