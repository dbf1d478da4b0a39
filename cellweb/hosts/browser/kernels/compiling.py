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
from cellweb.hosts.browser.kernels.entries import entry_of
from cellweb.hosts.browser.kernels.linking import linked

TRIPLE = "wasm32-unknown-emscripten"
# Chromium 91, Firefox 89 and Safari 16.4 have all of these.
FEATURES = "+simd128,+bulk-memory,+sign-ext,+nontrapping-fptoint,+mutable-globals"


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

    vars(compiler).update(kernel=note, wide_product=_product_by_halves, prefetch=_no_hint, prefetch_once=_no_hint)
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
    options = llvm.create_pipeline_tuning_options(speed_level=3)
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
