"""Arithmetic on 2×2 blocks, each held as (top left, top right, bottom left, bottom right)."""

from engine.arrays import Floats
from engine.linalg.kernel import kernel

Block = tuple[float, float, float, float]
ZERO = (0.0, 0.0, 0.0, 0.0)


@kernel
def load(blocks: Floats, slot: int) -> Block:
    return blocks[slot, 0], blocks[slot, 1], blocks[slot, 2], blocks[slot, 3]


@kernel
def store(blocks: Floats, slot: int, block: Block) -> None:
    blocks[slot, 0], blocks[slot, 1], blocks[slot, 2], blocks[slot, 3] = block


@kernel
def product(a: Block, b: Block) -> Block:
    return (
        a[0] * b[0] + a[1] * b[2],
        a[0] * b[1] + a[1] * b[3],
        a[2] * b[0] + a[3] * b[2],
        a[2] * b[1] + a[3] * b[3],
    )


@kernel
def less_product(c: Block, a: Block, b: Block) -> Block:
    """c − a·b"""
    return (
        c[0] - a[0] * b[0] - a[1] * b[2],
        c[1] - a[0] * b[1] - a[1] * b[3],
        c[2] - a[2] * b[0] - a[3] * b[2],
        c[3] - a[2] * b[1] - a[3] * b[3],
    )


@kernel
def apply(a: Block, pair: complex) -> complex:
    """A block times a pair of reals, which travels as one complex number."""
    return complex(a[0] * pair.real + a[1] * pair.imag, a[2] * pair.real + a[3] * pair.imag)
