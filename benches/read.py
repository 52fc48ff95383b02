"""Compares the time and memory of reading mesh files with meshio's.

    python benches/read.py [--formats msh41-binary vtu-zlib ...] [--sizes 0.5 5]

It needs numpy and meshio. Each file holds a cube of tetrahedra in one group, with its nodes moved
a little so that coordinates have all their digits. Each reader runs in a process of its own, on a
file in the page cache, and the least time of the repeats counts. The result is a Markdown table.
"""

import argparse
import itertools
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import meshio
import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent


@dataclass
class Cube:
    """Points, and tetrahedra as indices from 0."""

    points: NDArray[np.float64]
    cells: NDArray[np.int64]


def cube(millions: float) -> Cube:
    """About so many million tetrahedra, six in each box of a grid."""
    n = round((millions * 1e6 / 6) ** (1 / 3))
    points = np.indices((n + 1,) * 3).reshape(3, -1).T.astype(np.float64)
    points += np.random.default_rng(0).uniform(-0.1, 0.1, points.shape)
    corners = np.arange(len(points)).reshape((n + 1,) * 3)[:-1, :-1, :-1]
    steps = itertools.permutations([1, n + 1, (n + 1) ** 2])
    offsets = np.array([np.cumsum([0, *step]) for step in steps])
    cells = (corners.reshape(-1, 1, 1) + offsets).reshape(-1, 4)
    return Cube(np.ascontiguousarray(points / n), cells)


def rows(out: BinaryIO, line: str, *columns: NDArray[Any]) -> None:
    """Writes columns as text, many times faster than meshio's writers do."""
    for start in range(0, len(columns[0]), 50_000):
        part = np.column_stack([column[start : start + 50_000] for column in columns])
        out.write((line.encode() * len(part)) % tuple(part.ravel().tolist()))


def numbers(items: NDArray[Any]) -> NDArray[np.int64]:
    return np.arange(1, len(items) + 1)


XYZ = "%.16g %.16g %.16g"


def msh41_ascii(path: Path, mesh: Cube) -> None:
    p, c = len(mesh.points), len(mesh.cells)
    with path.open("wb") as out:
        out.write(b"$MeshFormat\n4.1 0 8\n$EndMeshFormat\n")
        out.write(b"$Entities\n0 0 0 1\n1 0 0 0 1 1 1 1 1 0\n$EndEntities\n")
        out.write(b"$Nodes\n1 %d 1 %d\n3 1 0 %d\n" % (p, p, p))
        rows(out, "%d\n", numbers(mesh.points))
        rows(out, XYZ + "\n", mesh.points)
        out.write(b"$EndNodes\n$Elements\n1 %d 1 %d\n3 1 4 %d\n" % (c, c, c))
        rows(out, "%d %d %d %d %d\n", numbers(mesh.cells), mesh.cells + 1)
        out.write(b"$EndElements\n")


def msh22_ascii(path: Path, mesh: Cube) -> None:
    with path.open("wb") as out:
        out.write(b"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n")
        out.write(b"$Nodes\n%d\n" % len(mesh.points))
        rows(out, f"%d {XYZ}\n", numbers(mesh.points), mesh.points)
        out.write(b"$EndNodes\n$Elements\n%d\n" % len(mesh.cells))
        rows(out, "%d 4 2 1 1 %d %d %d %d\n", numbers(mesh.cells), mesh.cells + 1)
        out.write(b"$EndElements\n")


def medit(path: Path, mesh: Cube) -> None:
    with path.open("wb") as out:
        out.write(b"MeshVersionFormatted 2\nDimension 3\n")
        out.write(b"Vertices\n%d\n" % len(mesh.points))
        rows(out, XYZ + " 0\n", mesh.points)
        out.write(b"Tetrahedra\n%d\n" % len(mesh.cells))
        rows(out, "%d %d %d %d 1\n", mesh.cells + 1)
        out.write(b"End\n")


def abaqus(path: Path, mesh: Cube) -> None:
    with path.open("wb") as out:
        out.write(b"*HEADING\ncube\n*NODE\n")
        rows(out, "%d, %.16g, %.16g, %.16g\n", numbers(mesh.points), mesh.points)
        out.write(b"*ELEMENT, TYPE=C3D4, ELSET=cube\n")
        rows(out, "%d, %d, %d, %d, %d\n", numbers(mesh.cells), mesh.cells + 1)


def vtk_ascii(path: Path, mesh: Cube) -> None:
    c = len(mesh.cells)
    with path.open("wb") as out:
        out.write(b"# vtk DataFile Version 4.2\ncube\nASCII\nDATASET UNSTRUCTURED_GRID\n")
        out.write(b"POINTS %d double\n" % len(mesh.points))
        rows(out, XYZ + "\n", mesh.points)
        out.write(b"CELLS %d %d\n" % (c, 5 * c))
        rows(out, "4 %d %d %d %d\n", mesh.cells)
        out.write(b"CELL_TYPES %d\n" % c + b"10\n" * c)
        out.write(b"CELL_DATA %d\nSCALARS mat_id int 1\nLOOKUP_TABLE default\n" % c)
        out.write(b"1\n" * c)


def vtu_ascii(path: Path, mesh: Cube) -> None:
    p, c = len(mesh.points), len(mesh.cells)

    @contextmanager
    def array(kind: bytes, name: bytes, more: bytes = b"") -> Iterator[None]:
        out.write(b'<DataArray type="%s" Name="%s" %s format="ascii">\n' % (kind, name, more))
        yield
        out.write(b"</DataArray>\n")

    with path.open("wb") as out:
        out.write(b'<VTKFile type="UnstructuredGrid" version="0.1"><UnstructuredGrid>\n')
        out.write(b'<Piece NumberOfPoints="%d" NumberOfCells="%d"><Points>\n' % (p, c))
        with array(b"Float64", b"Points", b'NumberOfComponents="3"'):
            rows(out, XYZ + "\n", mesh.points)
        out.write(b"</Points><Cells>\n")
        with array(b"Int64", b"connectivity"):
            rows(out, "%d %d %d %d\n", mesh.cells)
        with array(b"Int64", b"offsets"):
            rows(out, "%d\n", 4 * numbers(mesh.cells))
        with array(b"UInt8", b"types"):
            out.write(b"10\n" * c)
        out.write(b"</Cells><CellData>\n")
        with array(b"Int32", b"mat_id"):
            out.write(b"1\n" * c)
        out.write(b"</CellData></Piece></UnstructuredGrid></VTKFile>\n")


Writer = Callable[[Path, Cube], None]


def by_meshio(file_format: str, tags: list[str], **options: Any) -> Writer:
    """A writer of meshio's, with the group in the cell arrays `tags`."""

    def write(path: Path, mesh: Cube) -> None:
        data = {tag: [np.ones(len(mesh.cells), np.int32)] for tag in tags}
        whole = meshio.Mesh(mesh.points, [("tetra", mesh.cells)], cell_data=data)
        if file_format == "gmsh":
            whole.point_data["gmsh:dim_tags"] = np.tile([3, 1], (len(mesh.points), 1))
        meshio.write(path, whole, file_format, **options)

    return write


GMSH_TAGS = ["gmsh:physical", "gmsh:geometrical"]

# The extension and the writer of each format.
FORMATS: dict[str, tuple[str, Writer]] = {
    "msh41-binary": ("msh", by_meshio("gmsh", GMSH_TAGS, binary=True)),
    "msh22-binary": ("msh", by_meshio("gmsh22", GMSH_TAGS, binary=True)),
    "vtk-binary": ("vtk", by_meshio("vtk", ["mat_id"], binary=True)),
    "vtu-base64": ("vtu", by_meshio("vtu", ["mat_id"], compression=None)),
    "vtu-zlib": ("vtu", by_meshio("vtu", ["mat_id"], compression="zlib")),
    "msh41-ascii": ("msh", msh41_ascii),
    "msh22-ascii": ("msh", msh22_ascii),
    "vtk-ascii": ("vtk", vtk_ascii),
    "vtu-ascii": ("vtu", vtu_ascii),
    "medit-ascii": ("mesh", medit),
    "abaqus-ascii": ("inp", abaqus),
}


def peak_bytes() -> int:
    """The most memory that this process has held; 0 where there is no /proc."""
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return sum(int(line.split()[1]) * 1024 for line in lines if line.startswith("VmHWM:"))


def time_meshio(path: str, repeats: int) -> None:
    """Prints what benches/read.rs prints. Python's start and its own memory do not count."""
    before = peak_bytes()
    # Left to guess, meshio first tries to read a .msh file as Ansys's.
    file_format = "gmsh" if path.endswith(".msh") else None
    wall = cpu = float("inf")
    for _ in range(repeats):
        start, cpu_start = time.perf_counter(), time.process_time()
        mesh = meshio.read(path, file_format)
        wall = min(wall, time.perf_counter() - start)
        cpu = min(cpu, time.process_time() - cpu_start)
        cells = sum(len(block) for block in mesh.cells)
        del mesh
    print(json.dumps({"cells": cells, "wall": wall, "cpu": cpu, "peak": peak_bytes() - before}))


def build() -> str:
    """Builds benches/read.rs, and returns the path of the program."""
    command = ["cargo", "bench", "--bench", "read", "--no-run", "--message-format=json"]
    messages = map(json.loads, subprocess.check_output(command, cwd=ROOT).splitlines())
    return next(
        str(m["executable"])
        for m in messages
        if m.get("executable") and m["target"]["name"] == "read"
    )


def measure(command: list[str], cells: int) -> dict[str, float]:
    result: dict[str, float] = json.loads(subprocess.check_output(command).splitlines()[-1])
    if result["cells"] != cells:
        sys.exit(f"{command} found {result['cells']} cells, not {cells}")
    return result


def least(results: Sequence[dict[str, float]]) -> dict[str, float]:
    return {key: min(result[key] for result in results) for key in results[0]}


def row(name: str, mesh: Cube, program: str, folder: Path, everything: bool) -> list[str]:
    """Writes one file, and has both readers read it."""
    extension, write = FORMATS[name]
    path, cells = folder / f"cube.{extension}", len(mesh.cells)
    write(path, mesh)
    is_text, is_large = name.endswith("ascii"), cells > 1e6
    repeats = str((1 if is_large else 2) if is_text else (3 if is_large else 5))
    commands = [[program, str(path), repeats]]
    if everything or not (is_text and is_large):
        commands.append([sys.executable, __file__, "--meshio", str(path), repeats])
    # The cost of fresh memory varies severalfold from moment to moment, so the readers take turns.
    rounds = [[measure(command, cells) for command in commands] for _ in range(1 if is_text else 3)]
    ours, *others = (least(results) for results in zip(*rounds, strict=True))
    columns = [name, f"{cells / 1e6:.1f}", f"{path.stat().st_size / 1e6:.0f}"]
    columns += [f"{ours[key]:.3f}" for key in ("wall", "cpu", "ordered")]
    columns.append(f"{ours['peak'] / 1e6:.0f}")
    if not others:
        columns += [""] * 5
    else:
        theirs = others[0]
        columns += [f"{theirs['wall']:.3f}", f"{theirs['cpu']:.3f}", f"{theirs['peak'] / 1e6:.0f}"]
        columns += [
            f"{theirs[key] / ours[key]:.1f}" if ours[key] else "" for key in ("wall", "cpu")
        ]
    path.unlink()
    return columns


def main() -> None:
    parser = argparse.ArgumentParser(description="Compares the reading of meshes with meshio's.")
    parser.add_argument("--formats", nargs="+", choices=FORMATS, default=list(FORMATS))
    parser.add_argument("--sizes", nargs="+", type=float, default=[0.5, 5], help="million cells")
    parser.add_argument("--everything", action="store_true", help="meshio on large text files too")
    parser.add_argument("--program", help="benches/read.rs, already built")
    parser.add_argument("--meshio", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.meshio:
        time_meshio(options.meshio[0], int(options.meshio[1]))
        return
    program = options.program or build()
    meshes = [cube(size) for size in options.sizes]
    header = ["Format", "M cells", "File MB", "Wall s", "CPU s", "Ordered s", "Peak MB"]
    header += ["meshio wall s", "meshio CPU s", "meshio peak MB", "Wall ratio", "CPU ratio"]
    print("| " + " | ".join(header) + " |\n|---|" + "--:|" * (len(header) - 1))
    with tempfile.TemporaryDirectory() as folder:
        for name, mesh in itertools.product(options.formats, meshes):
            columns = row(name, mesh, program, Path(folder), options.everything)
            print("| " + " | ".join(columns) + " |", flush=True)


if __name__ == "__main__":
    main()
