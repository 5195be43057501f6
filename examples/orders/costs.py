"""python3 costs.py CUBE ORDERS.csv

Costs the orders that the OrderCosts example generates, with pandas.
"""

import sys

import pandas as pd

from rangecube import Cube


def main(cube_path: str, orders_path: str) -> None:
    orders = pd.read_csv(orders_path, converters={"symbol": str, "start": pd.Timestamp, "end": pd.Timestamp})
    with Cube(cube_path) as cube:
        market = cube.windows(orders, "vwap", "volume", on="symbol", start="start", end="end")
    costs = orders[["symbol"]].assign(volume=market.volume.astype(int), cost_bp=1e4 * (orders.paid / market.vwap - 1))
    costs.to_csv(sys.stdout, index=False, float_format="%.2f")


if __name__ == "__main__":
    main(*sys.argv[1:])
