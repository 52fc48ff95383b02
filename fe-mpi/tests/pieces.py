"""Has VTK read the PVTU files of `cargo test --workspace --test ranks`, which must have run."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import vtk
from vtk.util.numpy_support import vtk_to_numpy


def read(path: Path) -> Any:
    reader = vtk.vtkXMLPUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def main() -> None:
    target = Path(os.environ.get("CARGO_TARGET_DIR", Path(__file__).parents[2] / "target"))
    folder, regions = target / "tmp" / "ranks", []
    for ranks in range(1, 5):
        grid = read(folder / f"duo{ranks}.pvtu")
        x, y, _ = vtk_to_numpy(grid.GetPoints().GetData()).T
        assert np.allclose(vtk_to_numpy(grid.GetPointData().GetArray("u")), x * y, atol=1e-9)
        assert set(vtk_to_numpy(grid.GetCellData().GetArray("rank"))) == set(range(ranks))
        regions.append(sorted(vtk_to_numpy(grid.GetCellData().GetArray("region"))))
        assert regions[-1] == regions[0] and len(set(regions[0])) > 1

        # Some ranks have no cells here, and the names need escaping.
        grid = read(folder / f"two cells <{ranks}>.pvtu")
        x, y, _ = vtk_to_numpy(grid.GetPoints().GetData()).T
        values = vtk_to_numpy(grid.GetPointData().GetArray("a&b"))
        assert grid.GetNumberOfCells() == 2
        assert np.allclose(values, x**4 - 6 * (x * y) ** 2 + y**4, atol=1e-9)
    print("PVTU: 8 files")


if __name__ == "__main__":
    main()
