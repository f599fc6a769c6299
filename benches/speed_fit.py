"""`itt-fit` on a long record, and on fits that have many conditions, many states or many weakly determined rates."""

import itertools
import math
import shlex
from pathlib import Path

from harness import HERE, SIM, checked, folder, heading, medians, megabytes, metered, row, shell

ENZYME = """#set c = 1
#set on = 3
#set affinity = 2
#set back = on*4/exp(affinity)
from,to,rate,label
E,ES,on*c,+
ES,E,back,-
ES,EP,2,
EP,ES,1,
EP,E,2,
E,EP,1,
"""


def write(name: str, text: str) -> None:
    Path(folder.name, name).write_text(text)


def ring(states: int) -> str:
    """A driven ring of uneven rates with one visible edge. `a` scales the forward rates, and `b` the backward ones."""
    rows = ["#set a = 1", "#set b = 1", "from,to,rate,label"]
    for state in range(states):
        following = (state + 1) % states
        rows.append(f"S{state},S{following},{3.5 + 0.7 * math.sin(2 * state):.3f}*a,{'+' * (state == 0)}")
        rows.append(f"S{following},S{state},{1 + 0.3 * math.cos(5 * state):.3f}*b,{'-' * (state == 0)}")
    return "\n".join(rows) + "\n"


def full_channel() -> str:
    """Three open and two shut states, all joined: far more rates than a record of two levels can identify."""
    rows = ["from,to,rate,label"]
    for number, (source, target) in enumerate(itertools.permutations(["O0", "O1", "O2", "C0", "C1"], 2)):
        label = {"OC": "open>shut", "CO": "shut>open"}.get(source[0] + target[0], "")
        rows.append(f"{source},{target},{2000 + 1500 * math.sin(number):.0f},{label}")
    return "\n".join(rows) + "\n"


def long_record() -> None:
    heading("A fit of 1e8 events", "`itt-fit`, s", "MB", "`itt-epr`, s", "times as long")
    shell(f"{SIM} --events 1e8 -o long.csv")
    fit, epr = medians([metered("itt-fit two-edges long.csv --quiet"), "itt-epr long.csv --quiet"], 3)
    shell("rm long.csv")
    memory = checked(f"{megabytes():.0f}", megabytes() <= 50)
    row(f"{fit:.2f}", memory, f"{epr:.2f}", checked(f"{fit / epr:.2f}", fit <= 1.5 * epr))


def many_conditions() -> None:
    heading("A joint fit of many conditions", "10 conditions, s", "100 conditions, s", "times as long")
    write("enzyme.csv", ENZYME)
    fits = []
    for count in 10, 100:
        shell(f"itt-sim enzyme.csv --sweep c=0.5:2:{count} --events 2000 --seed 1 -o sweep-{count}.csv")
        fits.append(f"itt-fit enzyme.csv sweep-{count}.csv --free on,affinity --quiet")
    few, many = medians(fits)
    row(f"{few:.2f}", f"{many:.2f}", checked(f"{many / few:.1f}", many <= 15 * few))


def large_schemes() -> None:
    heading("Fits of large schemes", "scheme", "record", "s", "MB")
    for states in 10, 100:
        write(f"ring-{states}.csv", ring(states))
        shell(f"itt-sim ring-{states}.csv --events 1e4 --seed 1 -o ring-{states}-events.csv")
    write("channel.csv", full_channel())
    truth = shlex.quote(str(HERE.parent / "tests/data/detector/models/driven-channel.csv"))
    shell(f"itt-sim {truth} --duration 20 --seed 1 | itt-detector --dead-time 5e-5 -o channel-events.csv")
    cases = [
        ("a ring of 10 states, all 20 rates free", "1e4 events", "ring-10", ""),
        ("a ring of 100 states, 2 parameters, one start", "1e4 events", "ring-100", "--free a,b --starts 1 --intervals wald"),
        ("5 states all joined, 20 rates free", "3e4 dwells behind a dead time", "channel", "--dead-time 5e-5"),
    ]
    for scheme, record, name, flags in cases:
        [seconds] = medians([metered(f"itt-fit {name}.csv {name}-events.csv {flags} --quiet")], 1)
        row(scheme, record, f"{seconds:.2f}", f"{megabytes():.0f}")


def run() -> None:
    long_record()
    many_conditions()
    large_schemes()
