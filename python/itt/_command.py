"""Finds a tool, spells its command line, and runs it."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
import tempfile
import warnings
from importlib import metadata
from pathlib import Path
from typing import Iterable, Iterator, Mapping, Union

from pandas import DataFrame

from ._results import Text, write

Argument = Union[DataFrame, str, "os.PathLike[str]", Iterable[Union[DataFrame, str, "os.PathLike[str]"]]]
Flag = Union[Argument, float, Iterable[float], Mapping[str, object], None]


class Error(Exception):
    """A tool failed. `status` is its exit status: 1 for bad input, and 2 for bad usage."""

    def __init__(self, message: str, status: int = 1) -> None:
        super().__init__(message)
        self.status = status


class IttWarning(UserWarning):
    """A tool's warning."""


def find(program: str) -> str:
    """The program that came with this module, even if its environment is not active; failing that, one on the path."""
    try:
        installed = metadata.files("itt") or []
    except metadata.PackageNotFoundError:
        installed = []
    own = (Path(file.locate()) for file in installed if file.name in (program, f"{program}.exe"))
    found = next((str(path) for path in own if path.is_file()), None) or shutil.which(program)
    if found is None:
        raise Error(f"{program} is not installed; install the wheel again, or put the tools on the path")
    return found


class CommandLine:
    """Spells Python's values as arguments. Tables and texts become files in a folder."""

    def __init__(self, folder: str) -> None:
        self.folder = Path(folder)
        self.files = 0

    def words(self, value: object) -> Iterator[str]:
        """One word for a single value, and one for each item of a collection."""
        if isinstance(value, (DataFrame, Text)):
            self.files += 1
            path = self.folder / f"table-{self.files}.csv"
            path.write_text(value if isinstance(value, Text) else write(value), encoding="utf-8")
            yield str(path)
        elif isinstance(value, Mapping):
            yield from (f"{name}={','.join(self.words(item))}" for name, item in value.items())
        elif isinstance(value, Iterable) and not isinstance(value, str):
            yield from (word for item in value for word in self.words(item))
        elif isinstance(value, float) and value.is_integer():
            yield str(int(value))
        else:
            yield str(value)

    def flags(self, flags: Mapping[str, Flag]) -> Iterator[str]:
        """The keywords as flags. A value follows `=`, so that it may start with a minus."""
        for keyword, value in flags.items():
            name = keyword.rstrip("_").replace("_", "-")
            flag = f"-{name}" if len(name) == 1 else f"--{name}"
            if value is True:
                yield flag
            elif value is not False and value is not None:
                yield from (f"{flag}={word}" for word in self.words(value))


def run(tool: str, arguments: Iterable[Argument], flags: Mapping[str, Flag]) -> str:
    """What a tool prints. Its warnings become Python's, and its account of the input goes to standard error."""
    program = f"itt-{tool}"
    with tempfile.TemporaryDirectory(prefix="itt-") as folder:
        line = CommandLine(folder)
        command = [find(program), *line.words(arguments), *line.flags(flags)]
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", check=False)
    others = []
    for message in done.stderr.replace(folder + os.sep, "").splitlines():
        if message.startswith(f"{program}: warning: "):
            warnings.warn(message.replace(" warning:", "", 1), IttWarning, stacklevel=3)
        else:
            others.append(message)
    if done.returncode != 0:
        raise Error("\n".join(others) or f"{program} ended with the status {done.returncode}", done.returncode)
    for message in others:
        print(message, file=sys.stderr)
    # Where runs are named after their files, the names must not hold the temporary folder.
    return done.stdout.replace(folder + os.sep, "")
