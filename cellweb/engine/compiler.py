"""How kernels are compiled: once for all models, without the interpreter lock, into a private cache.

Each reach into Numba's internals has its gain beside it: the engine with it against the engine without, by turns on one
core, on the workloads of `benchmarks.engine` and `benchmarks.fields`.
"""

import functools
import hashlib
import operator
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
)

from cellweb.engine.kernel_cache import CHECKED, load_or_compile

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts, for use inside kernels.
int64, uint32, uint64 = numba.int64, numba.uint32, numba.uint64

# Kernels never allocate, so they go without Numba's runtime. That is what lets `kernel_cache` load them quickly.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls, always with the types of its annotations, and with flat arrays.

    Only the first call is dispatched: working out a State's types takes longer than a small run does.
    """
    compiled = numba.njit(**_OPTIONS)(function)
    entry = None

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal entry
        if entry is None:
            entry = load_or_compile(compiled, tuple(map(numba.typeof, arguments)))
        return entry(*arguments)

    return cast(Function, call)


class _LinkedOnly(JITCodeLibrary):
    """Code that is only ever linked into a kernel, and is optimised and turned into machine code there.

    Numba would do both for each function again, with all that it calls. Gain: it halves the time to compile.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda *_: None)


class _RoutineCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, _: Any, *rest: Any) -> None:
        super().__init__(typing, target, _LinkedOnly(target.codegen(), "routine"), *rest)


def routine(function: Function, inline: bool = False) -> Function:
    """Compiles a function that only kernels call: once, rather than for each width and literal value of an integer.

    Gain: compiling takes 30% less time.
    """
    compiled = numba.njit(no_cpython_wrapper=True, forceinline=inline, pipeline_class=_RoutineCompiler, **_OPTIONS)(
        function
    )
    template_for = compiled.get_call_template

    def widened(kind: Any) -> Any:
        return types.int64 if isinstance(kind, types.Integer) and kind != types.uint64 else kind

    compiled.get_call_template = lambda kinds, named: template_for(tuple(map(widened, kinds)), named)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """Compiles a piece of a hot loop."""
    return routine(function, inline=True)


class _Pointer(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        # A short name: it is spelt out in the symbol of every function that takes one.
        super().__init__("pointer_" + hashlib.sha256(str(dtype).encode()).hexdigest()[:12])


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


class _Bundle(_Pointer):
    """A pointer to a named tuple, whose fields are read as attributes."""


@register_model(_Bundle)
class _BundleModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Bundle) -> None:
        super().__init__(manager, kind, manager.lookup(kind.dtype).get_value_type().as_pointer())


@infer_getattr
class _BundleFields(AttributeTemplate):
    key = _Bundle

    def generic_resolve(self, bundle: _Bundle, name: str) -> Any:
        return bundle.dtype[bundle.dtype.fields.index(name)]


@lower_getattr_generic(_Bundle)
def _read_field(context: Any, builder: Any, bundle: _Bundle, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, bundle.dtype.fields.index(name)))


@intrinsic
def as_pointers(context: Any, arrays: Any) -> Any:
    """A named tuple of flat arrays, as one pointer to plain pointers that lasts as long as the calling kernel.

    Gain: an eighth more events a second, since no index is tested for its sign, and a call hands on one word.
    With NUMBA_BOUNDSCHECK=1 the arrays stay arrays, and every index in every kernel is checked.
    """
    kinds = [_Pointer(kind.dtype) if isinstance(kind, types.Array) and not CHECKED else kind for kind in arrays]
    fields = types.NamedTuple(kinds, arrays.instance_class)

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        parts = [
            context.make_array(old)(context, builder, part).data if new != old else part
            for old, new, part in zip(arrays, kinds, cgutils.unpack_tuple(builder, arguments[0]), strict=True)
        ]
        return cgutils.alloca_once_value(builder, context.make_tuple(builder, fields, parts))

    return _Bundle(fields)(arrays), build


def _on_stack(builder: Any, record: Any, size: int) -> Any:
    """Not by Numba's `alloca_once`, which zeroes each byte: LLVM may then keep every byte in a register of its own."""
    with builder.goto_entry_block():
        copy = builder.alloca(record.type.pointee)
    copy.align = 8  # as Numba assumes of a record
    cgutils.raw_memcpy(builder, copy, record, cgutils.intp_t(1), size)
    return copy


@intrinsic
def local_copy(context: Any, record: Any) -> Any:
    """A copy of a record that no array can overlap, so that it can stay in registers. Gain: a tenth more hops."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _on_stack(builder, arguments[0], record.size)

    return record(record), build


@intrinsic
def _with_local_now(context: Any, state: Any) -> Any:
    """The same pointers, in the caller's frame, and a copy of the record that the first of them points to."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        fields = builder.load(arguments[0])
        local = _on_stack(builder, builder.extract_value(fields, 0), state.dtype[0].size)
        return cgutils.alloca_once_value(builder, builder.insert_value(fields, local, 0))

    return state(state), build


@intrinsic
def copy_record(context: Any, target: Any, source: Any) -> Any:
    """Overwrites one record with another."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        cgutils.raw_memcpy(builder, *arguments, cgutils.intp_t(1), source.size)
        return context.get_dummy_value()

    return types.none(target, source), build


def hot_loop(function: Function) -> Function:
    """Compiles a sampler's loop to work on its own copy of `state.now`, whose fields can then stay in registers.

    That holds only while all that is handed the state or `now` is `inlined`. Gain: 5 to 9% more events a second.
    """
    body = inlined(function)

    def loop(state: Any, until: float) -> None:
        local = _with_local_now(state)
        body(local, until)
        copy_record(state.now, local.now)

    return cast(Function, routine(loop))


@intrinsic
def rarely(context: Any, condition: Any) -> Any:
    """The condition, with a hint to keep its branch out of the usual path. Gain: 11 to 16% more events a second."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.FunctionType(cgutils.bool_t, [cgutils.bool_t] * 2)
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.expect.i1")
        return builder.call(hint, [arguments[0], cgutils.false_bit])

    return types.boolean(types.boolean), build


@intrinsic
def wide_product(context: Any, left: Any, right: Any) -> Any:
    """The upper and lower 64 bits of an unsigned product. `right` must be below 2³², for WebAssembly's sake.

    Gain: 3 to 7% with births and deaths, none on a walk.
    """
    result = types.Tuple([types.int64, types.uint64])

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide, word = ir.IntType(128), ir.IntType(64)
        product = builder.mul(*(builder.zext(argument, wide) for argument in arguments))
        halves = [builder.trunc(half, word) for half in (builder.lshr(product, wide(64)), product)]
        return context.make_tuple(builder, result, halves)

    return result(types.uint64, types.uint64), build


def _hint(array: Any, lasting: int) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        if isinstance(array, _Pointer):
            address = builder.bitcast(builder.gep(arguments[0], [arguments[1]]), cgutils.voidptr_t)
            kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
            hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
            builder.call(hint, [address, *map(cgutils.int32_t, (0, lasting, 1))])
        return context.get_dummy_value()

    return types.none(array, types.intp), build


@intrinsic
def prefetch(context: Any, array: Any, index: Any) -> Any:
    """Hints that `array[index]` is about to be used. Nothing is read, so the index may lie outside.

    Gain: a tenth more events a second for the mRRM on a million sites.
    """
    return _hint(array, lasting=3)


@intrinsic
def prefetch_once(context: Any, array: Any, index: Any) -> Any:
    """The same, for what will not be needed again soon. The index must not pass the end, since WebAssembly reads it.

    Gain: three times the hops of a million molecules, and a tenth more than with `prefetch`.
    """
    return _hint(array, lasting=0)
