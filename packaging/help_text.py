"""Reads a program's --help, from which its manual pages and completions are made."""
from __future__ import annotations

import dataclasses
import re
import subprocess
from pathlib import Path

# A name and its details, then a description on the same line or on the next.
ENTRY = re.compile(r"^  (\S+)((?: \S+)*)(?: *\n {8,}| {2,}| *$)(.*)$", re.MULTILINE)
SECTION = re.compile(r"^(\S.*):\n((?:  .*\n)+)", re.MULTILINE)
# Besides the flags that take a NAME, these begin their description with their choices.
LISTING_CHOICES = ("--window", "--sample-format", "--row-order")
NUMBERS = ("INT", "UINT", "FLOAT", "SIZE")


@dataclasses.dataclass
class Entry:
    """A flag, an argument or a subcommand."""

    names: list[str]
    value: str  # What a flag takes, such as INT; empty for a switch.
    default: str
    variable: str
    required: bool
    choices: list[str]
    text: str

    @property
    def may_take_file(self) -> bool:
        return bool(self.value) and self.value not in NUMBERS and not self.choices


@dataclasses.dataclass
class Help:
    words: list[str]  # Such as pghi and invert.
    summary: str
    usage: str
    sections: dict[str, list[Entry]]
    examples: list[str]
    subcommands: list[Help]

    @property
    def flags(self) -> list[Entry]:
        return [entry for entries in self.sections.values() for entry in entries
                if entry.names[0].startswith("-")]


def _first(pattern: str, text: str) -> str:
    found = re.search(pattern, text)
    return found[1] if found else ""


def _entry(names: str, details: str, text: str) -> Entry:
    value = _first(r"^ (\[?[A-Z]+\]?)", details.replace(" REQUIRED", ""))
    choices = re.findall(r"[\w-]+", _first(r"\{(.*)\}", details))
    if value == "NAME" or names in LISTING_CHOICES:
        choices = _first(r"^([\w -]*)", text).split()
    return Entry(names.split(","), value, _first(r"=(\S+)", details), _first(r"Env:(\w+)", details),
                 "REQUIRED" in details, choices, text)


def read(program: Path, *subcommand: str) -> Help:
    text = subprocess.check_output([str(program), *subcommand, "--help"], text=True)
    bodies = dict(SECTION.findall(text))
    examples = [line.strip() for line in bodies.pop("Examples", "").splitlines()]
    sections = {title: [_entry(*parts) for parts in ENTRY.findall(body)]
                for title, body in bodies.items()}
    return Help([program.name, *subcommand], text.partition("\n")[0].rstrip("."),
                _first(r"Usage: (.*)", text), sections, examples,
                [read(program, entry.names[0]) for entry in sections.pop("Subcommands", [])])
