"""What the parts of `make bench` share: timing, tables, and the targets that were missed."""

import os
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROUNDS = 5
SIM = "itt-sim two-edges --seed 1"
folder = tempfile.TemporaryDirectory()
missed = []


def shell(command):
    return subprocess.run(command, shell=True, cwd=folder.name, check=True, stdout=subprocess.PIPE, text=True).stdout


def metered(command, name="peak"):
    return f"command time -f %M -o {name}.kB {command}"


def megabytes(name="peak"):
    return int(Path(folder.name, f"{name}.kB").read_text()) / 1000


def seconds(command):
    start = time.perf_counter()
    shell(command)
    return time.perf_counter() - start


def medians(commands, rounds=ROUNDS):
    """Each command's median wall time. They take turns, so that all see the same machine."""
    # Or a file that was just made would be written to disk meanwhile, on one of the cores.
    os.sync()
    times = [[seconds(command) for command in commands] for _ in range(rounds)]
    return [statistics.median(own) for own in zip(*times)]


def row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def heading(title, *columns):
    print(f"\n## {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def checked(text, holds):
    """A figure, in bold if it misses its target. The targets stand in the code, and not in the tables."""
    if not holds:
        missed.append(text)
    return text if holds else f"**{text}**"


def race(work, ours, peer_name, peer, target, rounds=ROUNDS):
    commands = [metered(f"sh -c '{ours}'", "ours") + " >ours.out", metered(peer, "peer") + " >peer.out"]
    own, other = medians(commands, rounds)
    ratio = checked(f"{other / own:#.2g}" if other < own else f"{other / own:.1f}", other / own >= target)
    ours_cells = [f"{own:.2f}", f"{megabytes('ours'):.0f}"]
    row(work, *ours_cells, peer_name, f"{other:.2f}", f"{megabytes('peer'):.0f}", ratio)
