"""Answers the Java test that compares this package with the Java reader.

Each line of input is a Python literal: a command, a cube's path, and for a query its measures and its other arguments.
"""

import ast
import math
import random
import sys
import traceback
import warnings
from pathlib import Path

import pandas as pd

from rangecube import Cube, DamagedError, Snapshot


def label(value):
    return str(value.value) if isinstance(value, pd.Timestamp) else str(value)


def require_close(floats, exact):
    assert floats.shape == exact.shape
    for approximate, value in zip(floats.to_numpy().flat, exact.to_numpy().flat):
        if value is None:
            assert math.isnan(approximate), approximate
        else:
            last_digit = 10.0 ** min(value.as_tuple().exponent, 0)
            assert math.isclose(approximate, value, rel_tol=1e-12, abs_tol=last_digit * 0.51), (approximate, value)


def frame_of(on, rows):
    """Each row is its members, its start and its end."""
    members = {name: [row[0][i] for row in rows] for i, name in enumerate(on)}
    starts, ends = (pd.to_datetime([row[i] for row in rows], unit="ns", utc=True) for i in (1, 2))
    return pd.DataFrame({**members, "start": starts, "end": ends})


def answer(method, measures, arguments):
    frame = [frame_of(arguments["on"], arguments.pop("rows"))] if "rows" in arguments else []
    exact = method(*frame, *measures, exact=True, **arguments)
    floats = method(*frame, *measures, **arguments)
    if floats.attrs["version"] == exact.attrs["version"]:
        require_close(floats, exact)
    yield f"{exact.attrs['version']} {len(exact)}"
    for group, values in zip(exact.index, exact.to_numpy()):
        groups = (group if isinstance(group, tuple) else (group,)) if arguments.get("by") else ()
        yield " ".join([*map(label, groups), *map(str, values)])


def listing(method, _, arguments):
    exact, usual = (method(exact=exact, **arguments) for exact in (True, False))
    if usual.attrs["version"] == exact.attrs["version"]:
        numbers = exact.columns[exact.dtypes == object]
        pd.testing.assert_frame_equal(usual.drop(columns=numbers), exact.drop(columns=numbers))
        require_close(usual[numbers].astype(float), exact[numbers])
    yield f"{exact.attrs['version']} {len(exact)}"
    for row in exact.itertuples(index=False):
        yield " ".join(map(label, row))


def flip_bits(path):
    """Flips bits of a closed cube of trades in turn, and counts those that are noticed. No other may matter."""

    def answers():
        with Cube(path) as cube:
            frames = cube.events(), cube.query(by=["venue", "symbol"]), cube.query(by="symbol"), cube.query(by="time")
            sums = cube.query("notional", where={"symbol": "S0"}, exact=True)
            return [frame.to_csv() for frame in (*frames, sums)]

    data, chance, right, noticed = Path(path, "data"), random.Random(3), answers(), 0
    whole = data.read_bytes()
    with data.open("r+b", buffering=0) as file:
        for at in chance.sample([at for at in range(12288, len(whole)) if whole[at]], 100):
            file.seek(at)
            file.write(bytes([whole[at] ^ 1 << chance.randrange(8)]))
            try:
                assert answers() == right, f"byte {at}"
            except DamagedError:
                noticed += 1
            file.seek(at)
            file.write(whole[at:at + 1])
    return noticed


def main():
    sources: dict[str, Cube | Snapshot] = {}
    for command, path, *query in map(ast.literal_eval, sys.stdin):
        if command == "forget":
            while sources:
                sources.popitem()[1].close()
            continue
        if path not in sources:
            sources[path] = Cube(path)
        try:
            if command == "hold":
                sources["held"] = sources[path].snapshot()
                print(sources["held"].version, flush=True)
            elif command == "columns":
                print(*(f"{name}={kind}" for name, kind in sources[path].events().dtypes.items()), flush=True)
            elif command == "flip":
                print("noticed", flip_bits(path), flush=True)
            else:
                if actions := query[1].get("actions"):
                    query[1]["actions"] = pd.DataFrame(actions, columns=["time", "member", "ratio", "becomes"])
                lines = (listing if command == "events" else answer)(getattr(sources[path], command), *query)
                print("\n".join(lines), flush=True)
        except Exception:
            print("failed:", repr(traceback.format_exc()), flush=True)


if __name__ == "__main__":
    # The random questions ask by old names too.
    warnings.filterwarnings("ignore", "the actions count the earlier events")
    main()
