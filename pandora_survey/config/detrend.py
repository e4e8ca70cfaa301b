"""The `detrend:` section."""

from typing import Literal

from pandora_survey.config.base import Section


class DetrendSection(Section):
    method: Literal["cofiam", "polynomial", "biweight", "gp", "none"] = "cofiam"
