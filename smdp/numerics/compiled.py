"""Compilation of the loops in which each step needs the one before, which numpy cannot vectorize.

A new install waits for every line that is compiled. So a loop fills arrays that its Python caller has made,
and calls few of numpy's functions: each brings a part of numba's library to compile with it.

Only what numba documents is used: ``njit``, ``overload``, ``structref`` and the setting of its cache folder.
"""

import logging
import multiprocessing
from collections.abc import Callable
from functools import cache, wraps
from hashlib import sha256
from threading import Lock
from time import perf_counter
from typing import Any, TypeVar, cast

import numba
from numba.experimental import structref
from numba.extending import overload

from smdp.numerics import compiling
from smdp.numerics.code_cache import CodeFolder, source_digest

Function = TypeVar("Function", bound=Callable[..., Any])
Class = TypeVar("Class", bound=type)

QUICK_SECONDS = 0.002
"""A call that is quicker has compiled nothing.

Asking numba after each would slow a small solve by a fifth.
"""

_OPTIONS: Any = {"nogil": True, "error_model": "numpy"}
_CONFIG: Any = numba.config
_SETTING_UP = Lock()


def compiled(function: Function) -> Function:
    """Compile on first use, and keep the machine code on disk for later runs."""
    return _compiled(function, _OPTIONS)


def inlined(function: Function) -> Function:
    """Compile into each caller: for small functions of arrays inside a hot loop."""
    return _compiled(function, _OPTIONS | {"forceinline": True})


def compilable(function: Function) -> Function:
    """Let compiled code call this function. Called from Python, it runs as the plain Python that it is."""
    overload(function, jit_options=_OPTIONS, strict=False)(lambda *_, **__: function)
    return function


def by_reference(cls: Class) -> Class:
    """Let compiled code make an object of this dataclass, and hand it on as one pointer.

    A tuple of many arrays would be copied, and the references to each array counted, at every call.
    """
    structref.define_constructor(cls, _Reference, list(cls.__annotations__))
    return cls


@structref.register
class _Reference(numba.types.StructRef):
    def __init__(self, fields: Any) -> None:
        super().__init__(fields)
        # The full name spells out every record, and would go into the name of each function that takes it.
        self.name = f"Reference_{sha256(str(self).encode()).hexdigest()[:16]}"


def _compiled(function: Function, options: Any) -> Function:
    if _CONFIG.DISABLE_JIT:
        return function
    machine_code = _MachineCode(function)

    @wraps(function)
    def from_python(*arguments: Any, **keywords: Any) -> Any:
        return machine_code.run(arguments, keywords)

    # A compiled caller takes in the function itself, and so saves it with its own code.
    overload(from_python, jit_options=options, strict=False)(lambda *_, **__: function)
    return cast(Function, from_python)


class _MachineCode:
    """A function as Python calls it: loaded from its folder if that is whole, and else compiled."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        # Read now: by the first call an upgrade may have replaced the files that this process has loaded.
        self._source = source_digest(function)
        self._dispatcher: Any = None
        self._folder: CodeFolder | None = None
        self._is_saved, self._signatures = False, 0

    def run(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        if self._dispatcher is None:
            self._set_up()
        announced = not (self._is_saved or self._signatures)
        if announced:
            compiling.announce(self._function.__module__)
        began = perf_counter()
        try:
            return self._dispatcher(*arguments, **keywords)
        except OSError:  # Compiled code opens no file, so it is the cache that could not be written.
            self._go_without_cache()
            return self._dispatcher(*arguments, **keywords)
        finally:
            if announced:
                compiling.announce(None)
            if perf_counter() - began > QUICK_SECONDS:
                self._note_new_code()

    def _note_new_code(self) -> None:
        if (signatures := len(self._dispatcher.signatures)) != self._signatures:
            self._signatures = signatures
            if self._folder is not None:
                self._folder.record_checksum()

    def _set_up(self) -> None:
        with _SETTING_UP:
            users_folder = _CONFIG.CACHE_DIR
            try:
                self._folder = CodeFolder.of(self._function, self._source, users_folder)
                self._is_saved = self._folder.keep_if_whole()
                _CONFIG.CACHE_DIR = str(self._folder.path)
                self._dispatcher = numba.njit(cache=True, **_OPTIONS)(self._function)
            except (OSError, RuntimeError):  # The second: there is no home folder, or no source file.
                self._go_without_cache()
            finally:
                _CONFIG.CACHE_DIR = users_folder

    def _go_without_cache(self) -> None:
        _warn_of_no_cache()
        self._folder, self._dispatcher = None, numba.njit(**_OPTIONS)(self._function)


@cache
def _warn_of_no_cache() -> None:
    if multiprocessing.parent_process() is None:
        logging.getLogger("smdp").warning(
            "Note: compiled code cannot be saved here, so every run compiles it again. "
            "To keep it, set NUMBA_CACHE_DIR to a folder that you can write to."
        )
