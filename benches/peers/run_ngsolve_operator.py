"""NGSolve's matrix-free Laplace operator of degree 4 on hexahedra; see ../matrix_free.rs.

This is `nonassemble`, which evaluates the geometry at every product. `matrix_free_bdb`, which
stores it, refuses hexahedra in NGSolve 6.2.2608.
"""

import sys

import netgen.meshing
import ngsolve as ng
import numpy as np
from cases import probe, report, timed

data = np.load(sys.argv[2])
grid = netgen.meshing.Mesh(dim=3)
grid.AddPoints(data["points"])
body = grid.AddRegion("body", dim=3)
grid.AddElements(dim=3, index=body, data=data["cells"].astype(np.int32), base=0)
space = ng.H1(ng.Mesh(grid), order=4)
z = ng.GridFunction(space)
z.Set(ng.CF(probe((ng.x, ng.y, ng.z), False)))
y = z.vec.CreateVector()
u, v = space.TnT()
dx = ng.dx(intrules={ng.HEX: ng.IntegrationRule(ng.HEX, 9)})
form = ng.BilinearForm((ng.grad(u) * ng.grad(v)).Compile() * dx, nonassemble=True)
setup, _ = timed(form.Assemble)
form.mat.Mult(z.vec, y)
report(setup, lambda: form.mat.Mult(z.vec, y), space.ndof, ng.InnerProduct(z.vec, y))
