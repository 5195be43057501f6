"""The small tables that go with a query, such as those of actions and sessions."""

import csv
import os

import pandas as pd

from ..errors import QueryError


def table_of(given: str | os.PathLike[str] | pd.DataFrame, what: str) -> pd.DataFrame:
    """From a frame or a CSV file. Its columns have their names in lower case, and a missing value is empty text."""
    frame = (given if isinstance(given, pd.DataFrame) else _read(given, what)).astype(object)
    return frame.where(frame.notna(), "").rename(columns=lambda name: str(name).strip().lower())


def _read(file: str | os.PathLike[str], what: str) -> pd.DataFrame:
    try:
        return pd.read_csv(
            file, sep=None, engine="python", encoding="utf-8-sig", dtype=str, keep_default_na=False, index_col=False
        )
    except (ValueError, csv.Error) as cause:
        raise QueryError(f"{file} is no CSV file of {what} in UTF-8: {cause}") from cause
