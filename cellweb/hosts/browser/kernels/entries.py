"""The way into a compiled kernel. An entry takes Python's own tuple of arguments, and finds the arrays in it.

It is `int entry(PyObject *arguments, void *result)`, and uses only CPython's stable ABI. The types come from the
kernel's annotations. It gives 0 if all went well, −1 if the kernel raised an exception, or else the position, from 1,
of the first array or number that is not as annotated.
"""

from collections.abc import Callable
from typing import Any, get_args, get_origin, get_type_hints

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from cellweb.engine import compiler
from cellweb.engine.state.records import Rows, dtype_of

_INT, _LONG, _DOUBLE, _POINTER = ir.IntType(32), ir.IntType(64), ir.DoubleType(), cgutils.voidptr_t
# Py_buffer: buf, obj, len, itemsize, and seven words that are not read here.
_BUFFER = ir.LiteralStructType([_POINTER, _POINTER, _INT, _INT, ir.ArrayType(_INT, 7)])
_PLAIN = {type(None): types.none, bool: types.boolean, int: types.int64, float: types.float64}


def _numba_type(hint: Any) -> Any:
    if hint in _PLAIN:
        return _PLAIN[hint]
    if hasattr(hint, "__dataclass_fields__"):
        return numba.from_dtype(dtype_of(hint))
    if hasattr(hint, "_fields"):
        return types.BaseTuple.from_types(list(map(_numba_type, get_type_hints(hint).values())), hint)
    if get_origin(hint) is tuple:
        return types.BaseTuple.from_types(list(map(_numba_type, get_args(hint))))
    if get_origin(hint) is Rows:
        return _numba_type(get_args(hint)[0])[::1]
    item = get_args(hint)[-1]  # of an NDArray, which some releases of NumPy wrap in a dtype
    if get_origin(item) is np.dtype:
        (item,) = get_args(item)
    return numba.from_dtype(np.dtype(item))[::1]


class _Unboxer:
    """Writes the code that turns Python's objects into Numba's values."""

    def __init__(self, context: Any, builder: ir.IRBuilder) -> None:
        self.context, self.builder = context, builder
        self.position = 0

    def value(self, kind: Any, boxed: Any) -> Any:
        if isinstance(kind, types.BaseTuple):
            return self.context.make_tuple(self.builder, kind, self.items(kind, boxed))
        self.position += 1
        if kind == types.int64:
            return self._number("PyLong_AsLongLong", _LONG, boxed)
        if kind == types.float64:
            return self._number("PyFloat_AsDouble", _DOUBLE, boxed)
        if isinstance(kind, types.Record):
            data, _ = self._buffer(boxed, kind.size)
            return self.builder.bitcast(data, self.context.get_value_type(kind))
        return self._array(kind, boxed)

    def items(self, kinds: Any, boxed: Any) -> list[Any]:
        parts = [self._call("PyTuple_GetItem", _POINTER, boxed, _INT(index)) for index in range(len(kinds))]
        self._refuse_if(cgutils.is_null(self.builder, parts[-1]))
        return [self.value(kind, part) for kind, part in zip(kinds, parts, strict=True)]

    def _number(self, converter: str, returned: ir.Type, boxed: Any) -> Any:
        number = self._call(converter, returned, boxed)
        self._refuse_if(cgutils.is_not_null(self.builder, self._call("PyErr_Occurred", _POINTER)))
        return number

    def _array(self, kind: Any, boxed: Any) -> Any:
        size = numba.np.numpy_support.as_dtype(kind.dtype).itemsize
        data, length = self._buffer(boxed, size)
        array = self.context.make_array(kind)(self.context, self.builder)
        self.context.populate_array(
            array,
            data=self.builder.bitcast(data, array.data.type),
            shape=[self.builder.zext(self.builder.udiv(length, _INT(size)), _LONG)],
            strides=[_LONG(size)],
            itemsize=_LONG(size),
            meminfo=None,
        )
        return array._getvalue()

    def _buffer(self, boxed: Any, item_size: int) -> tuple[Any, Any]:
        """The address and length of its bytes, which stay put while the tuple of arguments holds their owner."""
        builder = self.builder
        view = cgutils.alloca_once(builder, _BUFFER)
        failed = self._call("PyObject_GetBuffer", _INT, boxed, view, _INT(0))  # PyBUF_SIMPLE: they must be contiguous
        self._refuse_if(builder.icmp_signed("!=", failed, _INT(0)))
        data, length, size = (builder.load(cgutils.gep_inbounds(builder, view, 0, field)) for field in (0, 2, 3))
        self._call("PyBuffer_Release", ir.VoidType(), view)
        self._refuse_if(builder.icmp_signed("!=", size, _INT(item_size)))
        return data, length

    def _refuse_if(self, condition: Any) -> None:
        with self.builder.if_then(condition, likely=False):
            self._call("PyErr_Clear", ir.VoidType())
            self.builder.ret(_INT(max(1, self.position)))

    def _call(self, name: str, returned: ir.Type, *arguments: Any) -> Any:
        kind = ir.FunctionType(returned, [argument.type for argument in arguments])
        return self.builder.call(cgutils.get_or_insert_function(self.builder.module, kind, name), arguments)


def entry_of(kernel: Callable[..., Any]) -> ir.Module:
    """Has Numba compile the kernel, and gives a module whose one function has its name and calls it."""
    kinds = {name: _numba_type(hint) for name, hint in get_type_hints(kernel).items()}
    signature = kinds.pop("return")(*kinds.values())
    dispatcher: Any = compiler.routine(kernel)
    dispatcher.compile(signature)
    compiled = dispatcher.overloads[signature.args]
    context = compiled.target_context

    module = ir.Module(kernel.__name__)
    entry = ir.Function(module, ir.FunctionType(_INT, [_POINTER, _POINTER]), kernel.__name__)
    set.add(entry.attributes, f'"wasm-export-name"="{kernel.__name__}"')  # llvmlite's own `add` does not know it
    boxed, result = entry.args
    builder = ir.IRBuilder(entry.append_basic_block())
    arguments = _Unboxer(context, builder).items(signature.args, boxed)
    callee = context.declare_function(module, compiled.fndesc)
    callee.attributes.add("noinline")
    status, value = context.call_conv.call_function(builder, callee, signature.return_type, signature.args, arguments)
    if signature.return_type != types.none:
        place = builder.bitcast(result, context.get_data_type(signature.return_type).as_pointer())
        context.pack_value(builder, signature.return_type, value, place)
    builder.ret(builder.sext(status.is_error, _INT))
    return module
