"""How each library is run."""

import json
import os
import subprocess
import sys
from functools import cache
from pathlib import Path

import meshio
import numpy as np
from cases import CASES, OTHERS, SOLVES

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent

# The cases that each peer runs.
PEERS = {
    "dolfinx": [*CASES, *OTHERS],
    "ngsolve": list(CASES),
    "fenris": [name for name in CASES if name.endswith("tet")],
    "skfem": [name for name in CASES if not name.startswith("neohooke")],
    "petsc": list(SOLVES),
}

Result = dict[str, float]


def run(command: list[str], threads: int = 1) -> Result:
    """Runs a command, and reads its last line."""
    names = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS")
    environment = os.environ | dict.fromkeys(names, str(threads))
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{done.stderr[-2000:]}\nfailed: {' '.join(command)}")
    result: Result = json.loads(done.stdout.splitlines()[-1])
    return result


def build(arguments: list[str], **variables: str) -> str:
    """Has cargo build a program, and gives its path."""
    command = ["cargo", *arguments, "--message-format=json-render-diagnostics"]
    output = subprocess.check_output(command, cwd=ROOT, env=os.environ | variables, text=True)
    messages = [json.loads(line) for line in output.splitlines()]
    return str([message["executable"] for message in messages if message.get("executable")][-1])


@cache
def bench(name: str) -> str:
    """One of this project's benchmarks, built as any user's program is."""
    return build(["bench", "--no-run", "--bench", name])


@cache
def fenris() -> str:
    manifest, target = HERE / "fenris" / "Cargo.toml", ROOT / "target" / "fenris"
    arguments = ["build", "--release", f"--manifest-path={manifest}", f"--target-dir={target}"]
    return build(arguments, RUSTFLAGS="-Ctarget-cpu=native")


def arrays(mesh: Path) -> Path:
    """Writes the points and cells of a mesh for the peers, in the file's order."""
    path = mesh.with_suffix(".npz")
    if not path.exists():
        data = meshio.read(mesh, file_format="gmsh")
        block = data.cells[0]
        points, cells = data.points[:, : block.dim].copy(), block.data.astype("<i8")
        points.tofile(mesh.with_suffix(".points"))
        cells.tofile(mesh.with_suffix(".cells"))
        np.savez(path, points=points, cells=cells)
    return path


def run_peer(peer: str, case: str, mesh: Path) -> Result:
    if peer == "fenris":
        return run([fenris(), case, str(arrays(mesh))])
    # Debian installs DOLFINx for its own Python.
    python = "/usr/bin/python3" if peer in ("dolfinx", "petsc") else sys.executable
    return run([python, str(HERE / f"run_{peer}.py"), case, str(arrays(mesh))])


def run_ours(case: str, mesh: Path, *options: str, threads: int = 1) -> Result:
    return run([bench("cases"), case, str(mesh), *options], threads)
