"""Adds what Debian expects to the trees that CPack has staged: debian.py FOLDER VERSION MAINTAINER.

FOLDER holds a tree for each component. Manual pages, completions and the server's settings are made
from the staged programs' own --help, so they cannot fall behind.
"""
from __future__ import annotations

import email.utils
import gzip
import os
import sys
import time
from pathlib import Path

import completions
import help_text
import manual_pages

LICENSE = Path(__file__).resolve().parents[1] / "LICENSE"
PACKAGES = {"programs": "pghi", "dev": "libpghi-dev"}
# These are compiled into the programs, and come with no package that ours depends on.
HEADER_ONLY = ("libcli11-dev", "libstb-dev", "nlohmann-json3-dev")
NOW = int(os.environ.get("SOURCE_DATE_EPOCH", time.time()))


def write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    content = text.encode()
    path.write_bytes(gzip.compress(content, mtime=0) if path.suffix == ".gz" else content)


def add_notices(folder: Path, package: str, version: str, maintainer: str) -> None:
    # Debian wants the text of a common licence named, and not repeated.
    terms = LICENSE.read_text().partition("\n---")[0].replace(
        "ends this file", "is in /usr/share/common-licenses/Apache-2.0")
    write(folder / "copyright", terms)
    write(folder / "changelog.gz",
          f"pghi ({version}) stable; urgency=medium\n\n  * Version {version} of {package}.\n\n"
          f" -- {maintainer}  {email.utils.formatdate(NOW).replace('-0000', '+0000')}\n")


def add_manuals(root: Path, version: str) -> None:
    share = root / "usr/share"
    programs = [help_text.read(root / "usr/bin" / name) for name in ("pghi", "pghi-server")]
    date = time.strftime("%Y-%m-%d", time.gmtime(NOW))
    for program in programs:
        for page in [program, *program.subcommands]:
            write(share / f"man/man1/{'-'.join(page.words)}.1.gz",
                  manual_pages.manual_page(page, programs, version, date))
        name = program.words[0]
        for path, make in ((f"bash-completion/completions/{name}", completions.bash),
                           (f"zsh/vendor-completions/_{name}", completions.zsh),
                           (f"fish/vendor_completions.d/{name}.fish", completions.fish)):
            write(share / path, "\n".join(make(program)) + "\n")
    write(root / "etc/default/pghi-server", manual_pages.server_settings(programs[1]))


def main(folder: str, version: str, maintainer: str) -> None:
    os.umask(0o022)
    for component, package in PACKAGES.items():
        add_notices(Path(folder, component, "usr/share/doc", package), package, version, maintainer)
    programs = Path(folder, "programs")
    for package in HEADER_ONLY:
        write(programs / f"usr/share/doc/pghi/notices/{package}",
              Path(f"/usr/share/doc/{package}/copyright").read_text())
    add_manuals(programs, version)


if __name__ == "__main__":
    main(*sys.argv[1:])
