"""What can go wrong with a cube or a query."""


class CubeError(Exception):
    """The cube cannot be read as it is."""


class DamagedError(CubeError):
    """A file is damaged, cut short, or not this cube's."""


class TooNewError(CubeError):
    """A later release wrote the cube."""


class NeedsRecoveryError(CubeError):
    """The last writer died, and no other has opened the cube since."""


class ReplacedError(CubeError):
    """The cube's files were replaced after it was opened."""


class SnapshotExpiredError(CubeError):
    """The writer has taken back the space of a state that was held for too long."""


class ProcessorError(CubeError):
    """Python cannot read safely beside a writer on this processor."""


class QueryError(ValueError):
    """The query is wrong for this cube, or asks for something that this package does not do."""


class InsideBucket(QueryError):
    """The query tells apart the instants of one bucket, which only events can do."""
