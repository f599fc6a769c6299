"""Computes stiff.csv with mpmath: densities through a dead time of 1, where rates or dwells are extreme.

Run it in this folder. It shares no method with itt-exact: short waits come from Taylor series in 250 digits, stretch by
stretch, and long ones from inverting the Laplace transform.
"""

import csv
import itertools

import mpmath as mp

mp.mp.dps = 250
TERMS = 1100
SHORT = ["1.000001", "1.02", "1.7", "2.003", "2.5", "3.01", "4.4", "9.1", "17.02", "19.6"]
LONG = {"fast-gap": ["1000.5", "1e6", "3e7"], "fast-middle": ["300.3", "2000"], "blurred": ["1e3", "1e41", "2e42"]}


def read(name):
    """The generator, and each state's level, which is the first letter of its name."""
    rows = list(csv.DictReader(line for line in open(f"models/{name}.csv") if line[0] != "#"))
    states = sorted({row["from"] for row in rows})
    q = mp.zeros(len(states))
    for row in rows:
        i, j = states.index(row["from"]), states.index(row["to"])
        q[i, j] += mp.mpf(row["rate"])
        q[i, i] -= mp.mpf(row["rate"])
    return q, [state[0] for state in states]


def where(matrix, keep):
    return mp.matrix([[matrix[i, j] * keep(i, j) for j in range(matrix.cols)] for i in range(matrix.rows)])


def series(start, q, d):
    """The Taylor coefficients of x on each stretch, as lists."""
    q, d, x = q.T.tolist(), d.T.tolist(), list(start)
    before = [[0] * len(x)] * TERMS
    while True:
        terms = [x]
        for k in range(1, TERMS):
            terms.append([(mp.fdot(terms[-1], a) - mp.fdot(before[k - 1], b)) / k for a, b in zip(q, d)])
        yield terms
        before, x = terms, [mp.fsum(column) for column in zip(*terms)]


print("args,first,second,time,density")
for name, long in LONG.items():
    q, level = read(name)
    size, levels = len(level), sorted(set(level))
    within = where(q, lambda i, j: level[i] == level[j])
    delayed = {a: where((q - within) * mp.expm(within), lambda i, j: level[j] != a) for a in levels}
    w = sum((where((delayed[a] - q) ** -1 * delayed[a], lambda i, j: level[i] == a) for a in levels), mp.zeros(size))
    shares = mp.ones(1, size) * (mp.eye(size) - w + mp.ones(size)) ** -1
    for before, a in itertools.permutations(levels, 2):
        d = delayed[a]
        start = where(where(shares, lambda i, j: level[j] == before) * w, lambda i, j: level[j] == a)
        stretches = list(itertools.islice(series(start, q, d), 19))
        for b in (b for b in levels if b != a):
            into = mp.matrix([int(own == b) for own in level])
            total = (start * w * into)[0]
            transform = lambda s: (start * (s * mp.eye(size) - q + mp.exp(-s) * d) ** -1 * d * into)[0]
            for text in SHORT + long:
                t = mp.mpf(text) - 1
                if text in SHORT:
                    x = mp.matrix([mp.polyval(column[::-1], mp.frac(t)) for column in zip(*stretches[int(t)])])
                    joint = (x.T * d * into)[0]
                else:
                    joint = mp.invertlaplace(transform, t, method="talbot", degree=200)
                # The inversion has over 100 digits.
                if joint / total > 1e-80:
                    print(f"models/{name}.csv --dead-time 1,{before}>{a},{a}>{b},{text},{mp.nstr(joint / total, 14)}")
