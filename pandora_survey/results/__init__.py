"""The on-disk formats, read and written in one place."""
