"""The time axes that light curves and ephemerides come on."""

# Time system -> BJD minus its value.
OFFSETS: dict[str, float] = {
    "bjd": 0.0,
    "rjd": 2_400_000.0,
    "mjd": 2_400_000.5,
    "bkjd": 2_454_833.0,
    "btjd": 2_457_000.0,
}
