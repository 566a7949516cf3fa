"""Checks that includes point one way: between the layers, and between files, where a source and its header are one."""

import graphlib
import re
import sys
from pathlib import Path

# Each may include only those before it.
LAYERS = [
    "include",
    "kernels",
    "base",
    "devices",
    "io",
    "geometry",
    "cluster",
    "density",
    "inference",
    "model",
    "experiment",
    "report",
    "api",
    "cli",
    "r",
]
# The command sees only the public symbols, so besides the public headers it may use only these, which are inline.
COMMAND_MAY_USE = {"kernels/macros.h", "host/base/common.h"}


def layer(path: Path) -> int:
    return LAYERS.index(path.parts[1] if path.parts[0] == "host" else path.parts[0])


def includes(text: str) -> list[Path]:
    found = re.findall(r'^\s*#\s*include\s*(?:"([^"]+)"|<(mixkde/[^>]+)>)', text, re.MULTILINE)
    return [Path(own or f"include/{public}") for own, public in found]


def faults(root: Path) -> list[str]:
    found: list[str] = []
    uses: dict[Path, set[Path]] = {}
    for path in (each.relative_to(root) for top in ("include", "kernels", "host") for each in (root / top).rglob("*")):
        if path.suffix not in (".c", ".h", ".cpp", ".cu", ".cuh"):
            continue
        for named in includes((root / path).read_text(encoding="utf-8")):
            used = named if len(named.parts) > 1 else path.with_name(named.name)  # R builds its folder alone
            private = LAYERS[layer(used)] not in ("include", LAYERS[layer(path)]) and str(used) not in COMMAND_MAY_USE
            if layer(used) > layer(path) or (LAYERS[layer(path)] in ("cli", "r") and private):
                found.append(f"{path} may not include {used}")
            if used.with_suffix("") != path.with_suffix(""):
                uses.setdefault(path.with_suffix(""), set()).add(used.with_suffix(""))
    try:
        graphlib.TopologicalSorter(uses).prepare()
    except graphlib.CycleError as cycle:
        found.append("a cycle: " + " <- ".join(map(str, cycle.args[1])))
    return found


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1])) or None)
