"""The CUDA launches around the arithmetic. Each module mirrors the one of its name in `cpu`.

A block takes a job (a row, a filter, an object) and its threads take that job's neighbouring
values, so access is coalesced. Both stride, so a kernel is right for any grid and any block whose
size is a power of two. Sums are trees or whole numbers, so a run repeats exactly.
"""
