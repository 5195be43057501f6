"""How actions are read. Their values are compared with Java's, on random cubes, by PandasTest."""

import tempfile
from pathlib import Path

import pandas as pd
from test_cube import CubeTest

from rangecube import QueryError


class ActionsTest(CubeTest):
    def setUp(self):
        self.cube = self.open()
        self.symbol = self.cube.members("symbol")[0]

    def trades(self, actions):
        return self.cube.query("trades", by="symbol", actions=actions).trades

    def test_a_file_as_a_spreadsheet_saves_it_gives_what_a_frame_does(self):
        frame = pd.DataFrame({"time": [pd.Timestamp("2100-01-01")], "member": [self.symbol], "becomes": ["NA"]})
        self.assertEqual(self.trades(frame)["NA"], self.trades(None)[self.symbol])
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "actions.csv")
            file.write_text(f"Time;Member;Ratio;Becomes\r\n2100-01-01; {self.symbol} ;-;NA\r\n;;;\r\n", "utf-8-sig")
            pd.testing.assert_series_equal(self.trades(file), self.trades(frame))

    def test_a_name_in_another_case_gives_a_warning(self):
        with self.assertWarnsRegex(UserWarning, "did you mean"):
            self.trades(pd.DataFrame({"time": ["2100-01-01"], "member": [self.symbol.swapcase()], "becomes": ["B"]}))

    def test_a_name_that_the_actions_have_ended_gives_a_warning(self):
        actions = pd.DataFrame({"time": ["2100-01-01"], "member": [self.symbol], "becomes": ["NEW"]})
        fills = pd.DataFrame({"symbol": [self.symbol], "time": [pd.Timestamp("2099-01-01")]})
        with self.assertWarnsRegex(UserWarning, "under 'NEW'"):
            self.cube.query("trades", where={"symbol": self.symbol}, actions=actions)
        with self.assertWarnsRegex(UserWarning, "under 'NEW'"):
            self.cube.asof(fills, "trades", on="symbol", at="time", actions=actions)

    def test_a_wrong_action_is_named(self):
        for rows, words in (
            ([("2100-01-01", "A", "10", "")], "NEW:OLD"),
            ([("2100-01-01", "A", "0:1", "")], "NEW:OLD"),
            ([("2100-01-01", "A", "", "")], "a ratio or a new name"),
            ([("2100-01-01", "A", "", "B"), ("2100-01-01", "B", "2:1", "")], "takes its name"),
            ([("soon", "A", "", "B")], "no date or time"),
            ([("2100-01-01", "A", "", "B")] * 2, "two actions"),
        ):
            with self.subTest(words), self.assertRaisesRegex(QueryError, words):
                self.trades(pd.DataFrame(rows, columns=["time", "member", "ratio", "becomes"]))
