"""The `vetting:` section."""

from pydantic import NonNegativeFloat

from pandora_survey.config.base import Section


class VettingSection(Section):
    threshold: NonNegativeFloat = 4.6
