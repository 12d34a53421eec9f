"""Puts a message of the core into the keywords of the function that was called.

The core names fields of the protocol, as in "transform.hop". A message states what is wrong, and
then gives advice in clauses that semicolons set apart.
"""
from __future__ import annotations

import contextlib
import functools
import re
from typing import Iterator, Mapping

from ._errors import NoMemoryError, PghiError
from ._fields import GROUPS
from ._requests import keywords_of

# For each field that a function lets its caller set, the keyword.
Vocabulary = Mapping[str, str]

_NAMES = sorted({name for fields in GROUPS.values() for name in fields})
_FIELD = re.compile(rf"\b(?:{'|'.join(GROUPS)})\.({'|'.join(_NAMES)})\b")
_LIST = re.compile(rf"{_FIELD.pattern}(?:(?:, | and | or ){_FIELD.pattern})+(?= against|;|$)")
_ASIDE = re.compile(r" \([^()]*\)")


@functools.lru_cache(maxsize=None)
def vocabulary_of(call: str) -> Vocabulary:
    return {**{name: name for name in keywords_of(call)}, "window_samples": "window"}


def in_keywords(text: str, vocabulary: Vocabulary) -> str:
    """Advice that the caller could not follow is left out."""
    def possible(part: str) -> bool:
        return all(name in vocabulary for name in _FIELD.findall(part))

    def shortened(listed: re.Match[str]) -> str:
        kept = [field[0] for field in _FIELD.finditer(listed[0]) if possible(field[0])]
        if possible(listed[0]) or not kept:
            return listed[0]
        return " and ".join(filter(None, [", ".join(kept[:-1]), kept[-1]]))

    text = _LIST.sub(shortened, text.replace(" through ReconstructStream", ""))
    text = text.replace("have `pghi identify`", "have pghi.identify")
    fact, *advice = text.split("; ")
    fact = _ASIDE.sub(lambda aside: aside[0] if possible(aside[0]) else "", fact)
    kept = [clause for clause in advice if possible(clause)]
    if len(kept) < len(advice):
        kept = [re.sub("^else,? ", "", clause) for clause in kept]
        kept.append("pghi.invert has more options")
    subject, colon, rest = fact.partition(": ")
    text = "; ".join([vocabulary.get(subject, subject) + colon + rest, *kept])
    return _FIELD.sub(lambda field: vocabulary.get(field[1], field[1].replace("_", " ")), text)


@contextlib.contextmanager
def errors_in(vocabulary: Vocabulary) -> Iterator[None]:
    try:
        yield
    except PghiError as error:
        error.args = (in_keywords(str(error), vocabulary),)
        raise
    except MemoryError as error:
        raise NoMemoryError() from error
