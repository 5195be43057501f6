"""The lanes that single events give."""

from functools import reduce
from typing import Any, Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from ..lanes import LIMB_BITS, NONE, Formula, Term, wrapped
from .arrays import Flags, Longs
from .totals import Wanted

LOG_BITS = 56


def inputs_of(wanted: Wanted) -> list[int]:
    formulas = [*(term.formula for term in wanted.terms), *(selector.formula for selector in wanted.selectors)]
    return sorted({number for formula in formulas for number in formula.inputs})


def lanes_of(wanted: Wanted, inputs: Mapping[int, Longs], times: Longs, stamps: Longs) -> Iterator[Longs]:
    """The wanted lanes in turn."""
    for term in wanted.terms:
        total = _contribution(term, inputs, len(stamps))
        for _ in range(term.width - 1):
            yield (total & (1 << LIMB_BITS) - 1).astype(np.int64, copy=False)
            total = total >> LIMB_BITS
        yield total.astype(np.int64, copy=False)
    if wanted.selectors:
        arrivals, seen = stamps >> 1, stamps & 1 == 0
    for formula, _, width, sign, _ in wanted.selectors:
        value = _evaluate(formula, inputs, len(stamps), wide=False)
        counts = _present(formula, inputs) & seen
        for key in [value] if width == 1 else [times, arrivals]:
            yield _only(counts, key if sign > 0 else -key, NONE)
        if width > 1:
            yield _only(counts, value, NONE)


def _only(counts: Flags, values: NDArray[Any], otherwise: int) -> NDArray[Any]:
    return values if counts.all() else np.where(counts, values, otherwise)


def _contribution(term: Term, inputs: Mapping[int, Longs], count: int) -> NDArray[Any]:
    value = _evaluate(term.formula, inputs, count, wide=term.kind == "sum" and term.width > 1)
    if term.kind == "zeros":
        value = value == 0
    elif term.kind == "negatives":
        value = value < 0
    elif term.kind == "log":
        size = np.where(value == 0, 1, np.abs(value.astype(float)) / 10.0**term.formula.decimals)
        value = np.rint(np.ldexp(np.log(size), LOG_BITS)).astype(np.int64)
    return _only(_present(term.formula, inputs), value, 0)


def _present(formula: Formula, inputs: Mapping[int, Longs]) -> Flags:
    flags = [inputs[number] != NONE for number in formula.inputs]
    return reduce(np.logical_and, flags) if flags else np.ones(1, bool)


def _evaluate(formula: Formula, inputs: Mapping[int, Longs], count: int, wide: bool) -> NDArray[Any]:
    """Longs wrap, which is exact since the writer made sure that the result fits. Wide values are Python's integers."""
    products = []
    for coefficient, numbers in formula.products or [(0, ())]:
        factors = [inputs[number].astype(object) if wide else inputs[number] for number in numbers]
        if coefficient != 1 or not factors:
            factors.append(np.full(count, coefficient, object) if wide else np.full(count, wrapped(coefficient)))
        products.append(reduce(np.multiply, factors))
    return reduce(np.add, products)
