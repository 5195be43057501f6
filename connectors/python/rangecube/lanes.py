"""The lanes of a cell, and which of them each measure reads."""

from fractions import Fraction
from itertools import count
from typing import NamedTuple

from .expressions import ONE, STATISTICS, Definition, Polynomial, TermKey, key

MAX_NARROW_DECIMALS = 6
LIMB_BITS = 22

# A missing input, and an empty selector.
NONE = -(2**63)


def wrapped(number: int) -> int:
    """The signed long that equals a number modulo 2^64."""
    return (number + 2**63) % 2**64 - 2**63


class Input(NamedTuple):
    name: str
    decimals: int


class Formula(NamedTuple):
    """A sum of products of unscaled inputs, with whole coefficients. It has no value if one of `inputs` has none."""

    products: tuple[tuple[int, tuple[int, ...]], ...]
    inputs: tuple[int, ...]
    decimals: int


class Term(NamedTuple):
    """A total: a sum or an xor of the formula, or for a product its zeros, its negatives or its logarithms."""

    kind: str
    formula: Formula
    lane: int
    width: int


class Selector(NamedTuple):
    """An extreme. It keeps the largest key, which is the value or, in three lanes, the time, each times the sign."""

    formula: Formula
    lane: int
    width: int
    sign: int
    number: int


class Measure(NamedTuple):
    name: str
    function: str
    terms: tuple[Term, ...]
    selector: Selector | None


class Lanes:
    """The shape of a cell, from the rows of a schema. The first term counts the events."""

    def __init__(self, schema: list[list[str]]) -> None:
        self.inputs = [Input(row[1], int(row[2])) for row in schema if row[0] == "input"]
        self._decimals = {key(name): decimals for name, decimals in self.inputs}
        measures = [(row[1], Definition(row[2]), row[3] == "true") for row in schema if row[0] == "measure"]
        asked_wide: dict[TermKey, bool] = {("sum", ONE): False}
        for _, definition, wide in measures:
            for term in definition.terms():
                asked_wide[term] = asked_wide.get(term, False) or wide or definition.function in STATISTICS

        terms: dict[TermKey, Term] = {}
        self.sums = 0
        for kind, value in sorted(asked_wide, key=lambda term: term[0] == "xor"):
            formula = self._formula(value)
            large = asked_wide[kind, value] or formula.decimals > MAX_NARROW_DECIMALS
            wide = kind in ("log", "area") or (kind == "sum" and large and value.monomials != ONE.monomials)
            terms[kind, value] = Term(kind, formula, self.sums, 4 if wide else 1)
            self.sums += terms[kind, value].width

        selectors: dict[tuple[str, Polynomial], Selector] = {}
        self.count = self.sums
        self.measures: dict[str, Measure] = {}
        for name, definition, _ in measures:
            selector = None
            for function in definition.selectors():
                value = definition.arguments[0]
                if (function, value) not in selectors:
                    width, sign = 3 if function in ("first", "last") else 1, 1 if function in ("max", "last") else -1
                    selectors[function, value] = Selector(self._formula(value), self.count, width, sign, len(selectors))
                    self.count += width
                selector = selectors[function, value]
            own = tuple(terms[term] for term in definition.terms())
            self.measures[key(name)] = Measure(name, definition.function, own, selector)
        self.terms = list(terms.values())
        self.selectors = list(selectors.values())

    def quotes(self) -> list[Measure]:
        """The bid, the ask and the mid of a cube that was made with --quotes, which are those of one stream."""
        wanted = {"bid": "last", "ask": "last", "mid": "last", "spread": "twavg"}
        found = [self.measures[name] for name in wanted if name in self.measures]
        return found[:3] if [measure.function for measure in found] == [*wanted.values()] else []

    def _formula(self, value: Polynomial) -> Formula:
        number = list(self._decimals).index
        units = {
            factors: coefficient / Fraction(10) ** sum(self._decimals[name] for name in factors)
            for factors, coefficient in value.monomials
        }
        decimals = next(n for n in count() if all((unit * 10**n).denominator == 1 for unit in units.values()))
        products = ((int(unit * 10**decimals), tuple(map(number, factors))) for factors, unit in units.items())
        return Formula(tuple(sorted(products)), tuple(sorted(map(number, value.inputs))), decimals)
