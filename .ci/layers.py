"""Checks that each folder includes only the folders beneath it.

    layers.py [ROOT]
"""
from __future__ import annotations

import re
import sys
from pathlib import Path
from typing import Iterator

# From the bottom up. A folder may include itself, those before it, and the installed headers.
CORE = ["core/include", "core/base", "core/simd", "core/gabor", "core/options", "core/values",
        "core/learned", "core/solve", "core/plan", "core/pipeline"]
CLIENT = ["client/include", "client/library", "client/formats", "client/plot", "client/command",
          "client/compare"]

# All that the client may see of the core beyond its installed headers.
CLIENT_INTERFACE = ["core/base", "core/options/axes.h", "core/options/fields.h",
                    "core/options/framing.h", "core/options/presets.h", "core/plan/preview.h",
                    "core/plan/understanding.h", "core/simd/targets.h",
                    "core/values/array_parts.h", "core/values/array_reader.h"]

ALLOWED = {
    **{folder: CORE[:index + 1] for index, folder in enumerate(CORE)},
    "audio": ["core/include", "core/base", "audio"],
    "config": ["core/include", "core/base", "core/options/axes.h", "core/options/fields.h",
               "core/options/presets.h", "config"],
    "proto": ["core/include", "core/base", "core/options/fields.h", "proto"],
    "client/python/native": ["core/include", *CLIENT_INTERFACE, "config", "client/formats/json.h",
                             "client/python/native"],
    "server": [*CORE, "audio", "config", "proto", "server"],
    **{folder: ["core/include", *CLIENT_INTERFACE, "audio", "config", "proto",
                *CLIENT[:index + 1]]
       for index, folder in enumerate(CLIENT)},
}
INCLUDE = re.compile(r'^\s*#\s*include "([^"]+)"', re.MULTILINE)


def within(path: str, folder: str) -> bool:
    return path == folder or path.startswith(folder + "/")


def place_of(root: Path, name: str) -> str:
    """Where an included file lives. Installed and generated headers are named from elsewhere."""
    if name.startswith("pghi/v1/"):
        return "proto/" + name
    installed = [f"{part}/include/{name}" for part in ("core", "client")]
    return next((path for path in installed if (root / path).exists()), name)


def violations(root: Path) -> Iterator[str]:
    for top in ("core", "audio", "config", "proto", "server", "client"):
        for file in sorted([*root.glob(f"{top}/**/*.h"), *root.glob(f"{top}/**/*.cc")]):
            name = file.relative_to(root).as_posix()
            home = next((folder for folder in ALLOWED if within(name, folder)), None)
            if home is None:
                yield f"{name}: its folder has no place in .ci/layers.py; give it one"
                continue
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
