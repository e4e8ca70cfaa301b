"""The target file."""

from pathlib import Path

from pydantic import Field

from pandora_survey.config.base import Section
from pandora_survey.config.data import DataEntry
from pandora_survey.config.detrend import DetrendSection
from pandora_survey.config.fetch import FetchSection
from pandora_survey.config.fit import FitSection
from pandora_survey.config.priors import Priors
from pandora_survey.config.system import PlanetSection, StarSection
from pandora_survey.config.vetting import VettingSection


class Target(Section):
    """A target with every path made absolute."""

    name: str
    data: tuple[DataEntry, ...] = ()
    catalog: Path | None = None
    planet: PlanetSection = PlanetSection()
    star: StarSection = StarSection()
    fetch: FetchSection = FetchSection()
    detrend: DetrendSection = DetrendSection()
    fit: FitSection = FitSection()
    priors: Priors = Field(default_factory=dict)
    vetting: VettingSection = VettingSection()
    truth: dict[str, float] = Field(default_factory=dict)  # of a simulation, to mark on plots
