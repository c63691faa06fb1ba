"""Reads every frame of a .pvd file with VTK, and prints the times and the last frame as JSON.

Unstructured frames are also read with meshio, which must agree.
"""

import json
import sys
from pathlib import Path
from xml.etree import ElementTree

import meshio
import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLGenericDataObjectReader

index = Path(sys.argv[1])
result = {"times": []}
for entry in ElementTree.parse(index).iter("DataSet"):
    path = index.parent / entry.get("file")
    reader = vtkXMLGenericDataObjectReader()
    reader.SetFileName(str(path))
    sizes = vtkCellSizeFilter()
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    frame = sizes.GetOutput()
    assert frame.GetNumberOfCells() > 0
    result["times"].append(float(entry.get("timestep")))
    result["bounds"] = frame.GetBounds()
    for data in (frame.GetPointData(), frame.GetCellData()):
        for number in range(data.GetNumberOfArrays()):
            values = vtk_to_numpy(data.GetArray(number))
            assert np.isfinite(values).all()
            result[data.GetArrayName(number)] = values.ravel().tolist()
    if path.suffix == ".vtu":
        assert meshio.read(path).point_data["velocity"].ravel().tolist() == result["velocity"]
json.dump(result, sys.stdout)
