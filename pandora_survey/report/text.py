"""Numbers rounded to what is known of them, and users' text made harmless for where it goes."""

import math
import re
import textwrap
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

UNKNOWN = "n/a"
_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
}
_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_UNITS = "%|[dhsK]|min|ppm|deg|days?|hours?|sigma|Earth|Jupiter|Hill|stellar|planetary"
# The spaces that tie a number to its unit, its error or its name.
_TIES = re.compile(
    rf"(?<=\d) (?=({_UNITS}|±)(?!\w))"
    r"|(?<=[±<>]) (?=[\d-])|(?<=\bln) (?=[BZL]\b)| (?=(radii|masses)\b)"
)
_PLAIN_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?")


def printable(text: str) -> str:
    """Users' text with its control characters spelt out, so that none reaches the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def one_line(text: str) -> str:
    return text if text.isprintable() else printable(text).replace("\n", r"\n")


def spelt_out(text: str, encoding: str) -> str:
    """With escapes for the characters that `encoding` lacks."""
    if not "±".encode(encoding, "ignore"):
        text = text.replace("±", "+/-")
    return text.encode(encoding, "backslashreplace").decode(encoding)


def tied(text: str) -> str:
    """For a page, which then breaks no line before a unit."""
    return _TIES.sub("\N{NO-BREAK SPACE}", text)


def wrapped(text: str, width: int, hang: int = 2) -> str:
    """Broken only between words, and never before a unit. `hang` indents what runs on."""
    lines = []
    for line in text.split("\n"):
        indent = " " * (len(line) - len(line.lstrip(" ")) + hang)
        wrapper = textwrap.TextWrapper(
            width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
        )
        lines.append(wrapper.fill(_TIES.sub("\0", line)).replace("\0", " "))
    return "\n".join(lines)


def cause_for(name: str, error: str) -> str:
    """An error without the target's name at its start, for a line that gives the name already."""
    return error.removeprefix(f"{name}: ")


def latex_text(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in one_line(text))


def csv_text(text: str) -> str:
    """An apostrophe goes before whatever a spreadsheet would run as a formula."""
    text = one_line(text)
    return f"'{text}" if _FORMULA.match(text) and not _PLAIN_NUMBER.fullmatch(text) else text


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def number(value: float | None, style: str = ".3g") -> str:
    return UNKNOWN if value is None or not math.isfinite(value) else format(value, style)


def with_minus(text: str) -> str:
    """A minus sign is as wide as a digit, and a hyphen is not."""
    return text.replace("-", "\N{MINUS SIGN}")


def plain_number(value: float) -> str:
    """For a round number: with no trailing zero, and an exponent only if it is tiny."""
    return f"{value:.0e}".replace("e-0", "e-") if 0 < abs(value) < 1e-4 else f"{value:.12g}"


def significant(value: float | None, digits: int = 3) -> str:
    """With its trailing zeros, and no exponent."""
    if value is None or not math.isfinite(value):
        return UNKNOWN
    return f"{Decimal(f'{value:.{digits - 1}e}'):f}" if value else "0"


def in_column(values: Iterable[float | None], digits: int = 3) -> list[str]:
    """Padded, so that their decimal points line up when they are set flush right."""
    texts = [significant(value, digits) for value in values]
    decimals = [len(text.partition(".")[2]) for text in texts]
    most = max(decimals, default=0)
    return [
        text + "\N{PUNCTUATION SPACE}" * (most > own == 0) + "\N{FIGURE SPACE}" * (most - own)
        for text, own in zip(texts, decimals, strict=True)
    ]


def with_error(value: float | None, error: float | None) -> str:
    """For evidences, whose errors are a few tenths."""
    return UNKNOWN if value is None else f"{number(value, '.2f')} ± {number(error, '.2f')}"


class Rounded(NamedTuple):
    """(value +above -below) x 10^power. A value with no spread has no `above` or `below`."""

    value: str
    above: str = ""
    below: str = ""
    power: int = 0

    def __str__(self) -> str:
        if not self.above:
            return f"{self.value}e{self.power}" if self.power else self.value
        text = f"{self.value} +{self.above} -{self.below}"
        return f"({text})e{self.power}" if self.power else text

    @property
    def latex(self) -> str:
        text = f"{self.value}^{{+{self.above}}}_{{-{self.below}}}" if self.above else self.value
        return rf"${text} \times 10^{{{self.power}}}$" if self.power else f"${text}$"


def rounded(interval: dict[str, float]) -> Rounded:
    """A summary's median and percentiles, to two digits of the smaller error."""
    low, median, high = (interval[key] for key in ("p16", "median", "p84"))
    if None in (low, median, high):
        return Rounded(UNKNOWN)
    size = max(abs(low), abs(high))
    power = math.floor(math.log10(size)) if size >= 1e7 or 0 < size < 1e-4 else 0
    value, above, below = (x / 10.0**power for x in (median, high - median, median - low))
    if high - low <= 1e-14 * size:
        # What a user fixed stands as written, and so does a date; a converted value is cut.
        whole = f"{value:.12g}"
        as_written = math.isclose(float(whole), value, rel_tol=1e-15) or abs(value) > 1e3
        return Rounded(whole if as_written else f"{value:.6g}", power=power)
    # A median at the very edge of its interval must not bring a dozen digits.
    error = max(min(above, below), max(above, below) / 100)
    decimals = max(0, 1 - math.floor(math.log10(error)))
    texts = [f"{x:z.{decimals}f}" for x in (value, above, below)]
    return Rounded(texts[0], texts[1], texts[2], power)
