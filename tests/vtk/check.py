"""Has VTK, meshio and SciPy read weakform's files, and compares what they find with closed forms.

Run `cargo test --test suite for_others` first: it writes the files. Then

    python tests/vtk/check.py [FOLDER]
"""

import os
import re
import sys
from collections.abc import Callable, Mapping
from itertools import product
from pathlib import Path
from typing import Any
from urllib.parse import unquote
from xml.etree import ElementTree

import meshio
import numpy as np
import scipy.io
import vtk
from numpy.typing import ArrayLike, NDArray
from vtk.util.numpy_support import vtk_to_numpy

Array = NDArray[np.float64]
Exact = Callable[[Array], Array]

AWKWARD = "<σ> & \"é\" 'x' 50%20"
BEND = 0.25
MEASURES = {
    "Segment": 1.0,
    "Triangle": 1 / 2,
    "Quadrilateral": 1.0,
    "Tetrahedron": 1 / 6,
    "Hexahedron": 1.0,
    "Prism": 1 / 2,
    "Pyramid": 1 / 3,
}
# The length of y = BEND x² from 0 to 1.
PARABOLA = float(np.hypot(1, 2 * BEND) / 2 + np.arcsinh(2 * BEND) / (4 * BEND))
# The simplices that fill a straight cell, by its dimension and its number of vertices.
SIMPLICES = {
    (1, 2): ["01"],
    (2, 3): ["012"],
    (2, 4): ["012", "023"],
    (3, 4): ["0123"],
    (3, 5): ["0124", "0234"],
    (3, 6): ["0123", "1234", "2345"],
    (3, 8): ["0126", "0236", "0376", "0746", "0456", "0516"],
}
# The dimension and the number of vertices, by a word in meshio's name for a cell.
MESHIO_SHAPES = {
    "line": (1, 2),
    "curve": (1, 2),
    "triangle": (2, 3),
    "quad": (2, 4),
    "tetra": (3, 4),
    "pyramid": (3, 5),
    "wedge": (3, 6),
    "hexahedron": (3, 8),
}
# meshio 5.3 has no such cells. Only a mesh by itself is written with them.
NOT_IN_MESHIO = re.compile(r"(Prism15|Pyramid1[34])-\w+-0")


def expect(found: ArrayLike, expected: ArrayLike, what: str, tolerance: float = 1e-11) -> None:
    np.testing.assert_allclose(
        np.asarray(found, dtype=float),
        np.asarray(expected, dtype=float),
        rtol=0,
        atol=tolerance,
        err_msg=what,
    )


def power(x: Array, degree: int) -> Array:
    return np.asarray(((1 + x @ [1, -2, 3]) / 4) ** degree)


def read_vtk(path: Path) -> Any:
    """The grid. VTK only prints its complaints, so they are collected."""
    messages = vtk.vtkStringOutputWindow()
    vtk.vtkOutputWindow.SetInstance(messages)
    is_xml = path.suffix == ".vtu"
    reader = vtk.vtkXMLUnstructuredGridReader() if is_xml else vtk.vtkUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    assert not messages.GetOutput(), messages.GetOutput()
    assert reader.GetOutput().GetNumberOfCells() > 0
    return reader.GetOutput()


def vtk_rule(cell: Any) -> list[tuple[list[float], float]]:
    """Gauss points and weights in VTK's coordinates, in which a pyramid is a cube."""
    dim, name = cell.GetCellDimension(), cell.GetClassName()
    collapsed = 3 if "Tetra" in name else 2 if "Triangle" in name or "Wedge" in name else 0
    nodes, weights = np.polynomial.legendre.leggauss(8 if dim == 1 else 4)
    rule = []
    for factors in product(zip((nodes + 1) / 2, weights / 2, strict=True), repeat=dim):
        xi, weight = [0.0] * 3, 1.0
        for axis, (node, factor) in enumerate(factors):
            room = 1 - sum(xi) if axis < collapsed else 1.0
            xi[axis], weight = node * room, weight * factor * room
        rule.append((xi, weight))
    return rule


def shape_functions(cell: Any, xi: ArrayLike) -> Array:
    values = [0.0] * cell.GetNumberOfPoints()
    cell.EvaluateLocation(vtk.reference(0), np.asarray(xi).tolist(), [0.0] * 3, values)
    return np.array(values)


def check_with_vtk(path: Path, measure: float, exact: Exact | None, is_straight: bool) -> None:
    """Integrates over the cells, and evaluates between their nodes, by VTK's own functions."""
    grid, total, step = read_vtk(path), 0.0, 1e-5
    points = vtk_to_numpy(grid.GetPoints().GetData())
    for index in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(index)
        nodes = [cell.GetPointId(k) for k in range(cell.GetNumberOfPoints())]
        for xi, weight in vtk_rule(cell):
            steps = step * np.eye(3)[: cell.GetCellDimension()]
            slopes = [shape_functions(cell, xi + h) - shape_functions(cell, xi - h) for h in steps]
            total += weight * spanned(np.array(slopes) @ points[nodes] / (2 * step))
            if exact:
                at = shape_functions(cell, xi)
                values = vtk_to_numpy(grid.GetPointData().GetArray("u"))[nodes]
                expect(at @ values, exact(at @ points[nodes]), "VTK's value")
    # Central differences leave an error of about the square of their step.
    expect(total, measure, "VTK's integral of 1", 1e-8)
    if is_straight:
        # This filter divides a cell into straight ones.
        sizes = vtk.vtkCellSizeFilter(compute_sum=True)
        sizes.SetInputData(grid)
        sizes.Update()
        name = ["Length", "Area", "Volume"][grid.GetCell(0).GetCellDimension() - 1]
        expect(sizes.GetOutput().GetFieldData().GetArray(name).GetValue(0), measure, name)


def spanned(edges: Array) -> float:
    """The measure of the box on some edges, which for three of them has a sign."""
    if len(edges) == 3:
        return float(np.linalg.det(edges))
    return float(np.sqrt(np.linalg.det(edges @ edges.T)))


def check_with_meshio(path: Path, measure: float, exact: Exact | None, is_straight: bool) -> None:
    mesh, total = meshio.read(path), 0.0
    if exact:
        expected = exact(mesh.points)
        expect(mesh.point_data["u"].reshape(expected.shape), expected, "meshio's values")
    for block in mesh.cells:
        shape = next(shape for word, shape in MESHIO_SHAPES.items() if word in block.type.lower())
        # meshio turns a linear prism inside out as it reads, and no other cell.
        cells = block.data[:, [0, 2, 1, 3, 5, 4]] if block.type == "wedge" else block.data
        for nodes, simplex in product(cells, SIMPLICES[shape]):
            corners = mesh.points[nodes[[int(k) for k in simplex]]]
            total += spanned(corners[1:] - corners[0]) / [1, 2, 6][shape[0] - 1]
    if is_straight:
        expect(total, measure, "meshio's measure")


def check_cell(path: Path) -> None:
    """One reference cell, as it is, mirrored in x, or sheared along a parabola."""
    cell_type, kind, degree = path.stem.split("-")
    shape = cell_type.rstrip("0123456789")
    sign, bend = -1 if kind == "mirrored" else 1, BEND if kind == "curved" else 0.0
    measure = PARABOLA if bend and shape == "Segment" else MEASURES[shape]

    def exact(x: Array) -> Array:
        unbent = x * [sign, 1, 1] - bend * x[..., :1] ** 2 * [0, 1, 0]
        return power(unbent, int(degree))

    field = exact if int(degree) > 0 else None
    check_with_vtk(path, measure, field, not bend)
    if not NOT_IN_MESHIO.fullmatch(path.stem):
        check_with_meshio(path, measure, field, not bend)


def check_family(path: Path) -> None:
    """The unit box, with a polynomial that the family holds."""
    grid = read_vtk(path)
    dim = grid.GetCell(0).GetCellDimension()
    is_vector = grid.GetPointData().GetArray("u").GetNumberOfComponents() > 1

    def exact(x: Array) -> Array:
        value = power(x, int(path.stem.split("-")[-1]))
        return np.multiply.outer(value, [1, 2, 3][:dim] + [0] * (3 - dim)) if is_vector else value

    check_with_vtk(path, 1.0, exact, True)
    check_with_meshio(path, 1.0, exact, True)


def arrays(data: Any) -> dict[str, Array]:
    count = data.GetNumberOfArrays()
    return {data.GetArrayName(k): vtk_to_numpy(data.GetArray(k)) for k in range(count)}


def check_fields(path: Path) -> None:
    """Four triangles and one edge, with fields of every kind."""
    grid, mesh = read_vtk(path), meshio.read(path)
    x, y, zero = vtk_to_numpy(grid.GetPoints().GetData()).T
    cell = np.full(len(x), -1)
    for index in range(grid.GetNumberOfCells()):
        own = grid.GetCell(index)
        cell[[own.GetPointId(k) for k in range(own.GetNumberOfPoints())]] = index
    inside = np.where(cell < 4, 0.0, np.nan)
    point_data = {
        "velocity": (np.array([x * y, -y, zero]) + inside).T,
        AWKWARD: x + inside,
        "stress": (np.array([x, y, zero, zero + 2, zero + 3, *[zero] * 4]) + inside).T,
        "wave_re": x + inside,
        "wave_im": y + inside,
        "metadata": x + cell + inside,
        "lower": np.where(cell == 0, y, np.nan),
        "left": np.where(cell == 4, y * y, np.nan),
    }
    if "cubic" in path.stem:
        point_data["cubic"] = x * x * y + inside
    cell_data: dict[str, ArrayLike] = {
        "index": [0, 1, 2, 3, np.nan],
        "region": [7, 1, 1, -1, -1],
        "region:most": [1, 1, 1, 0, 0],
    }
    field_data = {"region:most": [1], f"region:{AWKWARD}": [7]}

    def decoded(data: dict[str, Array]) -> dict[str, Array]:
        # meshio leaves the escapes in the names of a legacy file.
        return {unquote(k) if path.suffix == ".vtk" else k: v for k, v in data.items()}

    compare(arrays(grid.GetPointData()), point_data)
    compare(arrays(grid.GetCellData()), cell_data)
    compare(arrays(grid.GetFieldData()), field_data)
    compare(decoded(mesh.point_data), point_data)
    compare(decoded({k: np.concatenate(v) for k, v in mesh.cell_data.items()}), cell_data)
    data = grid.GetPointData()
    active = [
        array.GetName() for array in (data.GetScalars(), data.GetVectors(), data.GetTensors())
    ]
    assert active == [AWKWARD, "velocity", "stress"], active


def compare(found: Mapping[str, Array], expected: Mapping[str, ArrayLike]) -> None:
    assert found.keys() == expected.keys(), list(found)
    for name, values in expected.items():
        expect(found[name].ravel(), np.ravel(values), name)


def check_series(path: Path) -> None:
    """VTK has no reader for the list, which is ParaView's. It reads the files that are listed."""
    root = ElementTree.parse(path).getroot()
    steps = root.findall("Collection/DataSet")
    assert root.attrib["type"] == "Collection"
    assert [float(step.attrib["timestep"]) for step in steps] == [0.0, 1e-7, 0.3]
    for step in steps:
        time, file = float(step.attrib["timestep"]), path.parent / step.attrib["file"]
        grid, mesh = read_vtk(file), meshio.read(file)
        x = vtk_to_numpy(grid.GetPoints().GetData())[:, 0]
        assert len(x) == 128**2
        expect(arrays(grid.GetPointData())["u"], x + time, "VTK's values", 0.0)
        expect(mesh.point_data["u"], x + time, "meshio's values", 0.0)


def check_matrix(path: Path) -> None:
    factor = 1 - 2j if "complex" in path.name else 1
    found = scipy.io.mmread(path)
    if "vector" in path.name:
        np.testing.assert_array_equal(found, factor * np.array([[1 / 3], [-1e-300], [2e20]]))
    else:
        expected = factor * np.array([[1 / 3, 0, -1e-300], [0, 2e20, 0]])
        np.testing.assert_array_equal(found.toarray(), expected)


def main() -> int:
    target = Path(os.environ.get("CARGO_TARGET_DIR", Path(__file__).parents[2] / "target"))
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else target / "tmp" / "for others"
    checks = {
        "cells/*": check_cell,
        "families/*": check_family,
        "kinds/fields*": check_fields,
        "kinds/*.pvd": check_series,
        "kinds/*.mtx*": check_matrix,
    }
    failures = 0
    for pattern, check in checks.items():
        paths = sorted(folder.glob(pattern))
        if not paths:
            sys.exit(f"no {pattern} in {folder}; run `cargo test --test suite for_others` first")
        for path in paths:
            try:
                check(path)
            # meshio exits when it cannot read a file.
            except (Exception, SystemExit) as error:
                print(f"{path.name}: {error!r}", file=sys.stderr)
                failures += 1
        print(f"{pattern}: {len(paths)} files")
    print(f"{failures} failed")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
