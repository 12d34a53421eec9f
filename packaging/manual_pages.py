"""A manual page for each program and subcommand, and the file of the server's settings."""
from __future__ import annotations

import textwrap
from typing import Iterator

from help_text import Entry, Help

EXIT_STATUS = {
    "pghi": "0 when it is done, 2 for bad usage or input, and 1 for anything else.",
    "pghi-server": "0 after SIGTERM or SIGINT, 2 for a bad setting, and 1 for anything else."}


def _text(words: str) -> str:
    """So that roff prints it as it is."""
    return "\\&" + words.replace("\\", "\\e").replace("-", "\\-").replace("'", "\\(aq")


def _described(entry: Entry) -> str:
    parts = [entry.text or "One of " + ", ".join(entry.choices),
             f"(default: {entry.default})" if entry.default else "",
             "(required)" if entry.required else ""]
    return " ".join(filter(None, parts))


def _reference(page: Help) -> str:
    return f".BR {_text('-'.join(page.words))} (1)"


def _lines(page: Help, others: list[Help], version: str, date: str) -> Iterator[str]:
    name = "-".join(page.words)
    yield f'.TH {name.upper()} 1 {date} "pghi {version}" "pghi manual"\n.nh\n.ad l'
    yield f".SH NAME\n{name} \\- {_text(page.summary[0].lower() + page.summary[1:])}"
    yield f".SH SYNOPSIS\n{_text(page.usage)}"
    if page.subcommands:
        yield ".SH COMMANDS"
        for other in page.subcommands:
            yield f".TP\n{_reference(other)}\n{_text(other.summary)}"
    for title, entries in page.sections.items():
        titles = {"Positionals": ".SH ARGUMENTS", "Options": ".SH OPTIONS"}
        yield titles.get(title, f".SS {title}")
        for entry in entries:
            yield f".TP\n\\fB{_text(', '.join(entry.names))}\\fR \\fI{entry.value}\\fR"
            yield _text(_described(entry))
            if entry.variable:
                yield f".br\nEnvironment: \\fB{entry.variable}\\fR"
    if page.examples:
        yield ".SH EXAMPLES"
        yield from (f".HP\n{_text(example)}" for example in page.examples)
    yield f".SH EXIT STATUS\n{EXIT_STATUS[page.words[0]]}"
    if name == "pghi-server":
        yield ".SH FILES\n.TP\n.I /etc/default/pghi\\-server\nThe settings of the systemd service."
    yield ".SH SEE ALSO"
    yield from (_reference(other) + "," for other in others if other is not page)
    yield "and the manual in\n.IR /usr/share/doc/pghi ."


def manual_page(page: Help, others: list[Help], version: str, date: str) -> str:
    return "\n".join(_lines(page, others, version, date)) + "\n"


def server_settings(server: Help) -> str:
    """For /etc/default/pghi-server. All are comments, so the program keeps its defaults."""
    lines = ["# Settings of the pghi-server service. To change one, take away its # and give it a",
             "# value. Then run: systemctl restart pghi-server"]
    for flag in server.flags:
        if flag.variable:
            lines += ["", *textwrap.wrap(_described(flag), 80, initial_indent="# ",
                                         subsequent_indent="# "),
                      f"#{flag.variable}={flag.default}"]
    return "\n".join(lines) + "\n"
