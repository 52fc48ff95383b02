"""Times weakform beside its peers in one run, and prints the tables of docs/performance.md.

    pip install gmsh matplotlib meshio ngsolve scikit-fem     # and Debian's python3-dolfinx
    python benches/peers/compare.py [PART ...] [--peers dolfinx,ngsolve] [--cases CASE ...]

The meshes are made on first use. Results that disagree end the run. Linux only.
"""

import argparse
import math
import platform
import statistics
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from cases import CASES, OTHERS, SOLVES, Case
from chart import draw
from edit_loop import edit_loop
from meshes import mesh_file
from runners import PEERS, ROOT, Result, bench, run, run_ours, run_peer

NAMES = {
    "dolfinx": "DOLFINx",
    "ngsolve": "NGSolve",
    "fenris": "fenris",
    "skfem": "scikit-fem",
    "petsc": "DOLFINx with PETSc",
}


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*titles: str) -> None:
    print()
    row(*titles)
    print("|---|" + "--:|" * (len(titles) - 1))


def ms(seconds: float) -> str:
    return f"{1000 * seconds:.{int(seconds < 0.1)}f}"


def agree(name: str, results: Iterable[Result]) -> None:
    checks = [result["check"] for result in results]
    if not all(math.isclose(check, checks[0], rel_tol=1e-8) for check in checks):
        sys.exit(f"{name}: the results disagree: {checks}")


def chosen(cases: dict[str, Case], options: argparse.Namespace) -> dict[str, Path]:
    """The mesh of each of these cases that is asked for."""
    names = [name for name in cases if name in (options.cases or cases)]
    return {name: mesh_file(options.meshes, cases[name].mesh) for name in names}


def against_peers(cases: dict[str, Case], options: argparse.Namespace) -> None:
    """Each time beside that of the peer that is fastest at it."""
    is_main = cases is CASES
    has_avx2 = is_main and platform.machine() == "x86_64"
    titles = ["First", "Peer", "Speed-up", "Again", "Peer", "Speed-up"] + ["AVX2"] * has_avx2
    header("Case", *titles, *["MB", "DOLFINx"] * is_main)
    ratios: dict[str, list[float]] = {}
    for name, mesh in chosen(cases, options).items():
        peers = {p: run_peer(p, name, mesh) for p in options.peers if name in PEERS[p]}
        if not peers:
            continue
        ours = run_ours(name, mesh)
        narrow = [run_ours(name, mesh, "--avx2")] if has_avx2 else []
        agree(name, [ours, *narrow, *peers.values()])
        cells, ratios[name] = [], []
        for key in ("first", "again"):
            seconds, best = min((result[key], peer) for peer, result in peers.items())
            ratios[name].append(seconds / ours[key])
            whose = f"{NAMES[best]} " if len(peers) > 1 else ""
            cells += [ms(ours[key]), whose + ms(seconds), f"**{ratios[name][-1]:.1f}**"]
        ratios[name] += [seconds / result["again"] for result in narrow]
        cells += [f"{ratio:.1f}" for ratio in ratios[name][2:]]
        memory = [r.get("memory", math.nan) for r in (ours, peers.get("dolfinx", {}))]
        row(f"`{name}`", *cells, *[f"{size / 1e6:.0f}" for size in memory] * is_main)
    if is_main and ratios:
        columns = zip(*ratios.values(), strict=True)
        first, again, *rest = (f"{statistics.geometric_mean(column):.1f}" for column in columns)
        row("Geometric mean", "", "", f"**{first}**", "", "", f"**{again}**", *rest, "", "")
        if options.chart:
            draw(ratios, options.chart)


def least(runs: Sequence[Result]) -> Result:
    return {key: min(result[key] for result in runs) for key in runs[0]}


def scaling(options: argparse.Namespace) -> None:
    """The gain from a second thread, and the cost of a cell in a mesh of ten times the size."""
    header("Case", "Two threads: first", "again", "Ten times the size: first", "again", "memory")
    for name, mesh in chosen(CASES, options).items():
        # In turn and often, because either core may be slowed for seconds on a shared machine.
        pairs = [[run_ours(name, mesh, threads=n) for n in (1, 2)] for _ in range(9)]
        one, two = (least(runs) for runs in zip(*pairs, strict=True))
        large = least([run_ours(name, mesh, "--copies", "10") for _ in range(3)])
        if one["check"] != two["check"]:
            sys.exit(f"{name}: the result depends on the number of threads")
        gains = [one[key] / two[key] for key in ("first", "again")]
        costs = [large[key] / one[key] / 10 for key in ("first", "again", "memory")]
        row(f"`{name}`", *(f"{ratio:.2f}" for ratio in gains + costs))


def matrix_free(options: argparse.Namespace) -> None:
    mesh = mesh_file(options.meshes, "hex")
    ours = run([bench("matrix_free"), str(mesh)])
    header("Laplace, Q4", "Set-up", "Product", "Million unknowns a second", "MB")

    def operator(name: str, setup: float, product: float, size: float | None) -> None:
        rate = f"{ours['dofs'] / product / 1e6:.1f}"
        row(name, ms(setup), ms(product), rate, f"{size / 1e6:.0f}" if size else "")

    operator("`MatrixFree`", ours["first"], ours["again"], ours["bytes"])
    operator("CSR", ours["csr_first"], ours["csr_again"], ours["csr_bytes"])
    if "ngsolve" in options.peers:
        peer = run_peer("ngsolve_operator", "laplace-q4-hex", mesh)
        agree("matrix-free", [ours, peer])
        operator("NGSolve, matrix-free", peer["first"], peer["again"], None)
    # At each of 5³ points: twelve passes of five products, and a product with G of 3 by 3.
    rate = 2 * 125 * (12 * 5 + 9) * ours["cells"] / ours["again"]
    print(f"\n{rate / 1e9:.1f} GFLOP/s of a peak of {ours['peak'] / 1e9:.1f}; {ours}")


def main() -> None:
    options: argparse.Namespace
    parts = {
        "assembly": lambda: against_peers(CASES, options),
        "others": lambda: against_peers(OTHERS, options),
        "solves": lambda: against_peers(SOLVES, options),
        "scaling": lambda: scaling(options),
        "matrix-free": lambda: matrix_free(options),
        "edit-loop": edit_loop,
    }
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; by default all")
    parser.add_argument("--peers", type=lambda text: text.split(","), default=list(PEERS))
    parser.add_argument("--cases", nargs="+", choices=[*CASES, *OTHERS, *SOLVES], metavar="CASE")
    parser.add_argument("--meshes", type=Path, default=ROOT / "target" / "meshes")
    parser.add_argument("--chart", type=Path, help="where to draw the speed-ups of assembly")
    options = parser.parse_args()
    if unknown := (set(options.parts) - set(parts)) | (set(options.peers) - set(PEERS)):
        parser.error(f"unknown: {', '.join(sorted(unknown))}")
    for part in options.parts or parts:
        parts[part]()


if __name__ == "__main__":
    main()
