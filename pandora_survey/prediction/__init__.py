"""Coming transits from a fit's posterior. Most readers want `from_fit.py`."""
