#!/bin/sh
# Picks the named columns from a result on standard input, and rounds them.
awk -F, -v wanted="$*" '
    BEGIN { count = split(wanted, names, " ") }
    NR == 1 { for (i = 1; i <= NF; i++) place[$i] = i }
    { for (i = 1; i <= count; i++) {
          cell = $(place[names[i]])
          if (cell ~ /^[0-9]+\.[-0-9e]+$/) cell = sprintf(names[i] == "loglik" ? "%.1f" : "%.2g", cell)
          if (NR > 1 && names[i] ~ /^p_/ && $(place[names[i]]) + 0 < 1e-6) cell = "< 1e-6"
          printf(i < count ? "%-15s" : "%s\n", cell) } }'
