"""How long a user waits for a release build: from nothing, and after a change to one form."""

import shutil
import subprocess

from cases import timed
from runners import ROOT

MANIFEST = """[package]
name = "user"
edition = "2024"

[dependencies]
weakform = { path = "../.." }

[workspace]
"""


def edit_loop() -> None:
    crate = ROOT / "target" / "edit-loop"
    shutil.rmtree(crate, ignore_errors=True)
    (crate / "src").mkdir(parents=True)
    (crate / "Cargo.toml").write_text(MANIFEST)
    shutil.copy(ROOT / "Cargo.lock", crate)
    program, old = (ROOT / "examples" / "poisson.rs").read_text(), "dot(grad(u), grad(v))"
    assert program.count(old) == 1

    def build(integrand: str) -> float:
        (crate / "src" / "main.rs").write_text(program.replace(old, integrand))
        command = ["cargo", "build", "--quiet", "--release", "--target-dir", "target"]
        return timed(lambda: subprocess.run(command, cwd=crate, check=True))[0]

    cold, again = build(old), build(f"{old} + u * v")
    print(f"\ncold build {cold:.0f} s, after an edit {again:.1f} s: 1/{cold / again:.0f}")
