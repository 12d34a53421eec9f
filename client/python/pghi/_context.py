"""Carries the caller's context variables, which may hold its trace, to another thread."""
from __future__ import annotations

import contextvars
from typing import Any, Callable, TypeVar

T = TypeVar("T")


def in_context(function: Callable[..., T], /, *arguments: Any, **options: Any) -> Callable[[], T]:
    context = contextvars.copy_context()
    return lambda: context.run(function, *arguments, **options)
