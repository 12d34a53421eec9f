"""Runs clang-tidy on every C++ file that has not already passed exactly as it is now.

A pass is remembered under a digest of the file, the project headers that it includes, and the
configuration. A new machine remembers none, and so checks everything.
"""
from __future__ import annotations

import hashlib
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "pghi-tidy"
INCLUDE = re.compile(r'^\s*(?:#include ["<]|import ")([^">]+)', re.MULTILINE)
FOLDERS = [ROOT, ROOT / "core/include", ROOT / "client/include", ROOT / "proto"]


def collect(path: Path, found: set[Path]) -> set[Path]:
    found.add(path)
    for name in INCLUDE.findall(path.read_text()):
        for folder in FOLDERS:
            header = folder / re.sub(r"(\.grpc)?\.pb\.h$", ".proto", name)
            if header.is_file() and header not in found:
                collect(header, found)
    return found


def check(name: str) -> bool:
    inputs = sorted(collect(ROOT / name, {ROOT / ".clang-tidy"}))
    stamp = PASSED / hashlib.sha256(b"\0".join(path.read_bytes() for path in inputs)).hexdigest()
    if stamp.exists():
        return True
    # One of Highway's targets shows all that there is to see.
    run = subprocess.run(["clang-tidy", "--quiet", "-p", "build", name,
                          "--extra-arg=-DHWY_COMPILE_ONLY_STATIC"],
                         cwd=ROOT, capture_output=True, text=True)
    if run.returncode:
        print(run.stdout or run.stderr, flush=True)
    else:
        stamp.touch()
    return run.returncode == 0


def main() -> int:
    PASSED.mkdir(parents=True, exist_ok=True)
    names = subprocess.check_output(
        ["git", "ls-files", "--cached", "--others", "--exclude-standard", "*.cc"],
        cwd=ROOT, text=True).split()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(check, names))
    print(f"clang-tidy: {sum(results)} of {len(results)} files are clean")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
