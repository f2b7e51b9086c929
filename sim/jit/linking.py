"""Compiles a kernel that another kernel calls only as far as LLVM's intermediate code.

numba would optimise each callee, make machine code for it, and do both again inside every
caller. With many small kernels that is most of the wait on a first run. Here it happens once,
in the kernel that Python calls. `frontend` writes the intermediate code where it can. Both use
numba's private members, so `kernel` imports them only on the versions that it lists.
"""

import copy
import hashlib
import logging
from functools import cached_property, partial
from importlib import import_module
from typing import Any

from llvmlite import binding, ir
from numba import config, types
from numba.core.codegen import CodeLibrary, JITCodeLibrary
from numba.core.compiler import Compiler, compile_result
from numba.core.compiler_lock import global_compiler_lock
from numba.core.environment import Environment
from numba.core.errors import NumbaError
from numba.core.registry import CPUDispatcher
from numba.core.targetconfig import ConfigStack

from ...scenarios.io.convert import collector_paused
from .frontend.function import translate
from .frontend.values import Unsupported

_LOG = logging.getLogger("skyhaul")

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
    return dispatcher(function, locals={}, targetoptions=options, pipeline_class=_Pipeline)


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
        library.add_ir_module(library.create_ir_module(symbol))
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
    def callee(self) -> Callee:
        return self.callee_kind(self.py_func, self.targetoptions)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Otherwise numba compiles a callee again for each constant that it is passed.
        return self.callee.get_call_template([types.unliteral(arg) for arg in args], kws)

    def get_overload(self, signature: Any) -> Any:
        return self.callee.get_overload(signature)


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
        state = self.state
        state.flags.no_compile = state.flags.no_cpython_wrapper
        if not config.BOUNDSCHECK:
            try:
                with ConfigStack().enter(state.flags.copy()):
                    return self._translated(function, self._new_library(function))
            except (Unsupported, NumbaError, NotImplementedError) as reason:
                _LOG.debug("numba's own passes compile %s: %s", function.__qualname__, reason)
        state.library = self._new_library(function)
        compiled = super().compile_extra(function)
        if state.flags.no_compile:
            _weaken(compiled.library._final_module)
        return compiled

    def _new_library(self, function: Any) -> Any:
        kind = _Unlinked if self.state.flags.no_compile else _Linked
        library = kind(self.state.targetctx.codegen(), function.__qualname__)
        library.enable_object_caching()
        return library

    def _translated(self, function: Any, library: Any) -> Any:
        """What numba's passes would give, by way of `frontend`."""
        context, flags, kinds = self.state.targetctx, self.state.flags, tuple(self.state.args)
        with context.push_code_library(library):
            module, description, library.may_raise = translate(
                context, function, kinds, flags.forceinline
            )
            environment, entry_point = Environment.from_fndesc(description), None
            if flags.no_compile:
                module.get_global(description.mangled_name).linkage = "linkonce_odr"
            else:
                context.declare_env_global(module, context.get_env_name(description))
            library.add_ir_module(module)
            if not flags.no_compile:
                context.create_cpython_wrapper(library, description, environment, None, True)
                entry_point = context.get_executable(library, description, environment)
                context.insert_user_function(entry_point, description, [library])
        return compile_result(
            typing_context=context.typing_context,
            target_context=context,
            entry_point=entry_point,
            library=library,
            signature=description.restype(*kinds),
            objectmode=False,
            lifted=(),
            fndesc=description,
            environment=environment,
            reload_init=list(library._reload_init),
        )


class _Library(JITCodeLibrary):  # type: ignore[misc]
    may_raise = True

    def __init__(self, codegen: Any, name: str) -> None:
        CodeLibrary.__init__(self, codegen, name)  # without parsing an empty module
        self._linking_libraries: list[Any] = []
        self._final_module: Any = None

    def add_llvm_module(self, module: Any) -> None:
        """numba would optimise each function here, and again once they are linked."""
        module.data_layout = self._codegen._data_layout
        if self._final_module is None:
            self._final_module = module
        else:
            self._final_module.link_in(module)

    def _inherit_reloads(self) -> None:
        for library in self._linking_libraries:
            self._reload_init.update(library._reload_init)


class _Unlinked(_Library):
    """A kernel's intermediate code, without that of its callees."""

    def finalize(self) -> None:
        self._inherit_reloads()
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        return _with_callees(self._final_module.clone(), self)


class _Linked(_Library):
    """The machine code of a kernel that Python calls, with all that it calls."""

    def finalize(self) -> None:
        self._codegen._check_llvm_bugs()
        self._inherit_reloads()
        module = _with_callees(self._final_module, self)
        # numba makes a first round too, for the sake of reference counts, which kernels lack.
        passes = binding.create_pass_builder(self._codegen._tm, _tuning())
        passes.getModulePassManager().run(module, passes)
        self._finalize_final_module()

    def _get_module_for_linking(self) -> Any:
        """Nothing links this library in. The cache asks, for the names of its entries."""
        names = ir.Module()
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage == binding.Linkage.external:
                entry = ir.Function(names, ir.FunctionType(ir.VoidType(), []), function.name)
                ir.IRBuilder(entry.append_basic_block()).unreachable()
        return binding.parse_assembly(str(names))


def _tuning() -> Any:
    """Kernels branch too much to gain from vectorised or unrolled loops, which compile slowly."""
    tuning = binding.create_pipeline_tuning_options(min(config.OPT, 2))
    tuning.loop_vectorization = tuning.slp_vectorization = False
    tuning.loop_interleaving = tuning.loop_unrolling = False
    return tuning


def _with_callees(module: Any, library: Any) -> Any:
    """Link into a module all that its library calls, each once."""
    # The linker takes a shared function only once something uses it, so callers go first.
    for callee in _below(library):
        module.link_in(_shareable(callee), preserve=True)
    return module


def _below(library: Any) -> list[Any]:
    """All that a library calls, with every caller before its callees."""
    seen, callees_first = set(), []

    def visit(caller: Any) -> None:
        seen.add(caller)
        for callee in (
            caller._linking_libraries if caller is library or isinstance(caller, _Unlinked) else ()
        ):
            if callee not in seen:
                visit(callee)
        callees_first.append(caller)

    visit(library)
    return callees_first[-2::-1] if len(callees_first) > 1 else []


def _shareable(library: Any) -> Any:
    is_ours = isinstance(library, _Unlinked)
    return library._final_module if is_ours else library._get_module_for_linking()


def _weaken(module: Any) -> None:
    """Let its functions be defined twice, and dropped once they are inlined."""
    for function in module.functions:
        if not function.is_declaration and function.linkage == binding.Linkage.external:
            function.linkage = "linkonce_odr"
