"""The time axes that light curves and ephemerides come on."""

# Time system -> BJD minus its value.
OFFSETS: dict[str, float] = {
    "bjd": 0.0,
    "rjd": 2_400_000.0,
    "mjd": 2_400_000.5,
    "bkjd": 2_454_833.0,
    "btjd": 2_457_000.0,
}


def is_full_date(time: float) -> bool:
    """Whether this can be a Julian date with nothing subtracted: the years 1886 to 2132."""
    return 2_410_000 < time < 2_500_000


def name_of(offset: float) -> str:
    """The time system with this offset, for messages."""
    return next((name for name in OFFSETS if OFFSETS[name] == offset), f"BJD - {offset:.10g}")
