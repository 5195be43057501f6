"""The definitions of measures, multiplied out into polynomials over inputs."""

import re
from fractions import Fraction
from itertools import product
from typing import NamedTuple

TOKEN = re.compile(r'\s*("(?:[^"]|"")*"|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|[-+*/(),]|[^-+*/(),"\s]+)')
STATISTICS = ("var", "stddev", "corr")

Monomial = tuple[tuple[str, ...], Fraction]


class Polynomial(NamedTuple):
    monomials: frozenset[Monomial]
    inputs: frozenset[str]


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

# A kind of total, and the value that it takes from each event.
TermKey = tuple[str, Polynomial]


class Definition:
    """A measure's function and its arguments, multiplied out."""

    def __init__(self, text: str) -> None:
        self._tokens: list[str] = TOKEN.findall(text)[::-1]
        self.function = key(self._tokens.pop())
        self.arguments: list[Polynomial] = []
        bare = self._tokens[-2] in (")", "*")
        while not bare and self._tokens.pop() != ")":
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

    def selectors(self) -> list[str]:
        return ["first", "last"] if self.function == "twavg" else [] if self.terms() else [self.function]

    def terms(self) -> list[TermKey]:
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
            "twavg": [("area", value), ("extent", present[1])],
            "product": [present, ("zeros", value), ("negatives", value), ("log", value)],
        }.get(self.function, [])
