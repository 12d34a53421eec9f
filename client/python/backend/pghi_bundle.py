"""Makes the core's library self-contained, by putting the libraries that it needs beside it.

Debian has no archives of these, so they are copied. Each gets a name of its own, so that neither it
nor the copy of another extension, such as torch's libgomp, is ever loaded in the other's place.
"""
from __future__ import annotations

import hashlib
import os
import platform
import re
import shutil
import subprocess
from pathlib import Path

RUNTIME = ("ld-linux", "libc.so", "libgcc_s.so", "libm.so", "libstdc++.so")
# Debian's packages whose code is inside the library, or beside it. LICENSE lists them too.
PACKAGES = ("libeigen3-dev", "libfftw3-dev", "libfmt-dev", "libgomp1", "libhwy-dev", "libsoxr-dev",
            "libyaml-dev", "nlohmann-json3-dev")
LICENCES = ("Apache-2.0", "GPL-2", "GPL-3", "LGPL-2.1", "MPL-2.0")
# Every system from this glibc on has the C++ runtime of GCC 12, whose symbols go up to this one.
GLIBC_WITH_GCC_12, GLIBCXX_OF_GCC_12 = 35, 30


def output(*command: object) -> str:
    return subprocess.check_output(list(map(str, command)), text=True)


def copy_dependencies(library: Path) -> list[Path]:
    """Returns the library and the copies."""
    names = {}
    for name, path in re.findall(r"^\s*(\S+) => (/\S+)", output("ldd", library), re.MULTILINE):
        if not name.startswith(RUNTIME):
            digest = hashlib.sha256(Path(path).read_bytes()).hexdigest()[:8]
            names[name] = name.replace(".so", f"-pghi-{digest}.so", 1)
            shutil.copy(path, library.with_name(names[name]))
    files = [library, *map(library.with_name, names.values())]
    for file in files:
        # One change at a time, since patchelf 0.14 can damage a file that is given several.
        output("patchelf", "--set-soname", file.name, file)
        for name in output("patchelf", "--print-needed", file).split():
            if name in names:
                output("patchelf", "--replace-needed", name, names[name], file)
        # Unlike the newer kind of search path, this one comes before LD_LIBRARY_PATH.
        output("patchelf", "--force-rpath", "--set-rpath", "$ORIGIN", file)
    return files


def copy_notices(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    for package in PACKAGES:
        shutil.copy(f"/usr/share/doc/{package}/copyright", folder / f"{package}.copyright")
    for name in LICENCES:
        shutil.copy(f"/usr/share/common-licenses/{name}", folder)
    (folder / "SOURCES").write_text(
        "Besides pghi, this wheel holds builds of these Debian source packages, which\n"
        "`apt-get source NAME=VERSION` fetches.\n\n"
        + output("dpkg-query", "-W", "-f", "${source:Package}=${source:Version}\n", *PACKAGES))


def oldest_glibc(files: list[Path]) -> int:
    """The minor version that a system needs."""
    versions = output("readelf", "--version-info", *files)
    glibc, glibcxx = (max(map(int, re.findall(prefix + r"\.(\d+)", versions)))
                      for prefix in (r"GLIBC_2", r"GLIBCXX_3\.4"))
    if glibcxx > GLIBCXX_OF_GCC_12:
        return int(str(os.confstr("CS_GNU_LIBC_VERSION")).split(".")[1])
    return max(glibc, GLIBC_WITH_GCC_12)


def bundle(library: Path, notices: Path) -> str:
    """Returns the wheel's platform tag.

    Without patchelf or Debian's notices, the library goes on using this machine's own.
    """
    if not shutil.which("patchelf") or not all(
            Path(f"/usr/share/doc/{package}/copyright").is_file() for package in PACKAGES):
        return f"linux_{platform.machine()}"
    output("strip", "--strip-unneeded", library)
    copy_notices(notices)
    return f"manylinux_2_{oldest_glibc(copy_dependencies(library))}_{platform.machine()}"
