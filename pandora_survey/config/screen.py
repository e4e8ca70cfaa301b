"""The `screen:` section."""

from pandora_survey.config.base import Section


class ScreenSection(Section):
    threshold: float = 3.0
    """The ln B above which a target passes the screen."""
