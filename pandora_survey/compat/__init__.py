"""`pandoramoon` 1.3's interface: `from pandora_survey import compat as pandora`."""

from pandora_survey.compat import helpers
from pandora_survey.compat._classes import model_params, moon_model, time
from pandora_survey.compat._function import create_occult_cache, pandora

__all__ = ["create_occult_cache", "helpers", "model_params", "moon_model", "pandora", "time"]
