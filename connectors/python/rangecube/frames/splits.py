"""What a split does to measures and to events. A formula's degree is its factors of size less its factors of price."""

from fractions import Fraction

import numpy as np
import pandas as pd

from ..catalog import Catalog
from ..errors import QueryError
from ..lanes import NONE, Formula, Lanes, Measure
from .actions import Eras
from .arrays import Longs
from .readouts import rounded
from .totals import Wanted

PRICES = {"open": "first", "high": "max", "low": "min", "close": "last"}
ADJUSTABLE = ("count", "sum", "avg", "wavg", *PRICES.values())


def formulas_of(measure: Measure) -> list[Formula]:
    return [measure.selector.formula] if measure.selector else [term.formula for term in measure.terms]


def input_degrees(lanes: Lanes) -> dict[int, int]:
    """By input: -1 for those of open, high, low and close, and 1 for that of volume."""

    def scaled_input(name: str, function: str) -> int | None:
        measure = lanes.measures.get(name)
        products = formulas_of(measure)[0].products if measure and measure.function == function else ()
        return products[0][1][0] if len(products) == 1 and len(products[0][1]) == 1 else None

    prices, size = [scaled_input(*price) for price in PRICES.items()], scaled_input("volume", "sum")
    if None in prices or size in prices:
        raise QueryError("a split needs to know the prices and sizes, so it takes a cube made with --ohlcv or --bars")
    return {at: 1 if at == size else -1 for at in (*prices, size) if at is not None}


class Splits:
    """Scales the lanes of some measures exactly, so their values become Python's integers and fractions."""

    def __init__(self, eras: Eras, lanes: Lanes, wanted: Wanted, measures: list[Measure]) -> None:
        self._degrees: dict[int, int] = {}
        self._applies = eras.has_splits
        inputs = input_degrees(lanes) if eras.has_splits else {}
        for measure in measures if eras.has_splits else ():
            for term in measure.terms:
                rows = range(wanted.row[term.lane], wanted.row[term.lane] + term.width)
                self._degrees.update(dict.fromkeys(rows, _degree(measure, term.formula, inputs)))
            if selector := measure.selector:
                value_row = wanted.row[selector.lane] + selector.width - 1
                self._degrees[value_row] = _degree(measure, selector.formula, inputs)

    def scale(self, values: Longs, ratio: Fraction) -> Longs:
        if not self._applies:
            return values
        scaled: Longs = values.astype(object)
        for row, degree in self._degrees.items():
            if degree and ratio != 1:
                has = values[row] != NONE
                scaled[row, has] = scaled[row, has] * ratio**degree
        return scaled


def _degree(measure: Measure, formula: Formula, inputs: dict[int, int]) -> int:
    degrees = {sum(inputs.get(at, 0) for at in factors) for _, factors in formula.products}
    known = all(at in inputs for _, factors in formula.products for at in factors)
    if measure.function not in ADJUSTABLE or not known or len(degrees) > 1:
        raise QueryError(
            f"{measure.name} cannot be adjusted for a split, which works for sums, averages and extremes of prices, "
            "of sizes and of their products; ask for other measures"
        )
    return max(degrees, default=0)


class AdjustedEvents:
    """Gives a frame of the events that `Eras.covering` selects their latest names, prices and sizes."""

    def __init__(self, catalog: Catalog, eras: Eras) -> None:
        self._eras = eras
        degrees = input_degrees(catalog.lanes) if eras.has_splits else {}
        first = len(catalog.dimensions)
        self._columns = [(first + at, degree, catalog.lanes.inputs[at].decimals) for at, degree in degrees.items()]

    def frame(self, events: pd.DataFrame, exact: bool) -> pd.DataFrame:
        eras, name = self._eras, events.columns[self._eras.category]
        times, rows_of = events.iloc[:, 0].astype("int64").to_numpy(), events.groupby(name, observed=True).indices
        latest, kept = events[name].to_numpy(object, copy=True), ~events[name].isin(eras.cut).to_numpy()
        values = {
            column: events.iloc[:, column].to_numpy(object if exact else float, True, None if exact else np.nan)
            for column, _, _ in self._columns
        }
        for era in eras.met:
            rows = np.asarray(rows_of.get(era.name, []), np.int64)
            rows = rows[(times[rows] >= era.time.start) & (times[rows] < era.time.stop)]
            latest[rows], kept[rows] = era.latest, True
            for column, degree, decimals in self._columns if era.ratio != 1 else ():
                factor, old = era.ratio**degree, values[column][rows]
                values[column][rows] = (
                    [None if one is None else rounded(Fraction(one) * factor * 10**decimals, decimals) for one in old]
                    if exact
                    else old * float(factor.numerator) / float(factor.denominator)
                )
        adjusted = events.assign(**{str(events.columns[column]): new for column, new in values.items()})
        adjusted[name] = pd.Categorical(latest)
        return adjusted[kept].reset_index(drop=True)
