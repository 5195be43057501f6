"""Which lanes of a cell hold each count and sum of a schema."""

import re
from fractions import Fraction
from itertools import count, product
from math import prod
from typing import Mapping, NamedTuple

TOKEN = re.compile(r'\s*("(?:[^"]|"")*"|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|[-+*/(),]|[^-+*/(),"\s]+)')
MAX_NARROW_DECIMALS = 6
STATISTICS = ("var", "stddev", "corr")

Monomial = tuple[tuple[str, ...], Fraction]


class Polynomial(NamedTuple):
    monomials: frozenset[Monomial]
    inputs: frozenset[str]


class Total(NamedTuple):
    lane: int
    wide: bool
    decimals: int


def key(name: str) -> str:
    return name.strip().lower()


def collect(monomials: list[Monomial], inputs: frozenset[str] = frozenset()) -> Polynomial:
    merged: dict[tuple[str, ...], Fraction] = {}
    for factors, coefficient in monomials:
        merged[factors] = merged.get(factors, Fraction(0)) + coefficient
    return Polynomial(frozenset(monomial for monomial in merged.items() if monomial[1]), inputs)


def constant(number: Fraction | int) -> Polynomial:
    return collect([((), Fraction(number))])


def times(a: Polynomial, b: Polynomial) -> Polynomial:
    pairs = product(a.monomials, b.monomials)
    return collect([(tuple(sorted(f + g)), c * d) for (f, c), (g, d) in pairs], a.inputs | b.inputs)


def mentioning(a: Polynomial, b: Polynomial) -> Polynomial:
    return Polynomial(a.monomials, a.inputs | b.inputs)


ONE = constant(1)
Term = tuple[str, Polynomial]


class Definition:
    """A measure's function and its arguments, multiplied out."""

    def __init__(self, text: str) -> None:
        self._tokens: list[str] = TOKEN.findall(text)[::-1]
        self.function = key(self._tokens.pop())
        self.arguments: list[Polynomial] = []
        while self.function != "count" and self._tokens.pop() != ")":
            self.arguments.append(self._sum())

    def _sum(self) -> Polynomial:
        total = self._product()
        while self._tokens[-1] in ("+", "-"):
            # The sign stays, as that of the next factor.
            other = self._product()
            total = collect([*total.monomials, *other.monomials], total.inputs | other.inputs)
        return total

    def _product(self) -> Polynomial:
        result = self._factor()
        while self._tokens[-1] in ("*", "/"):
            operator, other = self._tokens.pop(), self._factor()
            result = times(result, other if operator == "*" else constant(1 / dict(other.monomials)[()]))
        return result

    def _factor(self) -> Polynomial:
        token = self._tokens.pop()
        if token in ("+", "-"):
            return times(constant(int(token + "1")), self._factor())
        if token == "(":
            inner = self._sum()
            self._tokens.pop()
            return inner
        if token[0] in ".0123456789":
            return constant(Fraction(token))
        name = key(token[1:-1].replace('""', '"') if token[0] == '"' else token)
        return collect([((name,), Fraction(1))], frozenset([name]))

    def terms(self) -> list[Term]:
        value = self.arguments[0] if self.arguments else ONE
        present = ("sum", mentioning(ONE, value))
        if self.function == "wavg":
            return [("sum", times(value, self.arguments[1])), ("sum", mentioning(self.arguments[1], value))]
        if self.function in STATISTICS:
            other = self.arguments[-1]
            both = times(value, other)
            sums = [ONE, value, times(value, value), other, times(other, other), both]
            return [("sum", mentioning(each, both)) for each in sums]
        return {
            "count": [present],
            "sum": [("sum", value)],
            "xor": [("xor", value)],
            "avg": [("sum", value), present],
            "product": [present, ("zeros", value), ("negatives", value), ("log", value)],
        }.get(self.function, [])


class Lanes:
    """The shape of a cell, from the rows of a schema."""

    def __init__(self, schema: list[list[str]]) -> None:
        self._decimals = {key(row[1]): int(row[2]) for row in schema if row[0] == "input"}
        measures = [(key(row[1]), Definition(row[2]), row[3] == "true") for row in schema if row[0] == "measure"]
        asked_wide: dict[Term, bool] = {("sum", ONE): False}
        for _, definition, wide in measures:
            for term in definition.terms():
                asked_wide[term] = asked_wide.get(term, False) or wide or definition.function in STATISTICS

        placed: dict[Term, Total] = {}
        self.sums = 0
        for kind, value in sorted(asked_wide, key=lambda term: term[0] == "xor"):
            decimals = self._decimals_of(value)
            large = asked_wide[kind, value] or decimals > MAX_NARROW_DECIMALS
            wide = kind == "log" or (kind == "sum" and large and value.monomials != ONE.monomials)
            placed[kind, value] = Total(self.sums, wide, decimals)
            self.sums += 4 if wide else 1

        self.inputs = list(self._decimals)
        self._summed = [
            (total, value.inputs, [(f, int(self._unit(f, c) * 10**total.decimals)) for f, c in value.monomials])
            for (kind, value), total in placed.items()
            if kind == "sum"
        ]
        selectors = {(d.function, d.arguments[0]) for _, d, _ in measures if not d.terms()}
        self.terms = len(placed)
        self.selectors = len(selectors)
        self.count = self.sums + sum(3 if function in ("first", "last") else 1 for function, _ in selectors)
        self.totals = {name: placed[d.terms()[0]] for name, d, _ in measures if d.function in ("count", "sum")}

    def of_event(self, values: Mapping[str, int]) -> list[int]:
        """What an event with some unscaled inputs adds to the lanes of counts and sums. The other lanes are 0."""
        lanes = [0] * self.sums
        for (lane, wide, _), inputs, monomials in self._summed:
            if inputs <= values.keys():
                total = sum(c * prod(values[name] for name in factors) for factors, c in monomials)
                limbs = [*((total >> 22 * limb) % 2**22 for limb in range(3)), total >> 66] if wide else [total]
                lanes[lane:lane + len(limbs)] = limbs
        return lanes

    def _unit(self, factors: tuple[str, ...], coefficient: Fraction) -> Fraction:
        return coefficient / Fraction(10) ** sum(self._decimals[name] for name in factors)

    def _decimals_of(self, value: Polynomial) -> int:
        units = [self._unit(factors, coefficient) for factors, coefficient in value.monomials]
        return next(digits for digits in count() if all((unit * 10**digits).denominator == 1 for unit in units))
