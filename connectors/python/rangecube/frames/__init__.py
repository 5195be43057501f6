"""Answers `query` and `events` with NumPy.

Every layout is walked in the same way. The nodes of one level, of many series at once, are sorted into those that lie
wholly in one group, those that the query cuts, and the rest. The first give their stored lanes, and the
second are opened.
"""
