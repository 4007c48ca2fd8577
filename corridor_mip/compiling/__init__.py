"""Compiles the inner loops, or *kernels*, with Numba. It knows no problem.

Start with `jit`, which has the decorators. `bits` and `random_numbers` are kernels that many share.
"""
