"""sigma_t of a log with labels such as a+ and a-, read by polars and estimated after Pérez-Cruz in NumPy."""

import sys

import numpy as np
import polars as pl


def divergence(p, q):
    """D[p || q] from the spacings of two sorted samples."""
    own = np.diff(p)
    place = np.clip(np.searchsorted(q, p[1:]), 1, len(q) - 1)
    other = q[place] - q[place - 1]
    untied = (own > 0) & (other > 0)
    return np.mean(np.log(other[untied] / own[untied])) + np.log(len(q) / len(p)) - 1


events = pl.read_csv(sys.argv[1], schema={"transition": pl.Categorical, "time": pl.Float64})
pairs = events.select(first=pl.col("transition").shift(), second="transition", wait=pl.col("time").diff())[1:]
groups = pairs.partition_by("first", "second", as_dict=True, include_key=False)
reverse = {label: label[:-1] + "+-"[label[-1] == "+"] for label, _ in groups}
waits = {(a, b): np.sort(group["wait"].to_numpy()) for (a, b), group in groups.items() if b != reverse[a]}
total = sum(len(own) * divergence(own, waits[reverse[b], reverse[a]]) for (a, b), own in waits.items())
print(total / pairs["wait"].sum())
