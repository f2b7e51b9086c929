"""Translates a kernel from its syntax tree straight to LLVM's intermediate code.

numba gets there through bytecode, an intermediate form of its own and a constraint solver, which
takes most of its time. Kernels use so little of Python that one walk over the tree is enough.

numba still decides what each operation on numbers means, and how types unify. This folder adds
variables, control flow and memory access. A kernel with anything else raises `Unsupported`, and
goes through numba's own passes, as does one with an error. The two kinds call each other freely.
"""
