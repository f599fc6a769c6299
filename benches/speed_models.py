"""A model that is too large to use, and the memory of itt-cycles."""

from harness import SIM, checked, heading, medians, megabytes, metered, row, shell

TRANSITION_LIMIT = 10_000_000


def refusal():
    heading("Refusing a model over the limit", "transitions", "s", "MB", "mawk, s", "times as long")
    rows = TRANSITION_LIMIT + 1
    program = f'BEGIN {{ print "from,to,rate,label"; for (i = 0; i < {rows}; i++) print "s" i ",s" i + 1 ",1.5," }}'
    shell(f"mawk '{program}' > huge.csv")
    ours = metered("itt-sim huge.csv --events 1 --seed 1") + " 2>&1 | grep -q 'limit of 10 million'"
    own, mawk = medians([ours, "mawk -F, '{s+=$3}END{print s}' huge.csv"])
    # GNU time puts a line about the exit status before the figure.
    peak = int(shell("tail -n 1 peak.kB")) / 1000
    row(f"{rows:,}", f"{own:.2f}", f"{peak:.0f}", f"{mawk:.2f}", checked(f"{own / mawk:.1f}", own < 3 * mawk))
    shell("rm huge.csv")


def cycles():
    heading("`itt-cycles` against the record's length", "events", "MB")
    for events in "1e6", "1e8":
        shell(f"{SIM} --events {events} | {metered('itt-cycles --quiet')}")
        row(events, checked(f"{megabytes():.0f}", megabytes() < 50))


def run():
    refusal()
    cycles()
