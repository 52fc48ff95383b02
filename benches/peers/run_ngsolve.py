"""Benchmark runner for NGSolve; see cases.py."""

import sys

import netgen.meshing
import ngsolve as ng
import numpy as np
from cases import CASES, LAMBDA, MU, is_vector, probe, report, timed

case, data = CASES[sys.argv[1]], np.load(sys.argv[2])
points, cells = data["points"], data["cells"].astype(np.int32)
dim = points.shape[1]
shape = {3: ng.TRIG, 4: ng.TET, 8: ng.HEX}[cells.shape[1]]
dx = ng.dx(intrules={shape: ng.IntegrationRule(shape, case.quadrature)})


def make_space() -> ng.FESpace:
    grid = netgen.meshing.Mesh(dim=dim)
    grid.AddPoints(points)
    grid.AddElements(dim=dim, index=grid.AddRegion("body", dim=dim), data=cells, base=0)
    return (ng.VectorH1 if is_vector(case) else ng.H1)(ng.Mesh(grid), order=case.degree)


def make_form(space: ng.FESpace) -> ng.BilinearForm:
    u, v = space.TnT()
    a = ng.BilinearForm(space, symmetric=True)
    if case.form == "neohooke":
        f = ng.Id(3) + ng.Grad(u)
        log_j = ng.log(ng.Det(f))
        energy = MU / 2 * (ng.InnerProduct(f, f) - 3) - MU * log_j + LAMBDA / 2 * log_j * log_j
        a += ng.Variation(energy.Compile() * dx)
    elif case.form == "elasticity":
        shear = ng.InnerProduct(ng.Sym(ng.Grad(u)), ng.Sym(ng.Grad(v)))
        a += (2 * MU * shear + LAMBDA * ng.div(u) * ng.div(v)).Compile() * dx
    else:
        plain = ng.grad(u) * ng.grad(v)
        k = 1 + ng.x * ng.x + ng.y * ng.y
        a += (k * plain if case.form == "diffusion" else plain).Compile() * dx
    return a


def assemble() -> None:
    if case.form == "neohooke":
        a.AssembleLinearization(z.vec)
    else:
        a.Assemble()


setup, space = timed(make_space)
z = ng.GridFunction(space)
if case.degree == 1:
    z.vec.FV().NumPy()[:] = np.ravel(probe(points.T, is_vector(case)))
else:
    z.Set(ng.CF(probe((ng.x, ng.y, ng.z), is_vector(case))))
a = make_form(space)
seconds, _ = timed(assemble)
report(setup + seconds, assemble, space.ndof, ng.InnerProduct(z.vec, (a.mat * z.vec).Evaluate()))
