"""The release number, which every layer may read."""

__version__ = "0.3.0"
