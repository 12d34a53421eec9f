"""Finds the sources of the core around the Python package, and packs them as an sdist.

An sdist is the part of a checkout that a wheel needs, laid out as in the checkout.
"""
from __future__ import annotations

import shutil
import tarfile
import tempfile
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
PLACE = Path("client/python")
PARTS = ("CMakeLists.txt", "LICENSE", "README.md", "client/python", "cmake", "core", "formats",
         "pyproject.toml")
LEFT_OVER = shutil.ignore_patterns("build", "lib", "*.egg-info", "__pycache__")


class NoSources(OSError):
    pass


def root() -> Path:
    """The checkout or the unpacked sdist that this package is a part of.

    Its CMake files are going to be run. A copy of the package alone may lie in a folder that others
    can write to, such as /tmp, so every part must be there and have the package's owner.
    """
    found = PROJECT.parent.parent
    parts = [found / name for name in PARTS]
    if found / PLACE != PROJECT or not all(part.exists() for part in parts):
        raise NoSources("the core's sources are missing; use a whole checkout or an sdist")
    for part in parts:
        if part.lstat().st_uid != PROJECT.stat().st_uid:
            raise NoSources(f"{part} has another owner than {PROJECT}; use a checkout of your own")
    return found


def without_owner(member: tarfile.TarInfo) -> tarfile.TarInfo:
    member.uid = member.gid = 0
    member.uname = member.gname = ""
    return member


def pack(metadata: Path, destination: Path) -> Path:
    """Takes the name and the description from a .dist-info folder, and returns the archive."""
    source = root()
    with tempfile.TemporaryDirectory() as folder:
        tree = Path(folder, metadata.stem)
        for name in PARTS:
            (tree / name).parent.mkdir(parents=True, exist_ok=True)
            if (source / name).is_dir():
                shutil.copytree(source / name, tree / name, ignore=LEFT_OVER)
            else:
                shutil.copy2(source / name, tree / name)
        shutil.copy(metadata / "METADATA", tree / "PKG-INFO")
        archive = Path(folder, tree.name + ".tar.gz")
        with tarfile.open(archive, "w:gz", format=tarfile.PAX_FORMAT) as packed:
            packed.add(tree, tree.name, filter=without_owner)
        destination.mkdir(parents=True, exist_ok=True)
        return Path(shutil.copy(archive, destination))
