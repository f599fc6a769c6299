"""Draws the networks in stiff/ and computes reference/stiff-*.csv with mpmath, by eigenvectors in 50 digits.

Run it in this folder. It shares no method with itt-exact.
"""

import random

import mpmath as mp

mp.mp.dps = 50


def draw(seed):
    """Transitions (from, to, rate, label) whose rates span 1e-4 to 1e5, with one or two visible edges."""
    rng, size = random.Random(seed), 4 + seed % 3
    edges = [(i, (i + 1) % size) for i in range(size)] + [(0, 2), (1, 3)]
    rates = ["1e-4", "1e5"] + [f"{10 ** rng.uniform(-4, 5):.3g}" for _ in range(2 * len(edges) - 2)]
    rng.shuffle(rates)
    label = lambda edge, sign: "ab"[edge] + sign if edge <= seed % 2 else ""
    both = lambda i, a, b: [(a, b, rates[2 * i], label(i, "+")), (b, a, rates[2 * i + 1], label(i, "-"))]
    return size, [transition for i, edge in enumerate(edges) for transition in both(i, *edge)]


def solve(size, transitions):
    """The tables' rows, without their first two cells."""
    rate = {(a, b): mp.mpf(text) for a, b, text, _ in transitions}
    jump = {label: (a, b) for a, b, _, label in transitions if label}
    full = mp.zeros(size)
    for (a, b), value in rate.items():
        full[b, a] += value
        full[a, a] -= value
    hidden, balance = full.copy(), full.copy()
    for a, b in jump.values():
        hidden[b, a] = 0
    balance[0, :] = mp.ones(1, size)
    p = mp.lu_solve(balance, mp.eye(size)[:, 0])
    roots, right = mp.eig(hidden)
    left = right**-1
    pairs = [(a, b) for a in jump for b in jump]
    terms = {(a, b): [(rate[jump[b]] * right[jump[b][0], k] * left[k, jump[a][1]], roots[k]) for k in range(size)] for a, b in pairs}
    moment = lambda pair, n: mp.re(sum(c * mp.factorial(n) / (-root) ** (n + 1) for c, root in terms[pair]))
    chance = {pair: moment(pair, 0) for pair in pairs}
    density = lambda pair, t: mp.re(sum(c * mp.exp(root * t) for c, root in terms[pair])) / chance[pair]
    tail, fastest = min(-mp.re(root) for root in roots), max(abs(root) for root in roots)

    def kld(pair, other):
        """By the trapezoid rule in the logarithm of time."""
        times = [mp.exp(x) for x in mp.arange(mp.log(1e-14 / fastest), mp.log(100 / tail), 0.05)]
        values = [(t, density(pair, t), density(other, t)) for t in times]
        return 0.05 * sum(t * own * mp.log(own / theirs) for t, own, theirs in values if own > 0 and theirs > 0)

    undo = lambda label: label[:-1] + "+-"[label[-1] == "+"]
    reverse = {(a, b): (undo(b), undo(a)) for a, b in pairs}
    klds = {pair: kld(pair, reverse[pair]) for pair in pairs}
    flux = {(a, b): p[a] * value for (a, b), value in rate.items()}
    flow = {pair: flux[jump[pair[0]]] * chance[pair] for pair in pairs}
    sigma = sum(flux[a, b] * mp.log(flux[a, b] / flux[b, a]) for a, b in flux)
    sigma_l = sum(flow[pair] * mp.log(chance[pair] / chance[reverse[pair]]) for pair in pairs)
    yield "epr", [sum(flow.values()), sigma, sigma_l, sum(flow[pair] * klds[pair] for pair in pairs)]
    for pair in pairs:
        mean, square = (moment(pair, n) / chance[pair] for n in (1, 2))
        alternated = kld(pair, pair[::-1]) if pair == reverse[pair] else ""
        yield "pairs", [*pair, chance[pair], mean, mp.sqrt(square - mean**2), klds[pair], alternated, tail]
        for time in [mp.nstr(factor * mean, 2) for factor in (1e-3, 10)]:
            yield "density", [*pair, time, density(pair, mp.mpf(time))]


if __name__ == "__main__":
    tables = {
        "epr": "model,set,traffic,sigma,sigma_l,sigma_t\n",
        "pairs": "model,set,first,second,probability,mean,sd,kld,kld_alternated,tail_rate\n",
        "density": "model,set,first,second,time,density\n",
    }
    for seed in range(6):
        size, transitions = draw(seed)
        with open(f"stiff/stiff-{seed}.csv", "w") as model:
            print("from,to,rate,label", *(",".join(map(str, row)) for row in transitions), sep="\n", file=model)
        for table, cells in solve(size, transitions):
            texts = [cell if isinstance(cell, str) else mp.nstr(cell, 12) for cell in cells]
            tables[table] += ",".join([f"stiff-{seed}.csv", "", *texts]) + "\n"
    for table, text in tables.items():
        with open(f"reference/stiff-{table}.csv", "w") as file:
            file.write(text)
