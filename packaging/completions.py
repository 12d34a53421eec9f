"""Completion of subcommands, flags, their choices and files, for bash, zsh and fish."""
from __future__ import annotations

import re
from shlex import quote
from typing import Iterator

from help_text import Entry, Help


def _takes_value(flag: Entry) -> bool:
    return bool(flag.value) and not flag.value.startswith("[")  # The latter may be left out.


def _bash_cases(page: Help) -> Iterator[str]:
    yield "    case $prev in"
    for flag in filter(_takes_value, page.flags):
        action = "_filedir" if flag.may_take_file else f"offer={quote(' '.join(flag.choices))}"
        yield f"      {'|'.join(flag.names)}) {action} ;;"
    flags = quote(" ".join(name for flag in page.flags for name in flag.names))
    commands = quote(" ".join(other.words[-1] for other in page.subcommands))
    rest = "_filedir" if "Positionals" in page.sections else f"offer={commands}"
    yield f"      *) if [[ $cur == -* ]]; then offer={flags}; else {rest}; fi ;;"
    yield "    esac ;;"


def bash(program: Help) -> Iterator[str]:
    function = "_" + program.words[0].replace("-", "_")
    yield f"{function}() {{\n  local cur prev words cword split offer="
    yield "  _init_completion -s || return"
    yield '  case $cword:${words[1]} in\n  1:*)'
    yield from _bash_cases(program)
    for page in program.subcommands or [program]:
        yield f"  *:{page.words[-1] if program.subcommands else '*'})"
        yield from _bash_cases(page)
    yield '  esac\n  [[ -z $offer ]] || mapfile -t COMPREPLY < <(compgen -W "$offer" -- "$cur")'
    yield f"}}\ncomplete -F {function} {program.words[0]}"


def _zsh_arguments(page: Help) -> str:
    specs = []
    for flag in page.flags:
        action = "_files" if flag.may_take_file else f"({' '.join(flag.choices)})"
        text = re.sub(r"([\[\]\\])", r"\\\1", flag.text)
        for name in flag.names:
            joint = "=" if name.startswith("--") else "+"
            specs.append(f"{name}{joint}[{text}]:{flag.value}:{action}" if _takes_value(flag)
                         else f"{name}[{text}]")
    if "Positionals" in page.sections:
        specs.append("*:file:_files")
    if page.subcommands:
        specs.append(f"1:command:({' '.join(other.words[-1] for other in page.subcommands)})")
    return " \\\n    ".join(["  _arguments", *map(quote, specs)])


def zsh(program: Help) -> Iterator[str]:
    yield f"#compdef {program.words[0]}\ncase $CURRENT:$words[2] in\n2:*)"
    yield _zsh_arguments(program) + " ;;"
    for page in program.subcommands:
        yield f"*:{page.words[-1]})\n  shift words\n  (( CURRENT-- ))\n{_zsh_arguments(page)} ;;"
    yield "esac" if program.subcommands else f"*)\n{_zsh_arguments(program)} ;;\nesac"


def fish(program: Help) -> Iterator[str]:
    start = f"complete -c {program.words[0]}"
    for page in program.subcommands:
        yield f"{start} -n __fish_use_subcommand -f -a {page.words[-1]} -d {quote(page.summary)}"
    for page in [program, *program.subcommands]:
        condition = (f" -n '__fish_seen_subcommand_from {page.words[-1]}'" if page is not program
                     else " -n __fish_use_subcommand" if program.subcommands else "")
        for flag in page.flags:
            names = " ".join(f"-l {name[2:]}" if name.startswith("--") else f"-s {name[1:]}"
                             for name in flag.names)
            value = ("" if not _takes_value(flag) else " -r" if flag.may_take_file
                     else f" -x -a {quote(' '.join(flag.choices))}")
            yield f"{start}{condition} {names}{value} -d {quote(flag.text)}"
