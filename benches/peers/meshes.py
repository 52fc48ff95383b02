"""The unstructured meshes of the benchmark, as binary MSH 4.1."""

from pathlib import Path

import gmsh

# name: (dimension, target cell size, split each tetrahedron into four hexahedra)
MESHES = {
    "tri-large": (2, 0.0020, False),
    "tri-small": (2, 0.0050, False),
    "tet-large": (3, 0.0200, False),
    "tet-small": (3, 0.0400, False),
    "hex": (3, 0.1000, True),
}


def write(path: Path, dim: int, size: float, hexahedra: bool) -> None:
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    if dim == 2:
        body = gmsh.model.occ.addRectangle(0, 0, 0, 1, 1)
    else:
        body = gmsh.model.occ.addBox(0, 0, 0, 1, 1, 1)
    gmsh.model.occ.synchronize()
    gmsh.model.addPhysicalGroup(dim, [body], name="body")
    gmsh.option.setNumber("Mesh.MeshSizeMin", size)
    gmsh.option.setNumber("Mesh.MeshSizeMax", size)
    gmsh.option.setNumber("Mesh.SubdivisionAlgorithm", 2 if hexahedra else 0)
    gmsh.option.setNumber("Mesh.Binary", 1)
    gmsh.model.mesh.generate(dim)
    gmsh.write(str(path))
    gmsh.finalize()


def mesh_file(folder: Path, name: str) -> Path:
    """The file of a mesh, which is written on first use."""
    path = folder / f"{name}.msh"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        write(path, *MESHES[name])
    return path
