"""The `pandora` command."""
