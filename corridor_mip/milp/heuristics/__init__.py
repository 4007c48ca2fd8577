"""Kernels that find solutions without HiGHS: local search, propagation, and PDHG."""
