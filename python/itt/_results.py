"""What the tools print, as Python objects, and the way back."""

from __future__ import annotations

import io
import os
import re
from pathlib import Path
from typing import Any

import pandas as pd

# These hold names. As numbers, the label +1 would become 1, and the runs 01 and 1 the same.
NAMES = ["run", "transition", "first", "second", "first_reverse", "second_reverse", "forward", "edge", "state", "from", "to"]
# The tools write this before text that a spreadsheet would run, and drop it when they read.
GUARD = "'"
# From 3.1 on, pandas reads every float exactly without being asked, and warns if it is.
EXACT_FLOATS: dict[str, Any] = {"float_precision": "round_trip"} if [*map(int, pd.__version__.split(".")[:2])] < [3, 1] else {}


class Text(str):
    """A report, or a model's file. As an argument it stands for a file with this content."""

    def __repr__(self) -> str:
        return str(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes it to a file."""
        Path(path).write_text(self, encoding="utf-8")


class Picture(Text):
    """An SVG picture, which shows itself in a notebook."""

    def __repr__(self) -> str:
        return "<itt.Picture: SVG; write it with .save(path)>"

    def _repr_svg_(self) -> str:
        return str(self)


def read(printed: str) -> pd.DataFrame:
    """A tool's CSV. Only an empty cell is missing, and numbers read back exactly."""
    header = printed.partition("\n")[0].split(",")
    # A summary's checksum covers the spelling of its numbers.
    is_summary = {"summary", "key", "value"} <= set(header)
    table: pd.DataFrame = pd.read_csv(
        io.StringIO(printed),
        dtype=str if is_summary else dict.fromkeys(NAMES, str),
        keep_default_na=False,
        na_values=[""],
        low_memory=False,
        **EXACT_FLOATS,
    )
    if GUARD not in printed:
        return table
    return table.replace(f"^{GUARD}", "", regex=True).rename(columns=lambda name: re.sub(f"^{GUARD}", "", name))


def write(table: pd.DataFrame) -> str:
    """A table as CSV. An index with a name, such as the time, is a column too."""
    if any(name is not None for name in table.index.names):
        table = table.reset_index()
    return table.replace(f"^(?=[{GUARD}#])", GUARD, regex=True).to_csv(index=False)
