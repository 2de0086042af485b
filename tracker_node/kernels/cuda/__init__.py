"""The CUDA launches around the arithmetic. Each topic mirrors the module of its name in `cpu`.

A block takes a job (a row, a filter, an object) and its threads take that job's neighbouring
values, so access is coalesced. Sums are trees or whole numbers, so a run repeats exactly.

numba compiles the kernels, and `device` launches them through the driver itself.
"""
