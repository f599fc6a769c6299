"""Raw samples: levels and a fit beside hmmlearn, steps beside ruptures, and the memory of 1e8 samples."""

import sys

from harness import HERE, checked, heading, medians, megabytes, metered, race, row, shell

MODEL = f"{HERE.parent}/tests/data/detector/models/fret.csv"
CAMERA = "itt-detector --blur --seed 1"


def beside_the_peers() -> None:
    heading("Raw samples", "1e6 samples", "s", "MB", "peer", "s", "MB", "times as fast")
    shell(f"itt-sim {MODEL} --set drive=2 --duration 2e4 --ends --seed 1 | {CAMERA} --frame 0.02 --noise 0.25 -o levels.csv")
    shell(f"itt-sim ring --duration 5e4 --ends --seed 1 | {CAMERA} --frame 0.05 --noise 0.3 -o steps.csv")
    hmmlearn = f"{sys.executable} {HERE}/peers/hmmlearn_levels.py levels.csv"
    ruptures = f"{sys.executable} {HERE}/peers/ruptures_steps.py steps.csv 0.3"
    fit = "--starts 1 --intervals wald"
    race("`itt-signal --levels 3`", "itt-signal levels.csv --levels 3 --quiet", "hmmlearn", hmmlearn, 5, rounds=3)
    race(f"`itt-fit {fit}`", f"itt-fit {MODEL} levels.csv {fit} --quiet", "hmmlearn", hmmlearn, 3, rounds=3)
    race("`itt-signal --staircase`", "itt-signal steps.csv --staircase --quiet", "ruptures", ruptures, 1, rounds=3)


def against_length() -> None:
    heading("Raw samples against the record's length", "samples", "`itt-signal`, s", "MB", "`itt-fit`, s", "MB")
    for samples in 1e7, 1e8:
        shell(f"itt-sim {MODEL} --duration {0.01 * samples} --ends --seed 1 | {CAMERA} --frame 0.01 --noise 0.25 -o long.csv")
        cells = []
        for tool in "itt-signal long.csv", f"itt-fit {MODEL} long.csv --starts 1 --intervals wald":
            [seconds] = medians([f"{metered(tool)} --quiet >/dev/null"], 1)
            cells += [f"{seconds:.1f}", checked(f"{megabytes():.0f}", megabytes() < 2000)]
        row(f"{samples:.0e}".replace("+0", ""), *cells)
    shell("rm long.csv")


def run() -> None:
    beside_the_peers()
    against_length()
