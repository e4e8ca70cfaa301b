"""`pandoramoon` 1.3's interface: `from pandora_survey import compat as pandora`."""

from pandora_survey.compat import helpers
from pandora_survey.compat.classes import model_params, moon_model, time
from pandora_survey.compat.function import create_occult_cache, pandora

__all__ = ["create_occult_cache", "helpers", "model_params", "moon_model", "pandora", "time"]
