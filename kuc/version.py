"""The release, where any module may import it."""

__version__ = "0.1.0"
