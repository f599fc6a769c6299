"""`make bench`: a fit through a dead time beside HJCFIT, and `itt-detector` against the record's length.

The record is 20,000 simulated dwells of `ch82`, or the dwell list that ITT_CH82_RECORD names.
"""

import csv
import io
import os
import shlex
import sys

from harness import HERE, checked, heading, medians, megabytes, metered, row, shell

DEAD_TIME = 5e-5
# Each rate is off by a factor of up to 3. The order is HJCFIT's.
START = {
    "beta1": 5.48671,
    "beta2": 44630.7,
    "alpha1": 8641.42,
    "alpha2": 178.826,
    "k_off1": 4217.94,
    "k_off2": 1557.49,
    "k_on1": 4.91426e7,
    "k_on2": 1.10387e9,
}


def table(command):
    return list(csv.DictReader(io.StringIO(shell(command))))


def simulated_record():
    """A dwell list that begins and ends with an opening, between two shut dwells that do not count."""
    events = table(f"itt-sim ch82 --events 1e5 --seed 1 | itt-detector --dead-time {DEAD_TIME} --place end")
    events = events[events[0]["transition"] != "shut>open" :][:20_000]
    rows = ["state,duration_s", "shut,1"]
    for event, following in zip(events, events[1:]):
        rows.append(f"{event['transition'].split('>')[1]},{float(following['time']) - float(event['time']):.9e}")
    with open(shell("pwd").strip() + "/ch82-record.csv", "w") as file:
        print(*rows, "shut,1", sep="\n", file=file)
    return "ch82-record.csv"


def beside_hjcfit():
    named = os.environ.get("ITT_CH82_RECORD")
    record = shlex.quote(os.path.abspath(named)) if named else simulated_record()
    start = [f"{name}={value}" for name, value in START.items()]
    ours = f"itt-fit ch82 {record} --dead-time {DEAD_TIME} --free {','.join(START)} --quiet --set {' --set '.join(start)}"
    peer = f"{sys.executable} {HERE}/peers/hjcfit_fit.py {record} {DEAD_TIME} {' '.join(start)}"
    fits = {"peer": peer, "single": f"{ours} --starts 1 --intervals wald", "default": ours}
    times = dict(zip(fits, medians([f"{metered(command, name)} >{name}.out" for name, command in fits.items()], 3)))
    maxima = {name: float(table(f"cat {name}.out")[0]["loglik"]) for name in fits}
    heading("A fit through a dead time", "20,000 dwells of `ch82`", "s", "MB", "`loglik`", "times as fast")
    row("HJCFIT, with errors", f"{times['peer']:.2f}", f"{megabytes('peer'):.0f}", f"{maxima['peer']:.3f}", "")
    for name, work, target in [("single", "`itt-fit --starts 1 --intervals wald`", 60), ("default", "`itt-fit`", 1)]:
        ratio = times["peer"] / times[name]
        maximum = checked(f"{maxima[name]:.3f}", maxima[name] >= maxima["peer"] - 0.01)
        row(work, f"{times[name]:.3f}", f"{megabytes(name):.0f}", maximum, checked(f"{ratio:.1f}", ratio >= target))


def against_length():
    heading("`itt-detector` against the record's length", "events", "s, with `itt-sim`", "MB")
    flags = "--filter 0.01 --frame 0.02 --blur --dead-time 0.05"
    for events in "1e6", "1e7":
        source = f"itt-sim ring --visible all --events {events} --seed 1"
        [seconds] = medians([f"{source} | {metered(f'itt-detector {flags}')} >/dev/null"], 3)
        row(events, f"{seconds:.2f}", checked(f"{megabytes():.0f}", megabytes() < 50))


def run():
    beside_hjcfit()
    against_length()
