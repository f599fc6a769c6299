"""`itt-fit` on a long record, beside `itt-epr`, which only reads it."""

from harness import SIM, checked, heading, medians, megabytes, metered, row, shell


def run():
    heading("A fit of 1e8 events", "`itt-fit`, s", "MB", "`itt-epr`, s", "times as long", "target")
    shell(f"{SIM} --events 1e8 -o long.csv")
    fit, epr = medians([metered("itt-fit two-edges long.csv --quiet"), "itt-epr long.csv --quiet"], 3)
    shell("rm long.csv")
    memory = checked(f"{megabytes():.0f}", megabytes() <= 50)
    row(f"{fit:.2f}", memory, f"{epr:.2f}", checked(f"{fit / epr:.2f}", fit <= 1.5 * epr), "1.5")
