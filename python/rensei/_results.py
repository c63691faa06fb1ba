"""A run's results as arrays."""

import csv
import io
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._frames import Series

FORMAT = 1
Columns = dict[str, NDArray[Any]]


def _unmarked(name: str) -> str:
    """Without the mark that keeps a spreadsheet from taking it for a formula."""
    return name[1:] if name[:1] == "'" and name[1:2] in tuple("=+-@\t\r") else name


def _columns(path: Path, *, has_ids: bool = False) -> Columns:
    data = path.read_bytes()
    # A run that is still going may be writing the last row.
    text = io.StringIO(data[: data.rfind(b"\n") + 1].decode(), newline="")
    headings = [_unmarked(name) for name in next(csv.reader(text), [])]
    try:
        if has_ids:
            rows = list(csv.reader(text))
            table = np.array([row[1:] for row in rows], float).reshape(-1, len(headings) - 1)
            ids = np.array([_unmarked(row[0]) for row in rows])
            return dict(zip(headings, [ids, *table.T], strict=True))
        lines = text.readlines()
        table = np.loadtxt(lines, delimiter=",", ndmin=2) if lines else np.empty((0, len(headings)))
        return dict(zip(headings, table.T, strict=True))
    except ValueError as cause:
        raise ValueError(f"cannot read `{path}`: {cause}") from None


@dataclass(frozen=True)
class Solved:
    """What one participant has written, in SI. Each file is read when it is first asked for."""

    folder: Path
    units: Mapping[str, str]
    """Of its probes."""

    @cached_property
    def probes(self) -> Columns:
        """`time`, and each probe."""
        return _columns(self.folder / "probes.csv") if self.units else {}

    @cached_property
    def lines(self) -> dict[str, Columns]:
        """For each line, `x`, `y`, `z` and its fields at the end time."""
        return {path.stem: _columns(path) for path in sorted(self.folder.glob("lines/*.csv"))}

    @cached_property
    def nodes(self) -> Columns:
        """Of a pipe network at the end time: `id`, and the fields."""
        return _columns(self.folder / "nodes.csv", has_ids=True)

    @cached_property
    def links(self) -> Columns:
        """Likewise."""
        return _columns(self.folder / "links.csv", has_ids=True)

    @cached_property
    def fields(self) -> Series:
        """The frames of `fields.pvd`."""
        return self.series("fields")

    def series(self, name: str) -> Series:
        """The frames of any series, such as `walls`."""
        return Series(self.folder / f"{name}.pvd")


class Results(dict[str, Solved]):
    """A run's participants, by name."""

    def __init__(self, folder: str | PathLike[str]) -> None:
        self.folder = Path(folder)
        if not (self.folder / "run.json").is_file():
            raise FileNotFoundError(f"`{self.folder}` holds no run: it has no `run.json`")
        self.run: dict[str, Any] = json.loads((self.folder / "run.json").read_bytes())
        if self.run["format"] != FORMAT:
            raise ValueError(f"`{self.folder}` is from a later version of Rensei")
        roles = self.run["participants"].items()
        super().__init__({name: Solved(self.folder / name, it["probes"]) for name, it in roles})

    def __missing__(self, name: str) -> Solved:
        raise KeyError(f"the run has no participant `{name}`, but {', '.join(self)}")

    @cached_property
    def summary(self) -> dict[str, Any] | None:
        """`summary.json`; None unless the run has ended."""
        path = self.folder / "summary.json"
        return json.loads(path.read_bytes()) if path.exists() else None

    @cached_property
    def coupling(self) -> Columns:
        """The columns of `coupling.csv`; none for a solver that ran alone in time."""
        path = self.folder / "coupling.csv"
        return _columns(path) if path.exists() else {}


def load(folder: str | PathLike[str]) -> Results:
    """The results in a run's output folder. The run may still be going."""
    return Results(folder)
