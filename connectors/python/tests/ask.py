"""Answers PythonReaderTest. Each line of input is MEASURE,... [DIMENSION=MEMBER | DIMENSION=FROM..TO]..."""

import sys
from decimal import Decimal

from rangecube import Cube, CubeError


def answer(cube, measures, *conditions):
    where, bounds = {}, {}
    for name, text in (condition.split("=") for condition in conditions):
        ends = text.split("..")
        if name == "time":
            bounds = dict(zip(("start", "end"), ends))
        else:
            where[name] = tuple(map(Decimal, ends)) if len(ends) == 2 else text
    totals = cube.query(*measures.split(","), where=where, exact=True, **bounds)
    return " ".join(f"{total:f}" for total in totals.iloc[0])


try:
    with Cube(sys.argv[1]) as opened:
        for line in sys.stdin:
            print(answer(opened, *line.split()), flush=True)
except CubeError as error:
    print(error)
