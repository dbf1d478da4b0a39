"""Compiles every kernel to one WebAssembly module: python -m cellweb.hosts.browser.kernels.compiling FILE

It alters Numba and the engine's compiler for good, so it needs a process of its own.
"""

import importlib
import pkgutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.codegen import JITCodeLibrary, JITCPUCodegen
from numba.extending import intrinsic

import cellweb.engine
from cellweb.engine import compiler
from cellweb.engine.codes import AHEAD
from cellweb.hosts.browser.kernels.entries import entry_of
from cellweb.hosts.browser.kernels.linking import linked

TRIPLE = "wasm32-unknown-emscripten"
# Chromium 91, Firefox 89 and Safari 16.4 have all of these.
FEATURES = "+simd128,+bulk-memory,+sign-ext,+nontrapping-fptoint,+mutable-globals"
# These optimisations keep values alive for longer. A browser cannot tell which branches are rare, and so spills those
# values inside the hot loops. Gain: up to a tenth more events a second on a walk.
_LEFT_OUT = ("-enable-pre=false", "-enable-load-pre=false", "-disable-licm-promotion", "-disable-lsr")


@intrinsic
def _product_by_halves(context: Any, left: Any, right: Any) -> Any:
    """As `compiler.wide_product`, whose right factor is below 2³². WebAssembly has no 128-bit product."""
    result = types.Tuple([types.int64, types.uint64])

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word, factor = arguments
        half = word.type(32)
        upper = builder.mul(builder.lshr(word, half), factor)
        lower = builder.mul(builder.and_(word, word.type(2**32 - 1)), factor)
        high = builder.lshr(builder.add(upper, builder.lshr(lower, half)), half)
        return context.make_tuple(builder, result, [high, builder.mul(word, factor)])

    return result(types.uint64, types.uint64), build


@intrinsic
def _read_ahead(context: Any, array: Any, index: Any) -> Any:
    """In place of `compiler.prefetch_once`: it notes the address, and reads each full batch of those back to back.

    Unlike a prefetch, a read holds up the processor until it is answered. In a batch they all wait at once.
    """

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = cgutils.int32_t
        noted = _variable(builder.module, "noted", ir.ArrayType(cgutils.voidptr_t, AHEAD))
        count = _variable(builder.module, "count", word)
        position = builder.load(count)
        address = builder.bitcast(builder.gep(arguments[0], [arguments[1]]), cgutils.voidptr_t)
        builder.store(address, builder.gep(noted, [word(0), position]))
        position = builder.and_(builder.add(position, word(1)), word(AHEAD - 1))
        builder.store(position, count)
        with builder.if_then(cgutils.is_null(builder, position)):
            total = cgutils.int8_t(0)
            for number in range(AHEAD):
                address = builder.load(cgutils.gep_inbounds(builder, noted, 0, number))
                total = builder.xor(total, builder.load(address))
            # Into the batch, where LLVM cannot tell that nothing reads it, or it would drop the reads.
            builder.store(total, builder.bitcast(cgutils.gep_inbounds(builder, noted, 0, 0), cgutils.voidptr_t))
        return context.get_dummy_value()

    return types.none(array, types.intp), build


def _variable(module: ir.Module, name: str, kind: ir.Type) -> ir.GlobalVariable:
    variable = cgutils.add_global_variable(module, kind, module.get_unique_name(name))
    variable.linkage, variable.initializer = "internal", kind(None)
    return variable


@intrinsic
def _no_hint(context: Any, array: Any, index: Any) -> Any:
    """WebAssembly has no prefetch."""
    return types.none(array, types.intp), lambda context, *_: context.get_dummy_value()


def _divert_numba() -> list[ir.Module]:
    """From now on Numba makes no machine code, and its IR goes into this list instead.

    That is before its first optimisation, which would turn fields into offsets that assume 64-bit pointers.
    """
    modules: list[ir.Module] = []
    JITCodeLibrary.add_ir_module = lambda library, module: modules.append(module)
    JITCodeLibrary.finalize = lambda library: setattr(library, "_finalized", True)
    JITCodeLibrary.get_pointer_to_function = lambda library, name: 0
    JITCPUCodegen.set_env = lambda *_: None
    return modules


def _import_kernels() -> list[Callable[..., Any]]:
    """Imports all of the engine, with the parts of its compiler replaced that WebAssembly cannot follow."""
    kernels: list[Callable[..., Any]] = []

    def note(function: Callable[..., Any]) -> Callable[..., Any]:
        kernels.append(function)
        return function

    vars(compiler).update(kernel=note, wide_product=_product_by_halves, prefetch=_no_hint, prefetch_once=_read_ahead)
    for module in pkgutil.walk_packages(cellweb.engine.__path__, "cellweb.engine."):
        importlib.import_module(module.name)
    return kernels


def _joined(modules: list[ir.Module], exported: set[str], layout: str) -> llvm.ModuleRef:
    parts = []
    for module in modules:
        module.triple, module.data_layout = TRIPLE, layout
        parts.append(llvm.parse_assembly(cgutils.normalize_ir_text(str(module))))
    whole, *others = parts
    for part in others:
        whole.link_in(part)
    for symbol in (*whole.functions, *whole.global_variables):
        if not symbol.is_declaration and symbol.name not in exported:
            symbol.linkage = "internal"
    whole.verify()
    return whole


def _optimise(module: llvm.ModuleRef, machine: llvm.TargetMachine) -> None:
    """For small loops: a browser runs each function slowly until it has optimised it, and level 3 copies them."""
    for option in _LEFT_OUT:
        llvm.set_option("cellweb", option)
    options = llvm.create_pipeline_tuning_options(speed_level=2)
    options.loop_unrolling = options.loop_interleaving = False
    builder = llvm.create_pass_builder(machine, options)
    builder.getModulePassManager().run(module, builder)


def compile_kernels() -> bytes:
    modules = _divert_numba()
    kernels = _import_kernels()
    for kernel in kernels:
        modules.append(entry_of(kernel))
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    target = llvm.Target.from_triple(TRIPLE)
    machine = target.create_target_machine(cpu="mvp", features=FEATURES, opt=3, reloc="pic", codemodel="default")
    module = _joined(modules, {kernel.__name__ for kernel in kernels}, str(machine.target_data))
    _optimise(module, machine)
    return linked(machine.emit_object(module))


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(compile_kernels())
