"""The package on the frozen cubes of each format, whose answers were worked out by plain arithmetic."""

import fcntl
import itertools
import os
import pickle
import random
import tempfile
import unittest
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime, time, timezone
from decimal import Context, Decimal
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

import rangecube
from rangecube import Cube
from rangecube.locks import READERS, VERSIONS
from rangecube.store import Overtaken

FROZEN = Path(__file__).parents[3] / "examples/src/test/resources/format-1"
FORMATS = [FROZEN.with_name(f"format-{number}") for number in (1, 2, 3)]
LAYOUTS = ("timeline", "dense", "dense-blocked", "sparse")


def trades(source):
    return source.query("trades").iat[0, 0]


class CubeTest(unittest.TestCase):
    def unpack(self, name="timeline", frozen=FROZEN):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        with zipfile.ZipFile(frozen / f"{name}.zip") as archive:
            archive.extractall(folder)
        return folder

    def open(self, name="timeline", frozen=FROZEN):
        return self.enterContext(Cube(self.unpack(name, frozen)))


def patch(file, position, data):
    with open(file, "r+b") as opened:
        opened.seek(position)
        opened.write(data)


class AnswersTest(CubeTest):
    def test_every_layout_gives_the_frozen_answers(self):
        for frozen, layout in itertools.product(FORMATS, LAYOUTS):
            with self.subTest(f"{frozen.name} {layout}"):
                expected = (frozen / "answers.txt").read_text("utf-8").splitlines()
                frame = self.open(layout, frozen).query(by=["symbol", "time:1m", "level:5"], exact=True)
                frame["growth"] = frame["growth"].map(Context(prec=9).plus)
                lines = [
                    " ".join([
                        symbol,
                        start.tz_convert("UTC").strftime("%Y-%m-%dT%H:%M:%SZ"),
                        *(f"{value.normalize():f}" for value in (level, *values)),
                    ])
                    for (symbol, start, level), values in zip(frame.index, frame.to_numpy())
                ]
                self.assertEqual(sorted(lines), expected)

    def test_the_layouts_agree_on_random_boxes_and_with_their_totals(self):
        cubes = [self.open(layout) for layout in LAYOUTS]
        chance = random.Random(1)
        for _ in range(40):
            start, end = sorted(chance.choices(pd.date_range("2026-03-02 14:30Z", periods=210, freq="1s"), k=2))
            where = {"time": (start, end), "level": tuple(sorted(chance.choices(range(20), k=2)))}
            by = chance.choice([[], ["time"], ["level:3", "time:7s"], ["symbol"]])
            first, *others = (cube.query(where=where, by=by, exact=True) for cube in cubes)
            for frame in others:
                pd.testing.assert_frame_equal(frame, first)
            self.assertEqual(cubes[0].query("notional", where=where, exact=True).iat[0, 0], first["notional"].sum())

    def test_answers_do_not_depend_on_how_much_is_worked_on_at_once(self):
        for cube in map(self.open, LAYOUTS):
            whole = cube.query(by=["time:7s", "symbol"], exact=True)
            with (
                mock.patch.multiple("rangecube.frames.arrays", MOST_NODES=3, MOST_POINTS=50),
                mock.patch("rangecube.frames.totals.MOST_POINTS", 5),
                mock.patch("rangecube.frames.scan.MOST_LEAVES", 2),
                mock.patch("rangecube.frames.memory.FEW_WORDS", 0),
            ):
                pd.testing.assert_frame_equal(cube.query(by=["time:7s", "symbol"], exact=True), whole)

    def test_bars_are_floats_under_a_zoned_index(self):
        bars = self.open().query("open", "CLOSE", where={"symbol": "AAA"}, by="time:2m")
        self.assertEqual(list(bars.columns), ["open", "close"])
        self.assertEqual(list(bars.dtypes), [np.float64] * 2)
        self.assertEqual(bars.index.name, "time")
        self.assertEqual([str(start) for start in bars.index], [f"2026-03-02 09:3{m}:00-05:00" for m in (0, 2)])

    def test_frames_share_no_labels(self):
        cube = self.open()
        cube.query("open", "close").columns.array[0] = "changed"
        self.assertEqual(list(cube.query("open", "close").columns), ["open", "close"])

    def test_the_index_joins_with_the_times_that_pandas_parses(self):
        bars = self.open().query("trades", by="time:1m").reset_index()
        orders = pd.DataFrame({"time": pd.to_datetime(["2026-03-02 14:31:07Z"]).tz_convert(bars.time.dt.tz)})
        self.assertEqual(pd.merge_asof(orders, bars, on="time").trades[0], bars.trades[1])

    def test_a_bound_may_be_any_kind_of_time_and_goes_by_the_wall_clock(self):
        cube = self.open()
        bounds = (
            "2026-03-02 09:31",
            "2026-03-02T14:31Z",
            "2026-03-02 17:31 GMT+03:00",
            "2026-03-02 17:31 UTC+3",
            "2026-03-02 20:01+0530",
            "2026-03-02 9:31 am",
            "2026-03-02 09:31:00-05:00",
            datetime(2026, 3, 2, 9, 31),
            datetime(2026, 3, 2, 14, 31, tzinfo=timezone.utc),
            np.datetime64("2026-03-02T09:31"),
            pd.Timestamp("2026-03-02 23:31", tz="Asia/Tokyo"),
        )
        later = cube.query("trades", by="time:1m").trades.iloc[1:].sum()
        self.assertEqual({cube.query("trades", start=bound).trades[0] for bound in bounds}, {later})
        self.assertEqual(cube.query("trades", hours=(time(9, 31), "03:00")).trades[0], later)
        self.assertEqual(cube.query("trades", start=date(2026, 3, 2), end=date(2026, 3, 3)).trades[0], 1500)

    def test_no_events_give_one_row_without_values_or_no_groups(self):
        cube = self.open()
        nothing = {"symbol": "unknown"}
        row = cube.query("volume", "vwap", "high", where=nothing, exact=True)
        self.assertEqual(row.values.tolist(), [[0, None, None]])
        self.assertEqual(cube.query("vwap", "growth", where=nothing).isna().values.tolist(), [[True, True]])
        empty = cube.query("vwap", where={"symbol": []}, by="time:1m")
        self.assertEqual((len(empty), str(empty.index.tz)), (0, "America/New_York"))

    def test_the_cube_describes_itself(self):
        cube = self.open()
        self.assertEqual([cube.kind(name) for name in cube.dimensions], ["time", "category", "range"])
        self.assertEqual(cube.measures[:3], ["trades", "volume", "notional"])
        self.assertEqual(cube.members("symbol"), ["AAA", "NEW", "OLD", "Ünïcode"])


class SharingTest(CubeTest):
    @staticmethod
    def is_locked(folder, byte):
        """A lock of the process conflicts with those of its open files, as the writer's would."""
        with open(folder / "live", "r+b") as live:
            try:
                fcntl.lockf(live, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, byte)
                return False
            except OSError:
                return True

    def test_closing_one_handle_leaves_the_locks_of_another(self):
        folder = self.unpack()
        with Cube(folder) as cube:
            with cube.snapshot() as held:
                pin = VERSIONS + held.version
                with Cube(folder) as other, other.snapshot(), cube.snapshot():
                    pass
                self.assertTrue(self.is_locked(folder, READERS))
                self.assertTrue(self.is_locked(folder, pin))
                self.assertEqual(held.query("trades").trades[0], 1500)
            self.assertFalse(self.is_locked(folder, pin))
            self.assertRaisesRegex(rangecube.CubeError, "snapshot is closed", held.query)
        self.assertFalse(self.is_locked(folder, READERS))
        self.assertRaisesRegex(rangecube.CubeError, "cube is closed", cube.query)

    def test_a_forked_process_reads_and_leaves_its_parents_snapshot_alone(self):
        folder = self.unpack()
        with Cube(folder) as cube, cube.snapshot() as held:
            child = os.fork()
            if not child:
                status = 1
                try:
                    held.close()
                    with ThreadPoolExecutor(4) as threads:
                        totals = list(threads.map(lambda _: trades(cube.snapshot()), range(4)))
                    status = int(totals != 4 * [1500])
                finally:
                    os._exit(status)
            self.assertEqual(os.waitpid(child, 0)[1], 0)
            self.assertTrue(self.is_locked(folder, VERSIONS + held.version))

    def test_a_cube_that_is_dropped_lets_go_of_its_files(self):
        folder = self.unpack()
        self.assertEqual(Cube(folder).query("trades").trades[0], 1500)
        self.assertFalse(self.is_locked(folder, READERS))

    def test_a_snapshot_that_is_dropped_lets_go_at_the_next_query(self):
        folder = self.unpack()
        with Cube(folder) as cube:
            pin = VERSIONS + cube.snapshot().version
            self.assertEqual(trades(cube), 1500)
            self.assertFalse(self.is_locked(folder, pin))

    def test_a_cube_can_be_sent_to_another_process(self):
        with pickle.loads(pickle.dumps(self.open())) as copy:
            self.assertEqual(trades(copy), 1500)

    def test_a_query_that_starts_again_still_has_the_members_of_an_iterator(self):
        cube = self.open()
        expected = cube.query("trades", where={"symbol": "AAA"}).trades[0]
        with mock.patch("rangecube.frames.answer.intervals", side_effect=[Overtaken] + 9 * [mock.DEFAULT]) as step:
            step.return_value = [range(9)]
            self.assertEqual(cube.query("trades", where={"symbol": iter(["AAA"])}).trades[0], expected)

    def test_threads_share_a_cube(self):
        cube = self.open()
        with ThreadPoolExecutor(4) as threads:
            totals = threads.map(lambda level: cube.query("trades", where={"level": level}).trades[0], range(20))
            self.assertEqual(sum(totals), 1500)

    def test_a_snapshot_holds_until_the_writer_raises_the_pin_floor(self):
        folder = self.unpack()
        far = (2**40).to_bytes(8, "little")
        with Cube(folder) as cube, cube.snapshot() as held:
            patch(folder / "live", 64, far + far)
            self.assertEqual(trades(held), 1500)
            patch(folder / "live", 80, far)
            self.assertRaises(rangecube.SnapshotExpiredError, held.query)

    def test_a_processor_that_reorders_loads_reads_only_until_a_writer_comes(self):
        folder = self.unpack()
        with mock.patch("platform.machine", return_value="aarch64"), Cube(folder) as cube:
            self.assertEqual(cube.query("trades").trades[0], 1500)
            patch(folder / "live", 64, (2**40).to_bytes(8, "little"))
            self.assertRaisesRegex(rangecube.ProcessorError, "aarch64", cube.query)


class ErrorsTest(CubeTest):
    def test_each_fault_of_the_files_has_its_exception(self):
        foreign = self.unpack("dense") / "live"
        faults = {
            "too new": (rangecube.TooNewError, lambda cube: patch(cube / "data", 8, b"\x04")),
            "not rangecube's": (rangecube.DamagedError, lambda cube: (cube / "data").write_text("time,price")),
            "header is damaged": (rangecube.DamagedError, lambda cube: patch(cube / "live", 20, b"????")),
            "data file is truncated": (rangecube.DamagedError, lambda cube: os.truncate(cube / "data", 20_000)),
            "live file is truncated": (rangecube.DamagedError, lambda cube: os.truncate(cube / "live", 100)),
            "checkpoint": (rangecube.DamagedError, lambda cube: patch(cube / "data", 4096, bytes(8192))),
            "block": (rangecube.DamagedError, lambda cube: patch(cube / "data", 12288, bytes(1 << 22))),
            "different cubes": (rangecube.DamagedError, lambda cube: foreign.replace(cube / "live")),
        }
        for message, (kind, spoil) in faults.items():
            with self.subTest(message):
                folder = self.unpack()
                spoil(folder)
                self.assertRaisesRegex(kind, message, Cube, folder)
        self.assertRaisesRegex(rangecube.NeedsRecoveryError, "rangecube recover", self.open, "unreplayed")

    def test_a_flipped_bit_in_any_block_gives_the_right_answer_or_says_damaged(self):
        def answers(folder):
            with Cube(folder) as cube:
                part = {"level": (3, 11), "time": (start, start + pd.Timedelta("71s"))}
                return [
                    cube.query(by=["symbol", "time", "level"]).to_csv(),
                    *(cube.query(by=by).to_csv() for by in ("symbol", "time:3s", "level")),
                    cube.query(where=part).to_csv(),
                    cube.query("notional", where=part).to_csv(),
                ]

        chance, start = random.Random(2), pd.Timestamp("2026-03-02 14:30:17Z")
        for frozen, layout in itertools.product(FORMATS, LAYOUTS):
            folder = self.unpack(layout, frozen)
            whole, right, noticed = (folder / "data").read_bytes(), answers(folder), 0
            used = [at for at in range(12288, len(whole)) if whole[at]]
            for at in chance.sample(used, 30):
                patch(folder / "data", at, bytes([whole[at] ^ 1 << chance.randrange(8)]))
                try:
                    self.assertEqual(answers(folder), right, f"byte {at} of {frozen.name} {layout}")
                except rangecube.DamagedError:
                    noticed += 1
                patch(folder / "data", at, whole[at:at + 1])
            self.assertGreater(noticed, 0, f"{frozen.name} {layout}")

    def test_a_cube_without_series_lists_no_events_and_names_the_cure(self):
        self.assertRaisesRegex(rangecube.QueryError, "aggregates only", self.open().events)
        unconverted = self.open("market", FROZEN.with_name("format-2"))
        self.assertRaisesRegex(rangecube.QueryError, "open a writer on it", unconverted.events)
        self.assertEqual(unconverted.query("trades").trades[0], unconverted.query("trades", by="symbol").trades.sum())

    def test_a_query_that_does_not_fit_says_why(self):
        cube = self.open()
        mistakes = {
            "no dimension venue": {"where": {"venue": "X"}},
            "a dictionary": {"where": "symbol=AAA"},
            "are text": {"where": {"symbol": 7}},
            "inside the step of level that starts at 2": {"where": {"level": 2.5}},
            "no number": {"where": {"level": [Decimal("NaN")]}},
            "as a list": {"where": {"level": (1, 2, 3)}},
            "not by a list": {"where": {"time": ["2026-03-02"]}},
            "inside the bucket of 1s that starts at 2026-03-02 09:30:00-05:00": {"start": "2026-03-02 09:30:00.5"},
            "'09:30' is no date": {"start": "09:30"},
            "no date or time from": {"end": "2026-13-45"},
            "1772461800 is no date": {"end": 1772461800},
            "NaT": {"end": pd.NaT},
            "09:30 MSK' is no date": {"start": "2026-03-02 09:30 MSK"},
            "is before the start": {"start": "2026-03-02 09:31", "end": "2026-03-02 09:30"},
            "no time of day": {"hours": ("9h30", "16:00")},
            "no time step": {"by": "time:5ticks"},
            "not made of whole buckets of 1s": {"by": "time:250ms"},
            "whole days": {"by": "time:36h"},
            "whole steps": {"by": "level:1.5"},
            "take no step": {"by": "symbol:2"},
            "09:30:00.000000001 lies inside a bucket of 1s": {"hours": ("09:30:00.000000001", "16:00")},
            "twice": {"by": ["time:1m", "Time"]},
            "the query has none": {"origin": "09:30", "by": "symbol"},
        }
        for message, arguments in mistakes.items():
            with self.subTest(message):
                self.assertRaisesRegex(rangecube.QueryError, message, cube.query, "vwap", **arguments)
        self.assertRaisesRegex(rangecube.QueryError, "the cube has trades, volume", cube.query, "median")
        self.assertRaisesRegex(rangecube.QueryError, "from the frame's columns", cube.query, "change=close/open-1")
