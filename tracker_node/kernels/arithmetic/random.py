"""Counter-based random numbers: a draw depends on its key and counter alone."""

from tracker_node.kernels.types import f32, formula, i32, u32


@formula
def scramble(value: int) -> int:
    """A bijection on 32 bits in which each input bit flips about half of the output."""
    bits = u32(value)
    bits = u32(u32(bits ^ (bits >> u32(16))) * u32(0x7FEB352D))
    bits = u32(u32(bits ^ (bits >> u32(15))) * u32(0x846CA68B))
    return u32(bits ^ (bits >> u32(16)))


@formula
def subkey(key: int, index: int) -> int:
    return scramble(u32(scramble(key) + u32(u32(index) * u32(0x9E3779B9))))


@formula
def uniform(key: int, counter: int) -> float:
    """In [0, 1)."""
    return f32(i32(subkey(key, counter) >> u32(8))) * f32(2.0**-24)


@formula
def normal(key: int, counter: int) -> float:
    """Zero mean and unit variance: the sum of four bytes, which ends at 3.45 sigma."""
    bits = subkey(key, counter)
    pairs = u32((bits & u32(0x00FF00FF)) + ((bits >> u32(8)) & u32(0x00FF00FF)))
    total = i32((pairs & u32(0xFFFF)) + (pairs >> u32(16)))
    return (f32(total) - f32(510.0)) * f32(1 / 147.80054)
