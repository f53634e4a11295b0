"""Prints, as JSON, what each of ParaView's XDMF readers finds in the files that are named.

It runs in a process of its own, as ParaView brings its own HDF5 and MPI.
"""

import json
import sys

from paraview import simple
from vtkmodules.util.numpy_support import vtk_to_numpy


def read_frame(reader, time):
    reader.UpdatePipeline(time)
    grid = reader.GetClientSideObject().GetOutputDataObject(0)
    while grid.IsA("vtkMultiBlockDataSet"):
        grid = grid.GetBlock(0)
    frame = {"time": time, "points": grid.GetDimensions(), "centres": []}
    for cell in range(grid.GetNumberOfCells()):
        bounds = grid.GetCell(cell).GetBounds()
        frame["centres"].append([(bounds[2 * a] + bounds[2 * a + 1]) / 2 for a in range(3)])
    for name in ("ramp", "velocity"):
        frame[name] = vtk_to_numpy(grid.GetCellData().GetArray(name)).tolist()
    return frame


def read_all(paths):
    for index, path in enumerate(paths):
        for reader in (simple.XDMFReader(FileNames=[path]), simple.Xdmf3ReaderT(FileName=[path])):
            reader.UpdatePipelineInformation()
            yield {"file": index,
                   "frames": [read_frame(reader, time) for time in reader.TimestepValues]}


if __name__ == "__main__":
    print(json.dumps(list(read_all(sys.argv[1:]))))
