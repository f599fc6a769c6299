"""The divergences of `itt-exact pairs kinesin --sweep f=0:10:N`, by SciPy's expm and quad_vec."""

import sys

import numpy as np
from scipy.integrate import quad_vec
from scipy.linalg import expm, solve

ATP, ADP, PI, THETA = 10, 5, 5, 0.65
SOURCES, TARGETS = [1, 4], [4, 1]  # of + and -, counted from 0


def survival_matrix(f):
    work = 2 * f
    binding, chemistry = 2 / (1 + np.exp(0.25 * work)), 2 / (1 + np.exp(0.15 * work))
    rates = {(1, 2): 2 * ATP * binding, (4, 5): 2 * ATP * binding}
    rates |= {(2, 1): 100 * binding, (5, 4): 100 * (0.24 / 3e5) ** 2 * binding}
    for a, b, product in [(2, 3, ADP), (5, 6, ADP), (3, 4, PI), (6, 1, PI)]:
        rates |= {(a, b): 100 * chemistry, (b, a): 0.02 * product * chemistry}
    matrix = np.zeros((6, 6))
    for (a, b), rate in rates.items():
        matrix[b - 1, a - 1] = rate
    escape = matrix.sum(axis=0)
    escape[SOURCES] += 3e5 * np.exp(-THETA * work), 0.24 * np.exp((1 - THETA) * work)
    return matrix - np.diag(escape)


def divergences(matrix):
    """For ++, +-, -+ and --: the first and last against each other, and likewise the middle two."""
    entries = np.ix_(SOURCES, TARGETS)
    masses = solve(-matrix, np.eye(6))[entries].T.ravel()

    def integrand(log_time):
        time = np.exp(log_time)
        p = np.maximum(expm(time * matrix)[entries].T.ravel() / masses, 1e-300)
        return time * p * np.log(p / p[::-1])

    rates = -np.linalg.eigvals(matrix).real
    return quad_vec(integrand, np.log(1e-9 / rates.max()), np.log(40 / rates.min()), epsabs=1e-9, epsrel=1e-7)[0]


for load in np.linspace(0, 10, int(sys.argv[1])):
    print(*divergences(survival_matrix(load)), sep="\n")
