"""Reads a run's tables and frames, for the cases' pictures."""

from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

Array = NDArray[np.float64]


def table(path: Path) -> dict[str, Array]:
    columns = np.genfromtxt(path, delimiter=",", names=True)
    return {name: columns[name] for name in columns.dtype.names or ()}


def frame(series: Path, number: int) -> tuple[float, Any]:
    """The time and the VTK data set of one frame."""
    entry = list(ElementTree.parse(series).iter("DataSet"))[number]
    reader = vtkXMLGenericDataObjectReader()
    reader.SetFileName(str(series.parent / entry.attrib["file"]))
    reader.Update()
    return float(entry.attrib["timestep"]), reader.GetOutput()
