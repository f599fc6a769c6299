"""The itt tools as functions: ``itt.epr(events, work=2)`` runs ``itt-epr --work 2`` and returns a DataFrame.

Arguments are DataFrames, paths, model names, or the text that another tool returned. Keywords are flags:

    dead_time=5e-5                      --dead-time 5e-05
    ends=True                           --ends
    visible=["A:B", "B:C"]              --visible A:B --visible B:C
    sweep={"f": [1, 3, 5]}              --sweep f=1,3,5
    from_=1                             --from 1

All the mathematics is in the tools. ``print(itt.epr.help())`` lists a tool's flags.
"""

from __future__ import annotations

from typing import Generic, TypeVar, overload

from pandas import DataFrame

from ._command import Argument, Error, Flag, IttWarning, run
from ._results import Picture, Text, read

__all__ = [
    "Error",
    "IttWarning",
    "Picture",
    "Text",
    "cycles",
    "detector",
    "epr",
    "events",
    "exact",
    "fit",
    "kld",
    "pairs",
    "plot",
    "signal",
    "sim",
    "track",
]

_Result = TypeVar("_Result")


class _Tool(Generic[_Result]):
    """One of the command-line tools."""

    def __init__(self, name: str, purpose: str) -> None:
        self._name = name
        self.__doc__ = f"Runs itt-{name}: {purpose}."

    @overload
    def __call__(self, *arguments: Argument, format: str, **flags: Flag) -> Text: ...
    @overload
    def __call__(self, *arguments: Argument, **flags: Flag) -> _Result: ...
    def __call__(self, *arguments: Argument, **flags: Flag) -> object:
        printed = run(self._name, arguments, flags)
        is_model = self._name == "track" or (self._name == "exact" and str(arguments[0]) == "show")
        if printed.startswith("<svg"):
            return Picture(printed)
        if is_model or not printed or flags.get("format") not in (None, "csv"):
            return Text(printed)
        return read(printed)

    def help(self) -> Text:
        """The tool's manual."""
        return Text(run(self._name, (), {"help": True}))


signal: _Tool[DataFrame] = _Tool("signal", "raw samples to events")
events: _Tool[DataFrame] = _Tool("events", "a lab's list of dwells, states or steps to events")
sim: _Tool[DataFrame] = _Tool("sim", "a model to events")
detector: _Tool[DataFrame] = _Tool("detector", "events to what a detector would report")
pairs: _Tool[DataFrame] = _Tool("pairs", "events to pairs, their statistics or a summary")
kld: _Tool[DataFrame] = _Tool("kld", "pairs to divergences")
epr: _Tool[DataFrame] = _Tool("epr", "events to a verdict and a bound on the entropy production")
cycles: _Tool[DataFrame] = _Tool("cycles", "events to what they prove about the hidden network")
fit: _Tool[DataFrame] = _Tool("fit", "a model or 'auto', and a record, to rates and the entropy production")
exact: _Tool[DataFrame] = _Tool("exact", "a model to exact values; 'show' returns the model as Text")
track: _Tool[Text] = _Tool("track", "a cell to the model of a disordered track")
plot: _Tool[Picture] = _Tool("plot", "tables to a picture")
