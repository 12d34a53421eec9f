"""Checks that each folder includes only the folders beneath it, and nothing of gRPC's internals.

    layers.py [ROOT]
"""
from __future__ import annotations

import re
import sys
from pathlib import Path
from typing import Iterator

# From the bottom up. A folder may include itself, those before it, and the installed headers.
CORE = ["core/include", "core/base", "core/simd", "core/gabor", "core/options", "core/filterbank",
        "core/values", "core/learned", "core/solve", "core/advice", "core/plan", "core/pipeline",
        "core/identify"]
# A name that ends in a slash stands for the files that lie directly in that folder.
SERVED_FORMATS = ["formats/", "formats/audio", "formats/models", "formats/numpy"]
FORMATS = [*SERVED_FORMATS, "formats/pictures", "formats/arrays"]
# These know no door. The two doors stand on them side by side, and do not see each other.
SERVER = ["server/settings.h", "server/load", "server/net", "server/observe", "server/security",
          "server/calls"]
BENEATH_SERVER = [*CORE, *SERVED_FORMATS, "proto"]
CLIENT = ["client/include", "client/library", "client/report", "client/command"]

# All that the formats and the clients may see of the core.
INTERFACE = ["core/include", "core/base", "core/options", "core/plan/preview.h",
             "core/plan/calibration.h", "core/simd/targets.h",
             "core/identify/identify.h", "core/identify/probe.h",
             "core/values/array_parts.h", "core/values/array_reader.h"]


def stacked(folders: list[str], base: list[str]) -> dict[str, list[str]]:
    return {folder: base + folders[:index + 1] for index, folder in enumerate(folders)}


ALLOWED = {
    **stacked(CORE, []),
    **stacked(FORMATS, INTERFACE),
    **stacked(CLIENT, [*INTERFACE, *FORMATS, "proto"]),
    "proto": [*INTERFACE, "proto"],
    "client/python/native": [*INTERFACE, "formats/", "formats/models", "client/python/native"],
    **stacked(SERVER, BENEATH_SERVER),
    **{door: [*BENEATH_SERVER, *SERVER, door] for door in ("server/rpc", "server/web")},
    "server/": [*BENEATH_SERVER, "server"],
}
INCLUDE = re.compile(r'^\s*#\s*include "([^"]+)"', re.MULTILINE)
INTERNAL = re.compile(r"grpc::internal|grpc(pp)?/impl/")


def within(path: str, folder: str) -> bool:
    return folder in (path, path.rpartition("/")[0] + "/") or path.startswith(folder + "/")


def place_of(root: Path, name: str) -> str:
    """Where an included file lives. Installed and generated headers are named from elsewhere."""
    if name.startswith("pghi/v1/"):
        return "proto/" + name
    installed = [f"{part}/include/{name}" for part in ("core", "client")]
    return next((path for path in installed if (root / path).exists()), name)


def violations(root: Path) -> Iterator[str]:
    for top in ("core", "formats", "proto", "server", "client"):
        for file in sorted([*root.glob(f"{top}/**/*.h"), *root.glob(f"{top}/**/*.cc")]):
            name = file.relative_to(root).as_posix()
            home = next((folder for folder in ALLOWED if within(name, folder)), None)
            if home is None:
                yield f"{name}: its folder has no place in .ci/layers.py; give it one"
                continue
            if internal := INTERNAL.search(file.read_text()):
                yield f"{name}: {internal[0]} is not gRPC's public API, and may change"
            for included in INCLUDE.findall(file.read_text()):
                place = place_of(root, included)
                if ".." in place or not any(within(place, folder) for folder in ALLOWED[home]):
                    yield f"{name}: {home} may not include {included}"


def main() -> int:
    found = list(violations(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent.parent))
    print("\n".join(found) or "layers: every folder includes only those beneath it")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
