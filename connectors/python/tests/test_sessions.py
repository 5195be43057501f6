"""How sessions, hours and steps are given. Their values are compared with Java's, on random cubes, by PandasTest."""

import tempfile
from pathlib import Path

import pandas as pd
from test_cube import CubeTest

from rangecube import QueryError

EARLY = "2026-03-02T14:30:10Z", "2026-03-02T14:31:00Z"
LATE = "2026-03-02T14:32:00Z", "2026-03-02T14:33:00Z"


class SessionsTest(CubeTest):
    def setUp(self):
        self.cube = self.open()

    def trades(self, **arguments):
        return self.cube.query("trades", **arguments).trades

    def test_a_file_a_frame_and_a_list_give_the_same_sessions(self):
        listed = self.trades(sessions=[(*LATE, "late"), EARLY], by="session")
        self.assertEqual(listed.tolist(), [self.trades(start=start, end=end)[0] for start, end in (EARLY, LATE)])
        self.assertEqual([pd.Timestamp(listed.index[0]), listed.index[1]], [pd.Timestamp(EARLY[0]), "late"])
        frame = pd.DataFrame([(*EARLY, None), (*LATE, "late")], columns=["Start", "End", "Name"])
        with tempfile.TemporaryDirectory() as folder:
            frame.to_csv(Path(folder, "sessions.csv"), sep=";", index=False, encoding="utf-8-sig")
            for given in frame.assign(End=pd.to_datetime(frame["End"])), Path(folder, "sessions.csv"):
                pd.testing.assert_series_equal(self.trades(sessions=given, by="session"), listed)

    def test_steps_may_be_spelled_as_in_pandas(self):
        for theirs, ours in ("2min", "2m"), ("T", "1m"), ("30S", "30s"), ("1H", "1h"), ("1D", "1d"), ("MS", "1mo"):
            pd.testing.assert_series_equal(self.trades(by="time:" + theirs), self.trades(by="time:" + ours))

    def test_what_is_wrong_is_named(self):
        for arguments, words in (
            ({"sessions": [EARLY, (EARLY[0], LATE[1])]}, "overlaps"),
            ({"sessions": [EARLY[::-1]]}, "does not end after"),
            ({"sessions": EARLY}, "a start, an end"),
            ({"sessions": pd.DataFrame({"open": [], "close": []})}, "columns start, end"),
            ({"sessions": [EARLY], "by": "time:1m", "origin": "09:30"}, "no origin"),
            ({"by": "session"}, "needs sessions"),
            ({"hours": [("09:30", "11:30"), ("13:00",)]}, "two times of day"),
        ):
            with self.subTest(words), self.assertRaisesRegex(QueryError, words):
                self.trades(**arguments)
