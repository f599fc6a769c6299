"""Three levels by ten iterations of Baum-Welch and the Viterbi path. It starts at the true means, so it cannot collapse."""

import sys

import numpy as np
import polars as pl
from hmmlearn.hmm import GaussianHMM

signal = pl.read_csv(sys.argv[1], columns=["signal"]).to_numpy()
model = GaussianHMM(3, n_iter=10, tol=-np.inf, init_params="", implementation="scaling")
model.startprob_ = np.full(3, 1 / 3)
model.transmat_ = 0.85 * np.eye(3) + 0.05
model.means_ = np.arange(3.0)[:, None]
model.covars_ = np.full((3, 1), 0.1)
print(np.count_nonzero(np.diff(model.fit(signal).predict(signal))))
