"""Compilation of the loops in which each step needs the one before, which numpy cannot vectorize."""

import logging
import multiprocessing
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, Literal, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile on first use, and keep the machine code on disk for later runs."""
    return _compiled(function, "never")


def inlined(function: Function) -> Function:
    """Compile into each caller: for small functions of arrays inside a hot loop."""
    return _compiled(function, "always")


class _OptionalCache(FunctionCache):
    """A full or unreadable disk costs a run its time, and not its answer."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(OSError):
            return super().load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError:
            _warn_of_no_cache()


def _compiled(function: Function, inline: Literal["never", "always"]) -> Function:
    dispatcher: Any = numba.njit(nogil=True, error_model="numpy", inline=inline)(function)
    try:
        dispatcher._cache = _OptionalCache(function)
    except (RuntimeError, OSError):  # numba has found no folder that it may write to.
        _warn_of_no_cache()
    return cast(Function, dispatcher)


@cache
def _warn_of_no_cache() -> None:
    if multiprocessing.parent_process() is None:
        logging.getLogger("smdp").warning(
            "Note: compiled code cannot be saved here, so every run compiles it again. "
            "To keep it, set NUMBA_CACHE_DIR to a folder that you can write to."
        )
