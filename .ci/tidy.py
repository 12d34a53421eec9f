"""Runs clang-tidy on every C++ file that has not already passed exactly as it is now.

A pass is remembered under a digest of the file, the project headers that it includes, and the
configuration. A new machine remembers none, and so checks everything.

Nearly all of clang-tidy's time goes into the libraries' headers. So files with the same flags are
joined and checked together. Only if that fails are they taken apart, down to single files, whose
findings are printed.
"""
from __future__ import annotations

import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "pghi-tidy"
INCLUDE = re.compile(r'^\s*(?:#include ["<]|import ")([^">]+)', re.MULTILINE)
FOLDERS = [ROOT, ROOT / "core/include", ROOT / "client/include", ROOT / "proto"]
# A constant, type or function that is defined at the left margin. Two files that define the same
# name cannot be joined.
DEFINITION = re.compile(r"^(?!namespace|HWY_|TEST|PGHI_)\w[^(={\n]*?(?<![:\w])(\w+)"
                        r"(?:\(| =| final| [:{])", re.MULTILINE)
MOST_JOINED = 12


def collect(path: Path, found: set[Path]) -> set[Path]:
    found.add(path)
    for name in INCLUDE.findall(path.read_text()):
        for folder in FOLDERS:
            header = folder / re.sub(r"(\.grpc)?\.pb\.h$", ".proto", name)
            if header.is_file() and header not in found:
                collect(header, found)
    return found


@functools.cache  # A file that changes during its check must not pass as it is afterwards.
def stamp(name: str) -> Path:
    inputs = sorted(collect(ROOT / name, {ROOT / ".clang-tidy"}))
    return PASSED / hashlib.sha256(b"\0".join(path.read_bytes() for path in inputs)).hexdigest()


def flags_of_files() -> dict[str, list[str]]:
    flags = {}
    for entry in json.loads((ROOT / "build/compile_commands.json").read_text()):
        # clang cannot read GCC's precompiled headers. Without them, a missing include shows.
        words = shlex.split(re.sub(r"-Winvalid-pch -include \S+", "", entry["command"]))
        joined = "/Unity/" in entry["file"]
        for file in INCLUDE.findall(Path(entry["file"]).read_text()) if joined else [entry["file"]]:
            flags[os.path.relpath(file, ROOT)] = words[1:words.index("-o")]
    return flags


FLAGS = flags_of_files()


def groups_of(names: list[str]) -> list[list[str]]:
    groups: list[tuple[list[str], set[str]]] = []
    for name in names:
        defined = set(DEFINITION.findall((ROOT / name).read_text()))
        for members, taken in groups:
            if (name in FLAGS and FLAGS.get(members[0]) == FLAGS[name]
                    and len(members) < MOST_JOINED and not defined & taken):
                members.append(name)
                taken |= defined
                break
        else:
            groups.append(([name], defined))
    return [members for members, _ in groups]


def tidy(*arguments: str) -> subprocess.CompletedProcess[str]:
    # One of Highway's targets shows all that there is to see.
    return subprocess.run(["clang-tidy", "--quiet", "--extra-arg=-DHWY_COMPILE_ONLY_STATIC",
                           "--extra-arg=-Wno-unknown-warning-option", *arguments],
                          cwd=ROOT, capture_output=True, text=True)


def check(names: list[str]) -> None:
    if len(names) == 1:  # A file that this build leaves out gets the flags of a neighbour.
        flags = FLAGS.get(names[0]) or max(FLAGS.items(), key=lambda entry: len(
            os.path.commonprefix([entry[0], names[0]])))[1]
        run = tidy(names[0], "--", *flags)
    else:
        with tempfile.NamedTemporaryFile("w", suffix=".cc", dir=ROOT / "build") as joined:
            joined.write("".join((ROOT / name).read_text() for name in names))
            joined.flush()
            run = tidy(f"--config-file={ROOT / '.clang-tidy'}", joined.name, "--", *FLAGS[names[0]])
    if run.returncode == 0:
        for name in names:
            stamp(name).touch()
    elif len(names) == 1:
        print(run.stdout or run.stderr, flush=True)
    else:
        check(names[:len(names) // 2])
        check(names[len(names) // 2:])


def main() -> int:
    PASSED.mkdir(parents=True, exist_ok=True)
    names = subprocess.check_output(
        ["git", "ls-files", "--cached", "--others", "--exclude-standard", "*.cc"],
        cwd=ROOT, text=True).split()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(check, groups_of([name for name in names if not stamp(name).exists()])))
    clean = sum(stamp(name).exists() for name in names)
    print(f"clang-tidy: {clean} of {len(names)} files are clean")
    return 0 if clean == len(names) else 1


if __name__ == "__main__":
    sys.exit(main())
