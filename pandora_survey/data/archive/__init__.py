"""MAST and the NASA Exoplanet Archive, behind a shared cache. Most readers want `download`."""

from pandora_survey.data.archive.cache import download

__all__ = ["download"]
