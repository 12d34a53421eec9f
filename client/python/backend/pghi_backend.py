"""What pip calls to build the package: setuptools makes the client, and CMake adds the core.

Where the core cannot be built, the client is installed alone. PGHI_WHEEL_CORE=yes makes that an
error, and PGHI_WHEEL_CORE=no does not try.
"""
from __future__ import annotations

import contextlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Iterator

from setuptools import build_meta

import pghi_bundle
import pghi_sources
from pghi_sources import LEFT_OVER, PROJECT

LIBRARY = "libpghi_python.so"


@contextlib.contextmanager
def inside(folder: Path) -> Iterator[None]:
    before = Path.cwd()
    os.chdir(folder)
    try:
        yield
    finally:
        os.chdir(before)


@contextlib.contextmanager
def inside_a_copy() -> Iterator[None]:
    """setuptools leaves files behind, and would put stale ones into the next wheel."""
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(PROJECT, folder, dirs_exist_ok=True, ignore=LEFT_OVER)
        with contextlib.suppress(pghi_sources.NoSources):
            shutil.copy(pghi_sources.root() / "LICENSE", folder)
        with inside(Path(folder)):
            yield


def compile_core() -> Path:
    """The folder is kept, so that a second install only compiles what has changed."""
    if sys.platform != "linux":
        raise OSError("it needs Linux")
    root = pghi_sources.root()
    folder = root / "build-python"
    generator = ["-G", "Ninja"] if shutil.which("ninja") and not folder.exists() else []
    launcher = "ccache" if shutil.which("ccache") else ""
    subprocess.run(["cmake", "-S", str(root), "-B", str(folder), *generator,
                    f"-DCMAKE_CXX_COMPILER_LAUNCHER={launcher}", "-DPGHI_BUILD_SERVICE=OFF",
                    "-DPGHI_BUILD_PYTHON=ON", *os.environ.get("CMAKE_ARGS", "").split()],
                   check=True)
    subprocess.run(["cmake", "--build", str(folder), "--target", "pghi_python", "--parallel",
                    str(len(os.sched_getaffinity(0)))], check=True)
    return folder / "lib" / LIBRARY


def add_core(package: Path) -> Path | None:
    """Returns the library's place in the package, if it could be built."""
    wanted = os.environ.get("PGHI_WHEEL_CORE")
    if wanted == "no":
        return None
    try:
        built = compile_core()
    except (OSError, subprocess.CalledProcessError) as error:
        if wanted == "yes":
            raise
        print(f"pghi: the core cannot be built, so only the client is installed: {error}",
              file=sys.stderr)
        return None
    (package / "lib").mkdir(exist_ok=True)
    # A process that has loaded the old file would crash if that were overwritten.
    (package / "lib" / LIBRARY).unlink(missing_ok=True)
    return Path(shutil.copy(built, package / "lib"))


def wheel_tool(*arguments: object) -> None:
    subprocess.run([sys.executable, "-m", "wheel", *map(str, arguments)], check=True)


def build_wheel(wheel_directory: str, config_settings: Any = None,
                metadata_directory: str | None = None) -> str:
    destination = Path(wheel_directory).resolve()
    with inside_a_copy():
        wheel_tool("unpack", Path("client", build_meta.build_wheel("client")), "-d", "unpacked")
        [root] = Path("unpacked").iterdir()
        [metadata] = root.glob("*.dist-info")
        if library := add_core(root / "pghi"):
            # The library does not depend on the version of Python.
            platform = pghi_bundle.bundle(library, metadata / "licenses")
            text = (metadata / "WHEEL").read_text().replace("Purelib: true", "Purelib: false")
            (metadata / "WHEEL").write_text(re.sub("Tag: .*", f"Tag: py3-none-{platform}", text))
        Path("packed").mkdir()
        wheel_tool("pack", root, "-d", "packed")
        [wheel] = Path("packed").iterdir()
        shutil.copy(wheel, destination)
    return wheel.name


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: Any = None) -> str:
    destination = str(Path(metadata_directory).resolve())
    with inside_a_copy():
        return str(build_meta.prepare_metadata_for_build_wheel(destination))


def build_editable(wheel_directory: str, config_settings: Any = None,
                   metadata_directory: str | None = None) -> str:
    destination = str(Path(wheel_directory).resolve())
    add_core(PROJECT / "pghi")
    with inside(PROJECT):
        return str(build_meta.build_editable(destination, config_settings))


def build_sdist(sdist_directory: str, config_settings: Any = None) -> str:
    with tempfile.TemporaryDirectory() as folder:
        metadata = Path(folder, prepare_metadata_for_build_wheel(folder))
        return pghi_sources.pack(metadata, Path(sdist_directory)).name
