"""Takes the place of `cellweb.engine.compiler` under Pyodide, where the kernels are already compiled.

A kernel's Python body is never run there, so all that only kernels use can be left as it is.
"""

import ctypes
import functools
import struct
from collections.abc import Callable
from typing import Any, TypeVar, cast

import compiled_kernels  # the module's exports, which the boot script registers

Function = TypeVar("Function", bound=Callable[..., Any])

_LETTERS = {bool: "?", int: "q", float: "d"}  # as `struct` knows them
_RESULT = ctypes.create_string_buffer(64)
_RESULT_ADDRESS = ctypes.addressof(_RESULT)


def _reader(returned: Any) -> Callable[[], Any]:
    """What reads a kernel's result, by its annotation."""
    if returned is None:
        return lambda: None
    if returned in _LETTERS:
        single = struct.Struct(_LETTERS[returned])
        return lambda: single.unpack_from(_RESULT)[0]
    several = struct.Struct("".join(_LETTERS[kind] for kind in returned.__args__))
    return lambda: several.unpack_from(_RESULT)


def _leaves(name: str, value: Any) -> list[str]:
    """The names of the arrays and numbers in an argument."""
    if not hasattr(value, "_fields"):
        return [name]
    return [leaf for field, part in value._asdict().items() for leaf in _leaves(f"{name}.{field}", part)]


def _failure(function: Callable[..., Any], arguments: tuple[Any, ...], status: int) -> Exception:
    if status < 0:
        return RuntimeError(f"The kernel {function.__name__} raised an exception.")
    names = function.__code__.co_varnames
    leaves = [leaf for name, value in zip(names, arguments, strict=False) for leaf in _leaves(name, value)]
    return TypeError(f"{function.__name__}: {leaves[status - 1]} is not contiguous, or not of its annotated type.")


def kernel(function: Function) -> Function:
    """Calls the entry that `kernels.entries` made for it, which works on the arrays in place."""
    entry = getattr(compiled_kernels, function.__name__)
    read_result = _reader(function.__annotations__["return"])

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        if status := entry(id(arguments), _RESULT_ADDRESS):
            raise _failure(function, arguments, status)
        return read_result()

    return cast(Function, call)


def _unchanged(function: Function) -> Function:
    return function


def _only_in_kernels(*arguments: Any) -> Any:
    raise TypeError("Only a kernel can call this.")


routine = inlined = hot_loop = _unchanged
as_pointers = copy_record = local_copy = prefetch = prefetch_once = rarely = wide_product = _only_in_kernels
int64 = uint32 = uint64 = _only_in_kernels
