"""How kernels are compiled and cached."""

import gc
import hashlib
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable
from numpy.typing import NDArray

from misfault.runtime.child import child_environment, cores

Floats: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]
Record: TypeAlias = Any  # one row of a structured array, its fields read as attributes
Records: TypeAlias = Any

# A literal 0 has a type of its own, and a part that is given one is compiled a second time.
ZERO = cast(int, np.int64(0))

Function = TypeVar("Function", bound=Callable[..., Any])

# Fast math without its "no NaN, no infinity" promises, so that a check for either still works.
_OPTIONS: dict[str, Any] = {"fastmath": {"contract", "reassoc", "arcp", "nsz"}, "error_model": "numpy"}
_fingerprints: dict[int, str] = {}


def part(function: Function) -> Function:
    """A piece of a kernel: compiled into the kernels that call it, and plain Python for everyone else.

    Define it above its callers. It may not allocate, which spares it the counting of references.
    """
    _fingerprints[id(function)] = fingerprint(function)
    # A part left as a call is one copy in the process that compiles, and another, rounding differently, in the cache.
    return cast(Function, register_jitable(_nrt=False, forceinline=True, no_cfunc_wrapper=True, **_OPTIONS)(function))


def fingerprinted(used: Any, maker: Callable[..., Any]) -> Any:
    """Something other than a part that kernels use. They are compiled again when the file of `maker` changes."""
    _fingerprints[id(used)] = fingerprint(maker)
    return used


def kernel(function: Function) -> Function:
    """A compiled function that Python calls. It is cached on disk and releases the interpreter lock."""
    # numba would reuse its cache after a change to a part in another file. The cache is named after the function.
    function.__qualname__ += "_" + fingerprint(function)[:12]
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder can be written to
        return cast(Function, numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function))


def fingerprint(function: Callable[..., Any]) -> str:
    """A hash of the function's file, and of the parts and constants that it uses from anywhere."""
    digest = hashlib.sha256(_source(function.__code__.co_filename) + _source(__file__))
    for name in function.__code__.co_names:
        used = function.__globals__.get(name)
        if id(used) in _fingerprints:
            digest.update(_fingerprints[id(used)].encode())
        elif isinstance(used, np.ndarray):
            digest.update(used.tobytes())
        elif isinstance(used, int | float | np.number):
            digest.update(repr(used).encode())
    return digest.hexdigest()


@cache
def _source(file: str) -> bytes:
    return Path(file).read_bytes()


class _Compilations(event.Listener):  # type: ignore[misc]
    def __init__(self, announce: Callable[[], None]) -> None:
        self.pending, self.depth, self.collects = [announce], 0, gc.isenabled()

    def on_start(self, _: object) -> None:
        if self.pending:
            self.pending.pop()()
        self.depth += 1
        gc.disable()  # numba makes so many objects that collecting them as it goes adds a twentieth to its time

    def on_end(self, _: object) -> None:
        self.depth -= 1
        if self.collects and not self.depth:
            gc.enable()


@contextmanager
def on_compiling(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once if, inside this block, a kernel is not in the cache."""
    with event.install_listener("numba:compile", _Compilations(announce)):
        yield


@contextmanager
def compiling_beside(first: Callable[..., Any], *program: str) -> Iterator[None]:
    """If the kernel `first` has to be compiled in this block, a spare core runs a module that compiles later ones."""
    if first.signatures or cores() < 2:  # type: ignore[attr-defined]
        yield
        return
    children: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        command, unseen = [sys.executable, "-P", "-m", *program], subprocess.DEVNULL
        with suppress(OSError):  # this process then compiles them itself
            children.append(subprocess.Popen(command, env=child_environment(), stdout=unseen, stderr=unseen))

    try:
        with on_compiling(start):
            yield
        for child in children:
            child.wait()
    finally:
        for child in children:
            child.kill()
            child.wait()
