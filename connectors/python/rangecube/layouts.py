"""The sizes in a cuboid's series that follow from the schema and the plan."""

from math import prod

from .catalog import EVENT_SERIES, OPEN, Catalog, Cuboid, Range

# A timeline from format 2 on: the longs of its entry, the kinds of node, and the columns of a table of events.
ROOT_LINK, TAIL_LINK, TAIL_FIRST = 0, 3, 4
TAIL, EVENTS, CELLS = 0, 1, 2
COORDINATE, OFFSET, STAMP, FIRST_INPUT = 0, 1, 2, 3

# A timeline of format 1.
CLOCK_SLOTS = 60

# A paged array.
PAGE_LONGS = TABLE_SLOTS = 512
LARGE_PAGE_LONGS, LARGE_PREFIX_LONGS = 8192, 1 << 18
PACKED = 1 << 62


def entry_longs(catalog: Catalog, cuboid: Cuboid, stored_format: int) -> int:
    if cuboid.layout == "DENSE":
        return 3 + len(catalog.lanes.selectors) + 4 * (catalog.extents[cuboid.axes[0]] == OPEN)
    return 10 if cuboid.layout == "SPARSE" else 4 if stored_format == 1 else 5


def event_columns(catalog: Catalog, cuboid: Cuboid) -> tuple[int, dict[int, int]]:
    """How many columns the events of a timeline have, and the column of each of its axes."""
    count = FIRST_INPUT + len(catalog.lanes.inputs)
    if cuboid.layout == EVENT_SERIES:
        count += 2 * sum(isinstance(dimension, Range) for dimension in catalog.dimensions)
    columns = {}
    for d in cuboid.axes:
        if catalog.dimensions[d] is catalog.time:
            columns[d] = COORDINATE
        else:
            columns[d], count = count, count + 1
    return count, columns


def prefix_page_longs(catalog: Catalog, cuboid: Cuboid) -> int:
    blocks = prod(-(-catalog.extents[d] // cuboid.block_sizes[d]) for d in cuboid.axes if catalog.extents[d] != OPEN)
    large = cuboid.layout == "DENSE" and blocks * catalog.lanes.sums >= LARGE_PREFIX_LONGS
    return LARGE_PAGE_LONGS if large else PAGE_LONGS


def records_per_page(page_longs: int, width: int) -> int:
    return 1 << max(0, (page_longs // width).bit_length() - 1)


def branch_capacity(rows: int) -> int:
    return min(-(-rows // 16) * 16, 1 << (rows - 1).bit_length())
