"""check_layers.py ROOT OBJECTS: check that includes and link references run down the layers.

OBJECTS is the folder that holds each source's object file, under the source's own path.
"""
import graphlib
import os
import pathlib
import re
import subprocess
import sys
from collections.abc import Iterator
from typing import NamedTuple

# From the top. docs/architecture.md says what each folder is for. A subfolder that is not listed
# is a part of its parent.
LAYERS = (
    ("cmd/dlpc-pack",),
    ("lib/pack",),
    ("lib/rate",),
    ("lib/production",),
    ("lib/preview", "lib/simulate"),
    ("lib/targets",),
    ("lib/targets/open", "lib/targets/stock"),
    ("lib/targets/common",),
    ("lib/codec",),
    ("lib/pipeline",),
    ("lib/config", "lib/source", "lib/picture", "lib/sequence"),
    ("lib/player",),
    ("formats",),
    ("lib/base",),
    ("lib/include/dlpc",),
)
# Its subfolders may use each other, short of a cycle. Other folders that share a layer may not.
FORMATS = "formats"
# Only this folder may use its own subfolders: the others ask a codec's row.
CODECS = pathlib.Path("lib/codec")
# The command wraps these functions of the C library, and their callers link without it.
WRAPPED = {"pthread_create"}
DEPTHS = {folder: depth for depth, layer in enumerate(LAYERS) for folder in layer}


class Use(NamedTuple):
    """One file's use of another. Both paths are relative to the root."""

    user: pathlib.Path
    used: pathlib.Path
    how: str


def folder_of(file: pathlib.Path) -> str:
    """The nearest listed folder above the file, or else its own."""
    listed = (str(folder) for folder in file.parents if str(folder) in DEPTHS.keys() - {FORMATS})
    return next(listed, str(file.parent))


def depth_of(file: pathlib.Path) -> int | None:
    return DEPTHS.get(FORMATS if file.parts[0] == FORMATS else folder_of(file))


def includes(root: pathlib.Path, files: list[pathlib.Path]) -> Iterator[Use]:
    for file in files:
        for name in re.findall(r'^\s*#\s*include\s*["<](.+?)[">]', (root / file).read_text(), re.M):
            places = (file.parent, "lib/include", "lib", ".", "cmd/dlpc-pack")
            paths = (pathlib.Path(os.path.normpath(f"{place}/{name}")) for place in places)
            found = next((path for path in paths if (root / path).is_file()), None)
            if found:
                yield Use(file, found, "includes")


def references(objects: pathlib.Path, sources: list[pathlib.Path]) -> Iterator[Use]:
    homes: dict[str, pathlib.Path] = {}
    wanted: list[tuple[pathlib.Path, str]] = []
    for source in sources:
        command = [os.environ.get("NM", "nm"), "-P", "-g", str(objects / source.with_suffix(".o"))]
        for line in subprocess.check_output(command, text=True).splitlines():
            name, kind = line.split()[:2]
            if kind == "U":
                wanted.append((source, name))
            else:
                homes[name] = source
    for source, name in wanted:
        if name in homes and name not in WRAPPED:
            yield Use(source, homes[name], f"needs {name} from")


def faults_of(uses: list[Use]) -> Iterator[str]:
    graph: dict[str, set[str]] = {}
    for use in uses:
        if CODECS in use.used.parent.parents and CODECS not in use.user.parents:
            yield f"{use.user} {use.how} {use.used}, which is private to its codec"
        above, below = depth_of(use.user), depth_of(use.used)
        if folder_of(use.user) == folder_of(use.used) or above is None or below is None:
            continue
        graph.setdefault(folder_of(use.user), set()).add(folder_of(use.used))
        if below < above or (below == above and below != DEPTHS[FORMATS]):
            place = "a higher" if below < above else "the same"
            yield f"{use.user} {use.how} {use.used}, which is in {place} layer"
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as cycle:
        yield f"a cycle between folders: {' <- '.join(cycle.args[1])}"


def main() -> None:
    root, objects = map(pathlib.Path, sys.argv[1:])
    files = sorted(path.relative_to(root) for top in ("cmd", "lib", FORMATS)
                   for path in (root / top).rglob("*.[ch]"))
    sources = [file for file in files if file.suffix == ".c"]
    uses = [*includes(root, files), *references(objects, sources)]
    faults = [f"{file} is in no layer; add its folder to LAYERS in tools/check_layers.py"
              for file in files if depth_of(file) is None]
    faults += faults_of(uses)
    if faults or not uses:
        sys.exit("\n".join(faults) or f"{root} has no C files that use each other")
    print(f"All {len(uses)} includes and link references in {len(files)} files keep to the layers")


if __name__ == "__main__":
    main()
