#!/bin/sh
# Spreads one long record over a Slurm job array: sh slurm.sh [STREAMS [EVENTS]]
# Run it in a folder that the nodes share, with the tools on the path. The result is result.csv.
set -eu
streams=${1:-100}
events=${2:-1e8}

mkdir -p summaries
array=$(sbatch --parsable --array "1-$streams" --cpus-per-task 1 --mem 200M --output 'summaries/%a.log' --wrap \
    "itt-sim two-edges --events $events --seed 1 --stream \$SLURM_ARRAY_TASK_ID --threads 1 |
     itt-pairs --summary --threads 1 -o summaries/\$SLURM_ARRAY_TASK_ID.csv")

# The merge starts only if every stream succeeded.
sbatch --dependency "afterok:${array%%;*}" --kill-on-invalid-dep yes --mem 200M --output summaries/merge.log --wrap \
    "seq -f 'summaries/%g.csv' $streams | xargs itt-epr -o result.csv"
