"""Compiles a kernel that another kernel calls only as far as LLVM's intermediate code.

numba would optimise each callee, make machine code for it, and do both again inside every
caller. With many small kernels that is most of the wait on a first run. Here it happens once,
in the kernel that Python calls. This overrides numba's private members, so `kernel` imports it
only on the versions that it lists.
"""

import copy
import hashlib
from functools import cached_property, partial
from importlib import import_module
from typing import Any

from llvmlite import binding
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from ...scenarios.io.convert import collector_paused

# For what no kernel has: array expressions, closures, `with` blocks and literal arguments.
_IDLE_PASSES = {
    "FindLiterallyCalls",
    "InlineClosureLikes",
    "InlineInlinables",
    "InlineOverloads",
    "LiteralPropagationSubPipelinePass",
    "LiteralUnroll",
    "MakeFunctionToJitFunction",
    "NopythonRewrites",
    "WithLifting",
}


def linked(function: Any, options: dict[str, Any], is_shared: bool) -> Any:
    """What `numba.njit(**options)` would make of a function, but quicker to compile."""
    options = {**options, "nopython": True, "no_cfunc_wrapper": True, "_nrt": False}
    dispatcher = _SharedKernel if is_shared else _Kernel
    return dispatcher(function, locals={}, targetoptions=options)


class Callee(CPUDispatcher):  # type: ignore[misc]
    """A kernel as other kernels see it. Python cannot call it."""

    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        options = {**options, "no_cpython_wrapper": True}
        super().__init__(function, locals={}, targetoptions=options, pipeline_class=_Pipeline)

    def add_overload(self, compiled: Any) -> None:
        # The context finds a callee by its entry point, and this one has none.
        compiled = compiled._replace(entry_point=compiled.fndesc)
        self.targetctx.insert_user_function(compiled.fndesc, compiled.fndesc, [compiled.library])
        self.overloads[tuple(compiled.signature.args)] = compiled


class Reference(Callee):
    """A kernel that others call by name, so that its one copy of machine code serves them all."""

    @global_compiler_lock  # type: ignore[untyped-decorator]
    def compile(self, arguments: tuple[Any, ...]) -> None:
        if arguments in self.overloads:
            return
        publish = partial(_published, self.py_func.__module__, self.py_func.__name__, arguments)
        compiled, symbol = publish()
        description = copy.copy(compiled.fndesc)
        description.mangled_name = symbol
        library = _Unlinked(self.targetctx.codegen(), symbol)
        library._reload_init.add(publish)  # A caller that comes from the cache needs it too.
        library.finalize()
        self.add_overload(compiled._replace(fndesc=description, library=library))


class _Kernel(CPUDispatcher):  # type: ignore[misc]
    """A kernel as Python sees it. It hands calls from other kernels to its `Callee`."""

    callee_kind = Callee

    def compile(self, signature: Any) -> Any:
        with collector_paused():  # It would take a fifth of the time, and find little.
            return super().compile(signature)

    @cached_property
    def _callee(self) -> Callee:
        return self.callee_kind(self.py_func, self.targetoptions)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Otherwise numba compiles a callee again for each constant that it is passed.
        return self._callee.get_call_template([types.unliteral(arg) for arg in args], kws)

    def get_overload(self, signature: Any) -> Any:
        return self._callee.get_overload(signature)


class _SharedKernel(_Kernel):
    callee_kind = Reference


def _published(module: str, name: str, arguments: tuple[Any, ...]) -> tuple[Any, str]:
    """Compile or load a kernel, and give it a symbol that is the same in every process."""
    shared = getattr(import_module(module), name)
    shared.compile(arguments)
    compiled = shared.overloads[arguments]
    symbol = f"{module}.{name}.{hashlib.sha256(str(arguments).encode()).hexdigest()[:12]}"
    binding.add_symbol(
        symbol, compiled.library.get_pointer_to_function(compiled.fndesc.mangled_name)
    )
    return compiled, symbol


class _Pipeline(Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        (manager,) = super().define_pipelines()
        manager.passes = [each for each in manager.passes if each[0].__name__ not in _IDLE_PASSES]
        manager.finalize()
        return [manager]

    def compile_extra(self, function: Any) -> Any:
        self.state.flags.no_compile = True
        self.state.library = _Unlinked(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _Unlinked(JITCodeLibrary):  # type: ignore[misc]
    def add_llvm_module(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        self._final_module.link_in(module)

    def finalize(self) -> None:
        for library in self._linking_libraries:
            self._reload_init.update(library._reload_init)
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """This kernel with all that it calls, each once."""
        module = self._final_module.clone()
        # The linker takes a shared function only once something uses it, so callers go first.
        for library in _below(self):
            module.link_in(_shareable(library), preserve=True)
        return _weakened(module)


def _below(library: Any) -> list[Any]:
    """All that a library calls, with every caller before its callees."""
    seen, callees_first = set(), []

    def visit(caller: Any) -> None:
        seen.add(caller)
        for callee in caller._linking_libraries if isinstance(caller, _Unlinked) else ():
            if callee not in seen:
                visit(callee)
        callees_first.append(caller)

    visit(library)
    return callees_first[-2::-1] if len(callees_first) > 1 else []


def _shareable(library: Any) -> Any:
    if not isinstance(library, _Unlinked):
        return library._get_module_for_linking()
    if library._shared_module is None:
        library._shared_module = _weakened(library._final_module.clone())
    return library._shared_module


def _weakened(module: Any) -> Any:
    """Let its functions be defined twice, and dropped once they are inlined."""
    for function in module.functions:
        if not function.is_declaration and function.linkage == binding.Linkage.external:
            function.linkage = "linkonce_odr"
    return module
