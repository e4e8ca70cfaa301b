"""The name of a target's folder."""

import hashlib
import re
import unicodedata

_SUFFIX_LENGTH = 10
_STEM_LENGTH = 48
_PLAIN = re.compile(rf"[a-z0-9][a-z0-9_-]{{0,{_STEM_LENGTH - 1}}}")
# The survey's own folders, Windows's devices, and whatever looks like a name with a suffix.
_TAKEN = re.compile(rf"report|logs|con|prn|aux|nul|(com|lpt)\d|.*-[0-9a-f]{{{_SUFFIX_LENGTH}}}")


def slug(name: str) -> str:
    """One safe path component. Names that differ get different ones, even where case is ignored."""
    if _PLAIN.fullmatch(name) and not _TAKEN.fullmatch(name):
        return name
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    stem = re.sub(r"[^a-z0-9]+", "-", letters)[:_STEM_LENGTH].strip("-") or "target"
    suffix = hashlib.sha256(name.encode(errors="backslashreplace")).hexdigest()[:_SUFFIX_LENGTH]
    return f"{stem}-{suffix}"
