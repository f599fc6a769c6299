"""Fits `ch82` to a dwell list with HJCFIT, and prints the maximum, the rates and their standard errors as one CSV row.

Usage: hjcfit_fit.py RECORD DEAD_TIME NAME=START…, with the eight free rates in HJCFIT's order.
"""

import csv
import math
import sys

from HJCFIT.likelihood.fitting import HJCFitter, Record
from HJCFIT.likelihood.mcmc import LogPosterior, gaussian_approximation
from scalcs.samples.samples import CH82

path, dead_time, *starts = sys.argv[1:]
names, values = zip(*(start.split("=") for start in starts))
# The first and last dwell are cut off by the record's ends.
with open(path) as record:
    dwells = [float(row["duration_s"]) for row in csv.DictReader(record)][1:-1]
mechanism, records = CH82(), [Record(conc=1e-7, groups=(dwells,), tres=float(dead_time))]
fit = HJCFitter(mechanism, records).fit(x0=[math.log(float(value)) for value in values])
errors = gaussian_approximation(LogPosterior(mechanism, records), fit.free_values).sd
print("loglik", *names, *(f"{name}_se" for name in names), sep=",")
print(fit.log10_likelihood * math.log(10), *fit.free_values, *errors, sep=",")
