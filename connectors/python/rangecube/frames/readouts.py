"""From the lanes of groups to the values of a measure. Averages and statistics are rounded once, half to even."""

import decimal
from decimal import Decimal
from fractions import Fraction
from math import isqrt
from typing import Any, Iterable

import numpy as np
from numpy.typing import NDArray

from ..expressions import STATISTICS
from ..lanes import LIMB_BITS, NONE, Measure, Term
from .arrays import Flags, Longs
from .events import LOG_BITS
from .totals import Wanted

# Longs, or Python's integers where those would not do.
Integers = NDArray[Any]

PRODUCT_DIGITS = 15


def scaled(unscaled: int, decimals: int) -> Decimal:
    return Decimal(f"{unscaled}e{-decimals}")


def rounded_decimals(decimals: int) -> int:
    return max(8, decimals + 4)


def rounded(unscaled: Fraction, decimals: int) -> Decimal:
    more = rounded_decimals(decimals)
    return scaled(round(unscaled * 10 ** (more - decimals)), more)


def rounded_root(square: Fraction) -> int:
    """Twice the root is odd from a half on, and exact at a tie."""
    twice = isqrt(int(4 * square))
    return (twice >> 1) + bool(twice & 1 and (twice & 2 or twice * twice != 4 * square))


class Ratio:
    """A measure as a fraction of integers with some decimals, or as the square root of one, and with a sign."""

    def __init__(self, wanted: Wanted, values: Longs, measure: Measure) -> None:
        totals = [total(wanted, values, term) for term in measure.terms]
        decimals = [term.formula.decimals for term in measure.terms]
        self.divisors: Integers | None = None
        self.roots = measure.function in ("stddev", "corr")
        self.has: Flags = np.ones(values.shape[1], bool)
        if selector := measure.selector:
            keys = values[wanted.row[selector.lane]:]
            self.numbers: Integers = keys[2] if selector.width > 1 else selector.sign * keys[0]
            self.decimals, self.has = selector.formula.decimals, keys[0] != NONE
        elif measure.function in STATISTICS:
            count, x, xx, y, yy, xy = (each.astype(object) for each in totals)
            self.numbers, self.divisors = count * xy - x * y, count * (count - 1)
            self.decimals = {"var": 2, "stddev": 1, "corr": 0}[measure.function] * decimals[1]
            if measure.function == "corr":
                self.numbers = self.numbers * abs(self.numbers)
                self.divisors = (count * xx - x * x) * (count * yy - y * y)
        elif measure.function in ("avg", "wavg"):
            (self.numbers, self.divisors), self.decimals = totals, decimals[0] - decimals[1]
        else:
            self.numbers, self.decimals = totals[0], decimals[0]
        if self.divisors is not None:
            self.has = self.divisors != 0

    def floats(self) -> NDArray[np.float64]:
        values = self.numbers if self.divisors is None else self.numbers / np.where(self.has, self.divisors, 1)
        values = values.astype(float)
        if self.roots:
            values = np.copysign(np.sqrt(np.abs(values)), values)
        values = values / 10.0**self.decimals if self.decimals >= 0 else values * 10.0**-self.decimals
        return np.where(self.has, values, np.nan)

    def exact(self) -> Iterable[Decimal | None]:
        if self.divisors is None:
            return (self._decimal(n) if has else None for n, has in zip(self.numbers.tolist(), self.has))
        fractions = zip(self.numbers.tolist(), self.divisors.tolist())
        return (self._rounded(Fraction(n, d)) if d else None for n, d in fractions)

    def _decimal(self, unscaled: int | Fraction) -> Decimal:
        """A split makes fractions."""
        return scaled(unscaled, self.decimals) if isinstance(unscaled, int) else rounded(unscaled, self.decimals)

    def _rounded(self, value: Fraction) -> Decimal:
        if not self.roots:
            return rounded(value, self.decimals)
        decimals = rounded_decimals(self.decimals)
        unit = 10 ** (decimals - self.decimals)
        return scaled(rounded_root(abs(value) * unit * unit) * (-1 if value < 0 else 1), decimals)


class Product:
    """The one inexact measure: a sign, and a sum of logarithms."""

    def __init__(self, wanted: Wanted, values: Longs, measure: Measure) -> None:
        self._factors, zeros, negatives, self._logs = (total(wanted, values, term) for term in measure.terms)
        self._signs = np.where(zeros != 0, 0, 1 - 2 * (negatives & 1))

    def floats(self) -> NDArray[np.float64]:
        with np.errstate(over="ignore", under="ignore"):
            sizes = np.exp(np.ldexp(self._logs.astype(float), -LOG_BITS))
        return np.where(self._factors == 0, np.nan, self._signs * np.where(self._signs == 0, 0, sizes))

    def exact(self) -> Iterable[Decimal | None]:
        context = decimal.Context(PRODUCT_DIGITS, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
        for factors, sign, logs in zip(self._factors.tolist(), self._signs.tolist(), self._logs.tolist()):
            size = context.exp(scaled(logs * 5**LOG_BITS, LOG_BITS))
            yield context.normalize(context.multiply(sign, size)) if factors else None


def total(wanted: Wanted, values: Longs, term: Term) -> Integers:
    limbs = values[wanted.row[term.lane]:wanted.row[term.lane] + term.width]
    exact: Integers = limbs[0]
    for number in range(1, term.width):
        exact = exact + limbs[number].astype(object) * 2 ** (LIMB_BITS * number)
    return exact


def readout(wanted: Wanted, values: Longs, measure: Measure) -> Ratio | Product:
    return Product(wanted, values, measure) if measure.function == "product" else Ratio(wanted, values, measure)
