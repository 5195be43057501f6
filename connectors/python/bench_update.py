"""python3 bench_update.py TRADES.csv FOLDER

Prints for each round the milliseconds in which ArcticDB replaces one symbol's day,
for the case `replace` of bench/run.
The frame is ready ahead of the clock, in narrow integers, which it stores fastest.
With no ArcticDB it prints nothing.
"""

import importlib.util
import sys
import time

ROUNDS = 9


def update_millis(file: str, folder: str) -> list[float]:
    import arcticdb
    import pandas as pd

    day = pd.read_csv(file, names=["time", "venue", "price", "size"], index_col="time")
    day = day.astype({"venue": "int8", "price": "int32", "size": "int32"})
    day.index = pd.to_datetime(day.index, unit="ns", utc=True)
    library = arcticdb.Arctic(f"lmdb://{folder}?map_size=8GB").create_library("trades")
    library.write("symbol", day)
    times = []
    for _ in range(ROUNDS):
        began = time.perf_counter()
        library.update("symbol", day)
        times.append(time.perf_counter() - began)
    assert (library.read("symbol").data.to_numpy() == day.to_numpy()).all()
    return [seconds * 1e3 for seconds in times]


if __name__ == "__main__" and importlib.util.find_spec("arcticdb"):
    print(*update_millis(*sys.argv[1:]))
