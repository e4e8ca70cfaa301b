"""Text files as editors and spreadsheets save them."""

import codecs
from pathlib import Path

from pandora_survey.errors import InputError

# UTF-32 comes first, as its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def check_file(path: Path, limit: int, remedy: str) -> None:
    """Refuse anything but a readable, ordinary file of at most `limit` bytes."""
    try:
        if not path.is_file():
            cause = "not an ordinary file" if path.exists() else "no such file"
            raise InputError(f"{path}: {cause}; check the path")
        size = path.stat().st_size
        path.open("rb").close()
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}); check the path and its permissions"
        ) from None
    if size > limit:
        raise InputError(
            f"{path}: {size / 1e6:,.1f} MB is over the limit of {limit / 1e6:,.0f} MB; {remedy}"
        )


def encoding_of(head: bytes) -> str:
    """The Unicode encoding that a file's first bytes show."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.4 * len(head) and min(even, odd) < 0.05 * len(head):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8-sig"
