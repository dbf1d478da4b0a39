"""How kernels are compiled: once for all models, without the interpreter lock, into a private cache."""

import contextlib
import operator
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from cellweb.engine import fingerprint
from cellweb.settings import private_folder

Function = TypeVar("Function", bound=Callable[..., Any])

CHECKED = bool(numba.config.BOUNDSCHECK)
# Kernels never allocate, so they go without the runtime, whose reference counting would cost more than an event.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls."""
    compiled = numba.njit(**_OPTIONS)(function)
    # Numba watches only the file that a kernel stands in, so the folder is named after all of them.
    if folder := private_folder(f"kernels-{fingerprint()}{'-checked' * CHECKED}"):
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        with contextlib.suppress(RuntimeError):  # nowhere to write: compile at every start
            compiled.enable_caching()
        numba.config.CACHE_DIR = usual
    return cast(Function, compiled)


def routine(function: Function) -> Function:
    """Compiles a function that only kernels call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Compiles a piece of a hot loop."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


class _Pointer(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"pointer({dtype})")


@register_model(_Pointer)
class _PointerModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Pointer) -> None:
        super().__init__(manager, kind, manager.lookup(kind.dtype).get_data_type().as_pointer())


@type_callable(operator.getitem)
def _type_read(context: Any) -> Any:
    return lambda pointer, index: pointer.dtype(pointer, types.intp) if isinstance(pointer, _Pointer) else None


@type_callable(operator.setitem)
def _type_write(context: Any) -> Any:
    return lambda pointer, index, value: (
        types.none(pointer, types.intp, pointer.dtype) if isinstance(pointer, _Pointer) else None
    )


@lower_builtin(operator.getitem, _Pointer, types.Integer)
def _read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return context.unpack_value(builder, signature.return_type, builder.gep(arguments[0], [arguments[1]], True))


@lower_builtin(operator.setitem, _Pointer, types.Integer, types.Any)
def _write(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    context.pack_value(builder, signature.args[2], arguments[2], builder.gep(arguments[0], [arguments[1]], True))
    return context.get_dummy_value()


@intrinsic
def bare(context: Any, arrays: Any) -> Any:
    """A named tuple of flat arrays as plain pointers: a seventh of the arguments, and no test for negative indices.

    With NUMBA_BOUNDSCHECK=1 the arrays stay arrays, and every index in every kernel is checked.
    """
    kinds = [_Pointer(kind.dtype) if isinstance(kind, types.Array) and not CHECKED else kind for kind in arrays]
    result = types.NamedTuple(kinds, arrays.instance_class)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        parts = [
            context.make_array(old)(context, builder, part).data if new != old else part
            for old, new, part in zip(arrays, kinds, cgutils.unpack_tuple(builder, arguments[0]), strict=True)
        ]
        return context.make_tuple(builder, result, parts)

    return result(arrays), build


@intrinsic
def wide_product(context: Any, left: Any, right: Any) -> Any:
    """The upper and lower 64 bits of an unsigned product."""
    result = types.Tuple([types.int64, types.uint64])

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide, word = ir.IntType(128), ir.IntType(64)
        product = builder.mul(*(builder.zext(argument, wide) for argument in arguments))
        halves = [builder.trunc(half, word) for half in (builder.lshr(product, wide(64)), product)]
        return context.make_tuple(builder, result, halves)

    return result(types.uint64, types.uint64), build
