"""Holds `rensei.load` to VTK's own readers: python load.py BLAST_PLATE_RESULTS NETWORK_RESULTS."""

import sys
from pathlib import Path

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLImageDataReader, vtkXMLUnstructuredGridReader

import rensei

blast, network = (rensei.load(folder) for folder in sys.argv[1:])


def last_frame(reader, participant):
    reader.SetFileName(str(max(Path(sys.argv[1], participant, "fields").iterdir())))
    reader.Update()
    return reader.GetOutput()


assert list(blast) == ["gas", "plate"] and blast.summary["status"] == "completed"
assert blast.coupling["time"][-1] == blast["plate"].probes["time"][-1] == 1e-4
assert blast["plate"].units["deflection"] == "m" and '=1+1, "<b>"' in blast["plate"].probes

frame, theirs = blast["gas"].fields[-1], last_frame(vtkXMLImageDataReader(), "gas")
assert frame.time == 1e-4 and frame["velocity"].shape == (30, 30, 48, 3)
for cell in [(0, 0, 0), (11, 17, 21), (29, 3, 47)]:
    index, bounds = theirs.ComputeCellId(cell), [0.0] * 6
    theirs.GetCellBounds(index, bounds)
    assert np.allclose(frame.points[cell], np.reshape(bounds, (3, 2)).mean(axis=1))
    for name in ["pressure", "velocity"]:
        expected = vtk_to_numpy(theirs.GetCellData().GetArray(name))[index]
        assert np.array_equal(frame[name][cell], expected)

frame, theirs = blast["plate"].fields.at(1), last_frame(vtkXMLUnstructuredGridReader(), "plate")
assert np.array_equal(frame.points, vtk_to_numpy(theirs.GetPoints().GetData()))
assert np.array_equal(frame["stress"], vtk_to_numpy(theirs.GetCellData().GetArray("stress")))
cells = [(shape, list(cell)) for shape, run in frame.cells for cell in run]
assert len(cells) == theirs.GetNumberOfCells()
for index, (shape, nodes) in enumerate(cells):
    cell = theirs.GetCell(index)
    assert shape == {5: "triangle", 9: "quadrilateral"}[cell.GetCellType()]
    assert nodes == [cell.GetPointId(corner) for corner in range(cell.GetNumberOfPoints())]

pipe = network["it"]
assert list(pipe.nodes["id"]) == ["=1+1", "007"] and list(pipe.links["id"]) == ["<b>"]
assert pipe.lines["up"]["pressure"][-1] == pytest.approx(3e5 - 998.2 * 9.80665 * 10, rel=1e-3)
with pytest.raises(KeyError, match="no participant `gas`, but it"):
    network["gas"]
with pytest.raises(FileNotFoundError, match="holds no run"):
    rensei.load(Path(sys.argv[1]).parent)
