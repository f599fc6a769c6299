"""Labs' layouts through `itt-events`, and a log of many labels through `itt-epr`, beside mawk summing one column."""

from harness import checked, heading, megabytes, race, shell

# Three states in random order, with exponential dwells: 1,000 molecules, and one trace of about 20 frames a dwell.
DWELLS = """BEGIN { srand(1); print "molecule,state,dwell_ms"
    for (i = 0; i < 3e6; i++) printf "m%d,%d,%.3f\\n", i / 3000, s = (s + 1 + int(2 * rand())) % 3, -50 * log(1 - rand()) }"""
FRAMES = """BEGIN { srand(1); print "frame,state"
    for (i = 0; i < 1e7; i++) printf "%d,%d\\n", i, s = rand() < 0.05 ? (s + 1 + int(2 * rand())) % 3 : s }"""
# Both directions of 500 edges in random order, so that most pairs of labels occur only once or twice.
LABELS = """BEGIN { srand(1); print "transition,time"
    for (i = 0; i < 1e6; i++) printf "e%d%s,%.6f\\n", 500 * rand(), rand() < 0.6 ? "+" : "-", t -= log(1 - rand()) }"""


def summing(column, file):
    return f"mawk -F, '{{s+=${column}}}END{{print s}}' {file}"


def run():
    heading("Labs' layouts", "work", "s", "MB", "peer", "s", "MB", "times as fast")
    for program, file in [(DWELLS, "dwells.csv"), (FRAMES, "frames.csv"), (LABELS, "labels.csv")]:
        shell(f"mawk '{program}' > {file}")
    work = "`itt-events`, 3e6 rows of `molecule,state,dwell_ms`"
    race(work, "itt-events -q dwells.csv >/dev/null", "mawk", summing(3, "dwells.csv"), 2)
    for flags in "--dt 0.01", "--time frame --unit 0.01":
        work = f"`itt-events {flags}`, 1e7 rows of `frame,state`"
        race(work, f"itt-events -q frames.csv {flags} >/dev/null", "mawk", summing(2, "frames.csv"), 3)
    race("`itt-epr`, 1e6 events of 1,000 labels", "itt-epr -q labels.csv", "mawk", summing(2, "labels.csv"), 0.05)
    peak = megabytes("ours")
    print(f"\nThe log of 1,000 labels takes {checked(f'{peak:.0f}', peak <= 200)} MB.")
