"""The tests that turn a Bayes factor into a verdict. Most readers want `assess`."""

from pandora_survey.vetting.verdict import assess

__all__ = ["assess"]
