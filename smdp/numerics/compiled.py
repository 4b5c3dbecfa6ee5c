"""Compilation of the loops in which each step needs the one before, which numpy cannot vectorize.

A new install waits for every line that is compiled. So a loop fills arrays that its Python caller has made,
and calls few of numpy's functions: each brings a part of numba's library to compile with it.
"""

import logging
import multiprocessing
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from smdp import __version__
from smdp.numerics import compiling

Function = TypeVar("Function", bound=Callable[..., Any])

TRIED = (0, 62) <= numba.version_info.short <= (0, 68)
"""Whether ``pipeline.py`` is known to work with this numba. Any other compiles more slowly."""


def compiled(function: Function) -> Function:
    """Compile on first use, and keep the machine code on disk for later runs."""
    return _compiled(function, inline=False)


def inlined(function: Function) -> Function:
    """Compile into each caller: for small functions of arrays inside a hot loop."""
    return _compiled(function, inline=True)


class _OptionalCache(FunctionCache):
    """A full or unreadable disk costs a run its time, and not its answer."""

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        """numba looks only at the function's own file, and what it saved outlives an upgrade."""
        return *super()._index_key(sig, codegen), __version__, _digest(self._py_func)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(OSError):
            if not TRIED:
                return super().load_overload(sig, target_context)
            # numba would first import all that it can compile. Machine code needs only its memory manager.
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError:
            _warn_of_no_cache()


@cache
def _digest(function: Callable[..., Any]) -> str:
    """Of what goes into a function's machine code: its file, the numbers that it names, and its callees."""
    digest = sha256(_file_digest(function.__code__.co_filename))
    for name in function.__code__.co_names:
        value = function.__globals__.get(name)
        if isinstance(value, int | float):
            digest.update(repr(value).encode())
        elif (callee := getattr(value, "py_func", function)) is not function:
            digest.update(_digest(callee).encode())
    return digest.hexdigest()


@cache
def _file_digest(path: str) -> bytes:
    return sha256(Path(path).read_bytes()).digest()


class _Announcer(event.Listener):
    def on_start(self, started: Any) -> None:
        if (module := started.data["dispatcher"].py_func.__module__).startswith("smdp."):
            compiling.announce(module.removeprefix("smdp."))

    def on_end(self, ended: Any) -> None:
        if ended.data["dispatcher"].py_func.__module__.startswith("smdp."):
            compiling.announce(None)


event.register("numba:compile", _Announcer())


def _compiled(function: Function, inline: bool) -> Function:
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher: Any
    if TRIED and not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        from smdp.numerics.pipeline import Dispatcher

        dispatcher = Dispatcher(function, forceinline=inline, **options)
    else:
        dispatcher = numba.njit(inline="always" if inline else "never", **options)(function)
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
