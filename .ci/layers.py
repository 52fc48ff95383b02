"""Checks that the modules of each crate depend one way: `python .ci/layers.py [--show]`.

A module here is a file or a folder directly under a crate's `src`. Tests and comments do not count.
"""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ITEM = r"^pub(?:\(crate\))? (?:struct|enum|trait|type|fn|const|static) (\w+)"


def code_of(path: Path) -> str:
    """The text of a file without its comments and its tests."""
    return re.sub(r"//.*", "", path.read_text().split("#[cfg(test)]\nmod tests {")[0])


def first_names(code: str, prefix: str) -> Iterator[str]:
    """What follows `prefix::` in each path, within braces too."""
    for match in re.finditer(rf"(?<![\w:]){prefix}::(\w+|\{{[^;]*;)", code):
        names = match[1].removeprefix("{")
        while re.search(r"\{[^{}]*\}", names):
            names = re.sub(r"\{[^{}]*\}", "", names)
        yield from re.findall(r"(?:^|,)\s*(\w+)", names)


def uses(source: Path) -> dict[str, dict[str, Path]]:
    """For each module, the modules that it uses, and one file that does so."""
    files = {
        path: (path.relative_to(source).parts[0].removesuffix(".rs"), code_of(path))
        for path in sorted(source.rglob("*.rs"))
        if path.name != "lib.rs" and "test" not in str(path.relative_to(source))
    }
    home = {module: module for module, _ in files.values()}
    graph: dict[str, dict[str, Path]] = {module: {} for module in home}
    # What lib.rs exports belongs to the module that it comes from.
    root = code_of(source / "lib.rs")
    for module in graph:
        home |= dict.fromkeys(first_names(root, module), module) | {name: name for name in graph}
        if f"use {module}::*" in root:
            code = "".join(code for owner, code in files.values() if owner == module)
            home |= dict.fromkeys(re.findall(ITEM, code, re.MULTILINE), module)
    for path, (module, code) in files.items():
        depth = len(path.relative_to(source).parts) - (path.name == "mod.rs")
        for prefix in ["crate", "::".join(["super"] * depth)]:
            for name in first_names(code, prefix):
                if home.get(name, module) != module:
                    graph[module].setdefault(home[name], path)
    return graph


def main() -> None:
    faults = []
    for source in [ROOT / "src", *sorted(ROOT.glob("fe-*/src"))]:
        graph = uses(source)
        try:
            order = list(TopologicalSorter(graph).static_order())
        except CycleError as error:
            cycle = error.args[1]
            faults.append(f"modules of {source.relative_to(ROOT)} use each other:")
            for used, user in zip(cycle, cycle[1:], strict=False):
                faults.append(f"  {graph[user][used].relative_to(ROOT)} uses {used}")
            continue
        if "--show" in sys.argv:
            print(f"{source.relative_to(ROOT)}, from the bottom: {' '.join(order)}")
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
