"""python3 bench.py CUBE TRADES.csv

Times this package on a workload: its queries beside pandas, and its listing beside ArcticDB if that is installed.
docs/performance.md says how to make the two files.
"""

import importlib.util
import os
import random
import statistics
import sys
import tempfile
import time
from itertools import islice
from typing import Callable, Sequence

import numpy as np
import pandas as pd

from rangecube import Cube

BUSY_SYMBOLS = 8
ROUNDS = 15
WINDOWS = 300
TRADES_AN_ORDER = 100
TICKS = 10_000
FIVE_MINUTES = pd.Timedelta("5min")

Question = Callable[[str, pd.Timestamp, pd.Timestamp], pd.DataFrame]
Draw = tuple[str, pd.Timestamp, pd.Timestamp]


class Trades:
    """A day's trades in order of time, with the symbol as a category."""

    def __init__(self, file: str) -> None:
        self.all = pd.read_csv(file, dtype={"symbol": "category", "venue": "category"})
        self.all.index = pd.to_datetime(self.all.pop("ts") * 1000, utc=True).dt.tz_convert("America/New_York")
        self.venues = self.all.pop("venue").array
        self.ranked = list(self.all.symbol.value_counts().index)
        self.busy = self.ranked[:BUSY_SYMBOLS]

    def of(self, symbol: str, start: pd.Timestamp, end: pd.Timestamp) -> pd.DataFrame:
        window = self.all.iloc[slice(*self.all.index.searchsorted([start, end]))]
        return window.iloc[np.flatnonzero(window.symbol == symbol)]

    def vwap(self, symbol: str, start: pd.Timestamp, end: pd.Timestamp) -> pd.DataFrame:
        own = self.of(symbol, start, end)
        return pd.DataFrame({"vwap": [own["price"].dot(own["size"]) / own["size"].sum()]})

    def bars(self, symbol: str, start: pd.Timestamp, end: pd.Timestamp) -> pd.DataFrame:
        minutes = self.of(symbol, start, end).resample("1min")
        return minutes["price"].ohlc().assign(volume=minutes["size"].sum()).dropna()


def seconds(question: Question, symbol: str, start: pd.Timestamp, end: pd.Timestamp) -> float:
    began = time.perf_counter()
    question(symbol, start, end)
    return time.perf_counter() - began


def speed_up(mine: Sequence[float], peer: Sequence[float]) -> str:
    """The two sides' times in rounds that they took in turn."""
    ratios = np.divide(peer, mine)
    return (
        f"{np.median(mine) * 1e3:.2f} ms against {np.median(peer) * 1e3:.2f} ms,"
        f" {np.median(ratios):.3g} times as fast [{ratios.min():.3g} to {ratios.max():.3g}]"
    )


def mean_seconds(questions: tuple[Question, Question], draws: list[Draw]) -> list[float]:
    return [statistics.mean(seconds(question, *draw) for draw in draws) for question in questions]


def race(title: str, ours: Question, theirs: Question, draws: list[Draw]) -> None:
    for draw in draws[:BUSY_SYMBOLS]:
        np.testing.assert_allclose(ours(*draw).to_numpy(), theirs(*draw).to_numpy(), rtol=1e-9)
    each = iter(draws)
    rounds = [mean_seconds((ours, theirs), list(islice(each, BUSY_SYMBOLS))) for _ in range(ROUNDS)]
    print(f"{title} beside pandas (target 20): {speed_up(*zip(*rounds))}")


class Arctic:
    """A frame for each symbol in ArcticDB on LMDB. It reads narrow integers fastest, so it has only those.

    Prices are in ticks and venues are codes, and it is not charged for turning them back.
    """

    def __init__(self, folder: str, trades: Trades, symbols: set[str]) -> None:
        import arcticdb

        self.version = arcticdb.__version__
        self._library = arcticdb.Arctic(f"lmdb://{folder}?map_size=8GB").create_library("trades")
        for symbol in symbols:
            rows = np.flatnonzero(trades.all.symbol == symbol)
            own = trades.all.iloc[rows]
            narrow = pd.DataFrame({"price": (own.price * TICKS).round(), "size": own["size"]}).astype(np.int32)
            self._library.write(symbol, narrow.assign(venue=trades.venues.codes[rows]))

    def window(self, symbol: str, start: pd.Timestamp, end: pd.Timestamp) -> pd.DataFrame:
        return self._library.read(symbol, date_range=(start, end - pd.Timedelta(1))).data

    def day(self, symbol: str, *_: pd.Timestamp) -> pd.DataFrame:
        return self._library.read(symbol).data


def race_listings(title: str, ours: Question, theirs: Question, draws: list[Draw], target: float) -> None:
    """The first round has each side's first reading of its blocks, and so our checksums."""
    first, *rounds = (mean_seconds((ours, theirs), draws) for _ in range(1 + ROUNDS))
    rows = 0
    for draw in set(draws):
        mine, peer = ours(*draw), theirs(*draw)
        assert (mine.symbol == draw[0]).all()
        np.testing.assert_array_equal(mine.time.array.asi8, peer.index.asi8)
        np.testing.assert_array_equal(mine.venue.cat.codes, peer.venue)
        np.testing.assert_array_equal(mine["size"].to_numpy(np.int64), peer["size"])
        np.testing.assert_array_equal(mine.price, peer.price / TICKS)
        rows += len(mine) * draws.count(draw)
    print(
        f"{title}, {rows // len(draws):,} trades, beside ArcticDB (target {target}):",
        f"{speed_up(*zip(*rounds))}; {first[1] / first[0]:.2g} at first",
    )


def list_beside_arctic(cube_path: str, trades: Trades, chance: random.Random) -> None:
    first, last = trades.all.index[0], trades.all.index[-1] + pd.Timedelta(1)
    starts = [first + chance.random() * (last - first - FIVE_MINUTES) for _ in range(WINDOWS)]
    choices = {
        "the busiest symbol": trades.ranked[:1],
        "a symbol drawn by its trades": [trades.all.symbol.iloc[chance.randrange(len(trades.all))] for _ in range(30)],
        "a symbol drawn evenly": chance.sample(trades.ranked, 30),
    }
    with tempfile.TemporaryDirectory() as folder:
        arctic = Arctic(folder, trades, {symbol for symbols in choices.values() for symbol in symbols})
        print(f"ArcticDB {arctic.version}")
        cases: list[tuple[str, Question, list[Draw], float]] = [
            (f"Five minutes of {name}", arctic.window, [(chance.choice(of), at, at + FIVE_MINUTES) for at in starts], 1)
            for name, of in choices.items()
        ]
        cases.append(("The busiest symbol's day", arctic.day, [(trades.ranked[0], first, last)], 0.25))
        for title, theirs, draws, target in cases:
            with Cube(cube_path) as cube:

                def ours(symbol: str, start: pd.Timestamp, end: pd.Timestamp) -> pd.DataFrame:
                    return cube.events(where={"symbol": symbol}, start=start, end=end)

                # This reads the names, as opening the peer's library has.
                ours(trades.ranked[0], first, first)
                race_listings(title, ours, theirs, draws, target)


class Totals:
    """The two ways in which pandas answers windows from running totals. Each builds its totals."""

    def __init__(self, trades: Trades) -> None:
        self._trades = trades.all

    def by_merging(self, orders: pd.DataFrame) -> pd.DataFrame:
        trades = self._trades
        sums = pd.DataFrame({"notional": trades.price.array * trades["size"].array, "volume": trades["size"].array})
        totals = sums.groupby(trades.symbol.cat.codes.to_numpy(), sort=False).cumsum()
        totals = totals.assign(code=trades.symbol.cat.codes.to_numpy(), time=trades.index.asi8)

        def before(times: pd.Series) -> pd.DataFrame:
            keys = pd.DataFrame({"code": orders.symbol.cat.codes.to_numpy(), "time": times.array.asi8})
            return pd.merge_asof(keys, totals, on="time", by="code", allow_exact_matches=False)[sums.columns].fillna(0)

        window = before(orders.end) - before(orders.start)
        return pd.DataFrame({"vwap": window.notional / window.volume, "volume": window.volume})

    def by_searching(self, orders: pd.DataFrame) -> pd.DataFrame:
        """The symbol and the microsecond make one key, so that one search serves all symbols."""
        trades, first = self._trades, self._trades.index.asi8[0]
        codes = trades.symbol.cat.codes.to_numpy()
        order = codes.argsort(kind="stable")
        keys = ((codes.astype(np.int64) << 40) + (trades.index.asi8 - first) // 1000)[order]
        own = orders.symbol.cat.codes.to_numpy().astype(np.int64) << 40
        low, high = (keys.searchsorted(own + (at.array.asi8 - first) // 1000) for at in (orders.start, orders.end))
        sizes = trades["size"].to_numpy()
        notional, volume = (np.append(0, each[order].cumsum()) for each in (trades.price.to_numpy() * sizes, sizes))
        shares = volume[high] - volume[low]
        return pd.DataFrame({"vwap": (notional[high] - notional[low]) / shares, "volume": shares})


def timed(answer: Callable[[pd.DataFrame], pd.DataFrame], orders: pd.DataFrame) -> float:
    began = time.perf_counter()
    answer(orders)
    return time.perf_counter() - began


def race_windows(cube_path: str, trades: Trades) -> None:
    """The windows start at random trades, in order of time. A new reader's first call also checks its blocks."""
    rows = np.sort(np.random.default_rng(1).choice(len(trades.all), len(trades.all) // TRADES_AN_ORDER, replace=False))
    totals = Totals(trades)
    for width in ("1s", "5min"):
        starts = trades.all.index[rows]
        orders = pd.DataFrame({"symbol": trades.all.symbol.array[rows], "start": starts})
        orders["end"] = starts + pd.Timedelta(width)
        with Cube(cube_path) as cube:
            def ours(frame: pd.DataFrame) -> pd.DataFrame:
                return cube.windows(frame, "vwap", "volume", on="symbol")

            first = timed(ours, orders)
            forms = ours, totals.by_merging, totals.by_searching
            for theirs in forms[1:]:
                # Their totals are floats, whose differences lose digits.
                np.testing.assert_allclose(ours(orders), theirs(orders), rtol=1e-3)
            mine, *peers = np.transpose([[timed(form, orders) for form in forms] for _ in range(5)])
        peer = min(peers, key=statistics.median)
        print(
            f"{len(orders):,} windows of {width} beside pandas (target 3):",
            f"{speed_up(mine, peer)}; {np.median(peer) / first:.2g} at first",
        )


def main(cube_path: str, trades_path: str) -> None:
    trades, chance = Trades(trades_path), random.Random(1)
    first, last = trades.all.index[0].floor("1min"), trades.all.index[-1].ceil("1min")
    edges = pd.date_range(first, last, freq="1s")
    days = [(symbol, first, last) for symbol in trades.busy * ROUNDS]
    cuts = [sorted(chance.sample(range(len(edges)), 2)) for _ in days]
    windows = [(symbol, edges[start], edges[end]) for (symbol, _, _), (start, end) in zip(days, cuts)]
    print(f"pandas {pd.__version__}, NumPy {np.__version__}, {len(trades.all):,} trades")
    # Both sides start with their data in memory.
    with open(os.path.join(cube_path, "data"), "rb") as data:
        while data.read(1 << 24):
            pass
    with Cube(cube_path) as cube:

        def vwap(symbol: str, start: pd.Timestamp, end: pd.Timestamp) -> pd.DataFrame:
            return cube.query("vwap", where={"symbol": symbol}, start=start, end=end)

        def bars(symbol: str, start: pd.Timestamp, end: pd.Timestamp) -> pd.DataFrame:
            measures = "open", "high", "low", "close", "volume"
            return cube.query(*measures, where={"symbol": symbol}, start=start, end=end, by="time:1m")

        race("VWAP of the day", vwap, trades.vwap, days)
        race("VWAP of a random window", vwap, trades.vwap, windows)
        race("Minute bars of the day", bars, trades.bars, days)
    race_windows(cube_path, trades)
    if importlib.util.find_spec("arcticdb"):
        list_beside_arctic(cube_path, trades, chance)
    else:
        print("ArcticDB is not installed, so the listing is not timed")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
