"""VTK itself reads the frames of a stretched block, and finds the exact solution in them.

Usage: python vtk_reads_frames.py PATH_TO_CARDIOSIM
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

STRETCH = 1.5
SCENARIO = """
mesh = { kind = "box", lengths = [4, 2, 1], size = 1 }
fibres = { kind = "uniform", fibre = [1, 1, 0], sheet_direction = [0, 0, 1] }
material = { kind = "holzapfel-ogden", a = 10, b = 0 }
protocol = "ramp"
solver = { tolerance = 1e-9 }
boundary = [
    { surface = "x_min", fix = "normal" },
    { surface = "y_min", fix = "normal" },
    { surface = "z_min", fix = "normal" },
    { surface = "x_max", displacement = 2 },
]
"""


def read(path):
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    sizes = vtkCellSizeFilter()
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    return sizes.GetOutput()


def main():
    with tempfile.TemporaryDirectory() as scratch:
        scenario, out = Path(scratch, "block.toml"), Path(scratch, "out")
        scenario.write_text(SCENARIO)
        command = [sys.argv[1], "run", scenario, "--out", out]
        subprocess.run(command, check=True, capture_output=True)
        frames = ElementTree.parse(out / "fields.pvd").findall(".//DataSet")
        grids = [read(out / frame.get("file")) for frame in frames]

    for grid in grids:
        volumes = vtk_to_numpy(grid.GetCellData().GetArray("Volume"))
        np.testing.assert_allclose(volumes, 1 / 6, rtol=1e-6)

    stretches = np.array([STRETCH, STRETCH**-0.5, STRETCH**-0.5])
    stress = 10 * (STRETCH**2 - 1 / STRETCH)
    points = vtk_to_numpy(grids[-1].GetPoints().GetData())
    exact = {
        "displacement": points * (stretches - 1),
        "fibre": [0.5**0.5, 0.5**0.5, 0],
        "sheet": [0, 0, 1],
        "cauchy_stress": [stress, 0, 0, 0, 0, 0],
        "fibre_stress": stress * STRETCH**2 / (STRETCH**2 + 1 / STRETCH),
        "first_principal_stress": stress,
        "green_strain": [*(stretches**2 - 1) / 2, 0, 0, 0],
        "J": 1,
    }
    for name, expected in exact.items():
        values = vtk_to_numpy(grids[-1].GetPointData().GetArray(name))
        np.testing.assert_allclose(values - expected, 0, atol=1e-5, err_msg=name)
    print(f"VTK read {len(grids)} frames, and the last holds the exact solution")


if __name__ == "__main__":
    main()
