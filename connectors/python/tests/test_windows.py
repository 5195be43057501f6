"""What `windows` and `asof` make of a frame. Their values are compared with Java's, on random cubes, by PandasTest."""

import numpy as np
import pandas as pd
from test_cube import CubeTest

from rangecube import QueryError


class WindowsTest(CubeTest):
    def setUp(self):
        self.cube = self.open()
        minutes = self.cube.query("trades", by=["symbol", "time:1m"]).reset_index()
        self.orders = minutes.assign(end=minutes.time + pd.Timedelta("1min")).sample(frac=1, random_state=1)

    def rows(self, orders, **arguments):
        return self.cube.windows(orders, "trades", **{"on": "symbol", "start": "time", **arguments}).trades

    def test_the_answer_has_the_index_of_the_frame(self):
        for orders in (self.orders, self.orders.set_index("time"), self.orders.set_index(["symbol", "end"])):
            pd.testing.assert_series_equal(self.rows(orders), orders.trades)
        self.assertTrue(self.rows(self.orders[:0]).empty)

    def test_a_column_may_have_any_name_zone_and_type_of_text(self):
        orders = self.orders.assign(
            ticker=self.orders.symbol.astype("category"),
            time=self.orders.time.dt.tz_localize(None),
            end=self.orders.end.dt.tz_convert("Asia/Tokyo"),
        ).drop(columns="symbol")
        pd.testing.assert_series_equal(self.rows(orders, on={"symbol": "ticker"}), orders.trades)

    def test_an_unknown_member_has_no_events_and_a_missing_time_no_values(self):
        orders = self.orders[:4].reset_index(drop=True)
        orders.loc[0, "symbol"], orders.loc[1, "symbol"], orders.loc[2, "end"] = "unknown", None, pd.NaT
        np.testing.assert_array_equal(self.rows(orders), [0, 0, np.nan, orders.trades[3]])
        self.assertIsNone(self.rows(orders, exact=True)[2])

    def test_as_of_takes_an_offset_and_a_tolerance(self):
        minute_after = {"offset": "1min", "tolerance": "60s", "allow_exact_matches": False}
        found = self.cube.asof(self.orders, "trades", on="symbol", **minute_after)
        pd.testing.assert_series_equal(found.trades, self.orders.trades)

    def test_what_could_be_misread_is_refused(self):
        orders = self.orders
        for message, ask in {
            "ends before it starts": lambda: self.rows(orders, start="end", end="time"),
            "needs one column 'done'": lambda: self.rows(orders, end="done"),
            "pandas.to_datetime": lambda: self.rows(orders.assign(end=1_700_000_000)),
            "are text": lambda: self.rows(orders.assign(symbol=7)),
            "on categories": lambda: self.rows(orders, on={"level": "symbol"}),
            "names its own symbol": lambda: self.rows(orders, where={"symbol": "A"}),
            "inside the bucket": lambda: self.cube.asof(orders, on="symbol"),
            "skips or repeats 2024-11-03": lambda: self.rows(orders.assign(end=pd.Timestamp("2024-11-03 01:30"))),
            "skips or repeats 2024-03-10": lambda: self.rows(orders.assign(end=pd.Timestamp("2024-03-10 02:30"))),
            "offset is up to a century": lambda: self.cube.asof(orders, offset=5),
            "tolerance is not negative": lambda: self.cube.asof(orders, tolerance="-1s"),
        }.items():
            with self.subTest(message), self.assertRaisesRegex(QueryError, message):
                ask()
