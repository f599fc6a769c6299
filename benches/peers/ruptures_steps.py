"""The least-squares staircase by PELT, for noise of a given standard deviation."""

import sys

import numpy as np
import polars as pl
from ruptures import KernelCPD

signal = pl.read_csv(sys.argv[1], columns=["signal"]).to_numpy()
penalty = np.log(len(signal)) * float(sys.argv[2]) ** 2
print(len(KernelCPD(kernel="linear", min_size=1).fit(signal).predict(pen=penalty)))
