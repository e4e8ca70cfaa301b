"""Simulated transits in a target's own noise. Most readers want `Host.trial`."""

from pandora_survey.simulation.injection.blemishes import Blemishes, Fractions
from pandora_survey.simulation.injection.host import Host, Size
from pandora_survey.simulation.injection.trial import Trial

__all__ = ["Blemishes", "Fractions", "Host", "Size", "Trial"]
