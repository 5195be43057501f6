"""A read-only client for rangecube's files, written from docs/format.md."""

from .cube import Cube
from .store import CubeError

__all__ = ["Cube", "CubeError"]
