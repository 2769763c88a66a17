"""A run's frames, as NumPy arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, overload
from xml.etree import ElementTree

import meshio
import numpy as np
from numpy.typing import NDArray

from ._pinned import Pinned


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Frame:
    """The mesh and its fields at one time."""

    time: float
    """In ms, or the share of the load where the protocol has no clock."""
    points: NDArray[np.float64]
    """A row for each node of the mesh as given, in mm. Add `displacement` to deform it."""
    cells: NDArray[np.int64]
    """A row of indices into `points` for each cell, in VTK's order."""
    cell_type: str
    """`tetra`, `tetra10` or `hexahedron`."""
    point_data: dict[str, NDArray[Any]]
    """Arrays with a row for each point. A tensor is xx, yy, zz, xy, yz, xz."""
    cell_data: dict[str, NDArray[Any]]
    """Arrays with a row for each cell."""

    def __repr__(self) -> str:
        arrays = ", ".join([*self.point_data, *self.cell_data])
        return (
            f"<Frame at {self.time:g}: {len(self.points)} points, "
            f"{len(self.cells)} {self.cell_type} cells; {arrays}>"
        )


class Frames(Sequence[Frame]):
    """Frames in the order of time. Each is read from its file whenever it is asked for."""

    def __init__(self, files: list[tuple[float, Pinned]]) -> None:
        self._files = files

    @property
    def times(self) -> NDArray[np.float64]:
        """The time of each frame, without reading any."""
        return np.array([time for time, _ in self._files], dtype=np.float64)

    def __len__(self) -> int:
        return len(self._files)

    @overload
    def __getitem__(self, index: int) -> Frame: ...
    @overload
    def __getitem__(self, index: slice) -> "Frames": ...
    def __getitem__(self, index: int | slice) -> "Frame | Frames":
        if isinstance(index, slice):
            return Frames(self._files[index])
        if not -len(self) <= index < len(self):
            raise IndexError(f"there is no frame {index} among {len(self)} frames")
        time, file = self._files[index]
        with file.reading() as path:
            # `meshio.read` would end the interpreter on a damaged file.
            mesh = meshio.vtu.read(path)
            [block] = mesh.cells
        return Frame(
            time=time,
            points=mesh.points,
            cells=block.data,
            cell_type=block.type,
            point_data=mesh.point_data,
            cell_data={name: values for name, [values] in mesh.cell_data.items()},
        )

    def __repr__(self) -> str:
        return f"<Frames: {len(self)}>"


def read_series(path: Path) -> Frames:
    """The frames that a .pvd file lists."""
    with Pinned(path).reading():
        entries = [entry.attrib for entry in ElementTree.parse(path).iter("DataSet")]
        return Frames(
            [
                (float(entry["timestep"]), Pinned(path.parent / entry["file"]))
                for entry in entries
            ]
        )
