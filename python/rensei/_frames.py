"""The VTK series that the built-in solvers write."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

APPENDED = b'<AppendedData encoding="raw">\n_'
TYPES = {"Float64": "<f8", "Int64": "<i8", "Int32": "<i4", "UInt8": "u1"}
SHAPES = {1: "vertex", 3: "line", 5: "triangle", 9: "quadrilateral", 10: "tetrahedron"}
SHAPES |= {12: "hexahedron", 13: "wedge", 14: "pyramid"}


@dataclass(frozen=True)
class Frame:
    """The fields at one time. `frame[name]` looks on the points, and then on the cells.

    In a grid, `points` are the cells' centres, `cells` is empty, and every array is indexed
    `[i, j, k]`. In a mesh, `cells` gives each run of cells of one shape, in their order.
    """

    time: float
    points: NDArray[Any]
    cells: list[tuple[str, NDArray[Any]]]
    on_points: dict[str, NDArray[Any]]
    on_cells: dict[str, NDArray[Any]]

    def __getitem__(self, name: str) -> NDArray[Any]:
        fields = self.on_cells | self.on_points
        if name not in fields:
            raise KeyError(f"the frame has no `{name}`, but {', '.join(fields)}")
        return fields[name]


def _read(time: float, path: Path) -> Frame:
    head, mark, data = path.read_bytes().partition(APPENDED)
    if not mark or b'header_type="UInt64"' not in head or b"compressor" in head:
        raise ValueError(f"`{path}` is not in the form of VTK that Rensei's solvers write")
    root = ElementTree.fromstring(head + b"</VTKFile>")

    def arrays(section: str) -> dict[str, NDArray[Any]]:
        found = {}
        for array in root.iterfind(f".//{section}/DataArray"):
            start, sort = int(array.attrib["offset"]), np.dtype(TYPES[array.attrib["type"]])
            length = int.from_bytes(data[start : start + 8], "little")
            values = np.frombuffer(data, sort, length // sort.itemsize, start + 8).copy()
            width = array.get("NumberOfComponents")
            found[array.attrib["Name"]] = values.reshape(-1, int(width)) if width else values
        return found

    if (image := root.find("ImageData")) is not None:
        origin, spacing, extent = (
            np.array(image.attrib[key].split(), float)
            for key in ("Origin", "Spacing", "WholeExtent")
        )
        shape = tuple(int(count) for count in extent[1::2])
        centres = origin + spacing * (np.moveaxis(np.indices(shape), 0, -1) + 0.5)
        fields = {
            name: values.reshape(shape[::-1] + values.shape[1:]).swapaxes(0, 2)
            for name, values in arrays("CellData").items()
        }
        return Frame(time, centres, [], {}, fields)

    topology = arrays("Cells")
    kinds, ends = topology["types"], topology["offsets"]
    firsts = np.flatnonzero(np.diff(kinds, prepend=-1))
    runs = np.split(topology["connectivity"], ends[firsts[1:] - 1])
    counts = np.diff(firsts, append=len(kinds))
    cells = [
        (SHAPES[kinds[first]], run.reshape(count, -1))
        for first, run, count in zip(firsts, runs, counts, strict=False)
    ]
    return Frame(time, arrays("Points")["points"], cells, arrays("PointData"), arrays("CellData"))


class Series:
    """Frames at the `times`. Each is read when it is indexed."""

    def __init__(self, index: Path) -> None:
        entries = [entry.attrib for entry in ElementTree.parse(index).iterfind(".//DataSet")]
        self.times = np.array([entry["timestep"] for entry in entries], float)
        self._files = [index.parent / entry["file"] for entry in entries]

    def __len__(self) -> int:
        return len(self._files)

    def __getitem__(self, index: int) -> Frame:
        return _read(float(self.times[index]), self._files[index])

    def __iter__(self) -> Iterator[Frame]:
        return (self[index] for index in range(len(self)))

    def at(self, time: float) -> Frame:
        """The frame that is nearest to a time."""
        return self[int(np.abs(self.times - time).argmin())]
