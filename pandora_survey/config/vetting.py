"""The `vetting:` section."""

from pydantic import NonNegativeFloat

from pandora_survey.config.base import Section


class VettingSection(Section):
    threshold: NonNegativeFloat = 4.6
    """The ln B above which a target is vetted, and becomes a `candidate` or a `suspect`."""
