"""The `fetch:` section: which products to take from MAST."""

from pandora_survey.config.base import Section


class FetchSection(Section):
    mission: str | None = None
