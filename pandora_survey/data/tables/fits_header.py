"""A FITS header in the standard's fixed format, read without astropy, which is slow to import."""

import re
from collections.abc import Iterator
from typing import IO, Any

from pandora_survey.plain_fits import BLOCK

_MOST_BLOCKS = 50
_END = "END".ljust(80)
_COMMENTARY = ("COMMENT ", "HISTORY ", " " * 8)
# A string with an ampersand may go on in the next card, and does not match.
_CARD = re.compile(
    r"(?P<key>[A-Z0-9_-]+) *(?<=^.{8})= +(?:'(?P<text>(?:[^'&]|'')*)'|(?P<truth>[TF])"
    r"|(?P<whole>[+-]?\d+)|(?P<real>[+-]?(?:\d+\.?\d*|\.\d+)(?:E[+-]?\d+)?))? *(?:/.*)?"
)


def _cards(stream: IO[bytes]) -> Iterator[str]:
    for _ in range(_MOST_BLOCKS):
        if len(block := stream.read(BLOCK)) < BLOCK or not block.isascii():
            return
        text = block.decode()
        yield from (text[start : start + 80] for start in range(0, BLOCK, 80))


def plain_header(stream: IO[bytes]) -> dict[str, Any] | None:
    """The values of the header that starts here, with '' for none. None if any card is unusual."""
    header: dict[str, Any] = {}
    for card in _cards(stream):
        if card.startswith(_COMMENTARY):
            continue
        if found := _CARD.fullmatch(card):
            key, text, truth, whole, real = found.groups()
            if whole or real:
                header.setdefault(key, int(whole) if whole else float(real))
            else:
                header.setdefault(key, truth == "T" if truth else _unquoted(text or ""))
        else:
            return header if card == _END else None
    return None


def _unquoted(text: str) -> str:
    return text.replace("''", "'").rstrip()
