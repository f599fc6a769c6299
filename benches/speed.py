"""`make bench`: the tools beside their peers, in one run. It prints the tables of docs/speed.md.

The tools, `rebop-peer`, `mawk` and GNU `time` must be on the path. It fails if a target is missed.
Each speed_NAME.py beside this file is a further part, with a function `run`. Arguments choose parts: core or a NAME.
"""

import csv
import importlib
import io
import sys

from harness import HERE, SIM, checked, heading, medians, megabytes, metered, missed, race, row, shell


def against_peers():
    heading("Beside the peers", "work", "s", "MB", "peer", "s", "MB", "times as fast")
    shell(f"{SIM} --events 1e7 -o events.csv")
    duration = shell("tail -n 1 events.csv").split(",")[1].strip()
    rebop = f"rebop-peer {HERE.parent}/examples/models/two-edges.csv {duration}"
    mawk = "mawk -F, '{s+=$2}END{print s}' events.csv"
    polars = f"{sys.executable} {HERE}/peers/perez_cruz.py events.csv"
    race("`itt-sim`", f"{SIM} --events 1e7 >/dev/null", "rebop", rebop, 2.5)
    race("`itt-epr FILE`", "itt-epr events.csv", "mawk", mawk, 5)
    race("`itt-epr FILE`", "itt-epr events.csv", "polars and NumPy", polars, 5)
    race("the whole pipe", f"{SIM} --events 1e7 | itt-pairs | itt-kld | itt-epr", "mawk", mawk, 1.3)
    scipy = f"{sys.executable} {HERE}/peers/divergences.py 1000"
    race("`itt-exact pairs`, 1,000 loads", "itt-exact pairs kinesin --sweep f=0:10:1000", "SciPy", scipy, 10, rounds=3)
    ours = [float(own["kld_alternated"] or own["kld"]) for own in csv.DictReader(io.StringIO(shell("cat ours.out")))]
    theirs = map(float, shell("cat peer.out").split())
    worst = max(abs(a - b) / (1e-7 * abs(a) + 1e-9) for a, b in zip(ours, theirs, strict=True))
    print(f"\nThe two sets of divergences differ by at most {checked(f'{worst:.2f}', worst <= 1)} of the tolerance.")


def against_length():
    tools = ["itt-sim", "itt-events", "itt-pairs", "itt-kld", "itt-epr"]
    heading("Against the record's length", "record", "s", *(f"`{tool}`, MB" for tool in tools))
    for short, long in [("--events 1e7", "--events 1e8"), ("--events 10 --runs 1e4", "--events 10 --runs 1e5")]:
        times = []
        for length in short, long:
            stages = [f"{SIM} {length}", *tools[1:]]
            times += medians([" | ".join(metered(f"{stage} --quiet", tool) for stage, tool in zip(stages, tools))], 3)
            peaks = (checked(f"{megabytes(tool):.0f}", megabytes(tool) < 50) for tool in tools)
            row(f"`{length}`", checked(f"{times[-1]:.2f}", times[-1] < 15 * times[0]), *peaks)


def large_models():
    heading("Large models", "work", "s", "MB")
    for cells, command in [(250, "itt-exact epr"), (250_000, "itt-sim --events 1e6 --seed 1")]:
        shell(f"itt-track track-cell --cells {cells} --alpha 0.2 --seed 1 -o track.csv")
        [own] = medians([metered(f"{command} track.csv --quiet >/dev/null")], 3)
        row(f"`{command}` on a track of {4 * cells:,} states", f"{own:.1f}", f"{megabytes():.0f}")


parts = sys.argv[1:] or ["core", *(path.stem.removeprefix("speed_") for path in sorted(HERE.glob("speed_*.py")))]
for part in parts:
    if part == "core":
        against_peers()
        against_length()
        large_models()
    else:
        importlib.import_module(f"speed_{part}").run()
sys.exit(f"missed: {missed}" if missed else None)
