#!/bin/sh
# Spreads one long record over a Slurm job array: sh slurm.sh [STREAMS [EVENTS]]
# Run it in a folder that the nodes share, with the tools on the path. The result is result.csv.
set -eu
streams=${1:-100}
events=${2:-1e8}
# By default Slurm refuses a larger array, so each task may have several streams.
tasks=$((streams < 1000 ? streams : 1000))

# A process that is killed cannot write the #error: line that stops the next tool, so the shell writes it.
mkdir -p summaries
array=$(sbatch --parsable --array "1-$tasks" --cpus-per-task 1 --mem 200M --output 'summaries/%a.log' --wrap \
    "for stream in \$(seq -f %.0f \$SLURM_ARRAY_TASK_ID $tasks $streams); do
         rm -f summaries/\$stream.csv
         (itt-sim two-edges --events $events --seed 1 --stream \$stream --threads 1 ||
             printf '\n#error: stream %s failed\n' \$stream) |
         itt-pairs --summary --threads 1 -o summaries/\$stream.csv || exit 1
     done")

# The merge starts only if every stream succeeded. The summaries come through a pipe, because xargs would share a long
# list among several itt-epr.
sbatch --dependency "afterok:${array%%;*}" --kill-on-invalid-dep yes --mem 200M --output summaries/merge.log --wrap \
    "(seq -f summaries/%.0f.csv $streams | xargs cat || printf '\n#error: a summary is missing\n') |
     itt-epr -o result.csv"
