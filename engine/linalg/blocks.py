"""Arithmetic on 2×2 blocks, each held as (top left, top right, bottom left, bottom right)."""

import numpy as np

from engine.arrays import Floats
from engine.linalg.kernel import kernel
from engine.linalg.simd import add_lane_products, less_lane_products, read_lanes, write_lanes

Block = tuple[float, float, float, float]
Slot = int | np.uint64
ZERO = (0.0, 0.0, 0.0, 0.0)


@kernel
def load(blocks: Floats, slot: Slot) -> Block:
    return read_lanes(blocks, slot)


@kernel
def store(blocks: Floats, slot: Slot, block: Block) -> None:
    write_lanes(blocks, slot, block)


@kernel
def plus_product(c: Block, a: Block, b: Block) -> Block:
    """c + a·b"""
    c = add_lane_products(c, (a[0], a[0], a[2], a[2]), (b[0], b[1], b[0], b[1]))
    return add_lane_products(c, (a[1], a[1], a[3], a[3]), (b[2], b[3], b[2], b[3]))


@kernel
def product(a: Block, b: Block) -> Block:
    return plus_product(ZERO, a, b)


@kernel
def less_product(c: Block, a: Block, b: Block) -> Block:
    """c − a·b"""
    c = less_lane_products(c, (a[0], a[0], a[2], a[2]), (b[0], b[1], b[0], b[1]))
    return less_lane_products(c, (a[1], a[1], a[3], a[3]), (b[2], b[3], b[2], b[3]))


@kernel
def mixed(a: Block, b: Block, weights: complex) -> Block:
    """a times the real part of `weights`, plus b times the imaginary part."""
    x, y = weights.real, weights.imag
    return add_lane_products(add_lane_products(ZERO, a, (x, x, x, x)), b, (y, y, y, y))


@kernel
def apply(a: Block, pair: complex) -> complex:
    """A block times a pair of reals, which travels as one complex number."""
    return complex(a[0] * pair.real + a[1] * pair.imag, a[2] * pair.real + a[3] * pair.imag)
