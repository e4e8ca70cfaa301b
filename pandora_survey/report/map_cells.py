"""The cells of the screen's map, in its figure for a paper and on the page."""

import math

from pandora_survey.report.text import with_minus

FULL_AT = 20.0  # ln B of either sign that has the deepest colour
AGAINST, FOR = (110, 165, 215), (235, 130, 70)  # pale enough for dark text


def cell_text(ln_bayes: float) -> str:
    """The screen does not resolve what lies far below."""
    if ln_bayes <= -FULL_AT:
        return with_minus(f"<{-FULL_AT:.0f}")
    return with_minus(format(ln_bayes, "z.1f" if abs(ln_bayes) < 10 else ".0f"))


def shade(ln_bayes: float, overall: float) -> str:
    """The scale grows with the `overall` ln B of the target, so that a strong peak shows."""
    full = max(FULL_AT, overall) if ln_bayes > 0 else FULL_AT
    depth = min(math.sqrt(abs(ln_bayes) / full), 1)
    channels = (round(255 + depth * (end - 255)) for end in (FOR if ln_bayes > 0 else AGAINST))
    return "#{:02x}{:02x}{:02x}".format(*channels)
