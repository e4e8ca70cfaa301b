"""The `fit:` section."""

from typing import Literal, get_args

from pydantic import Field

from pandora_survey.config.base import Section

Effect = Literal[
    "ttv", "dilution", "depths", "durations", "drift", "oblateness", "shape", "spots", "red_noise",
    "steps", "scatter", "oscillations",
]  # fmt: skip
EFFECTS: tuple[Effect, ...] = get_args(Effect)


class FitSection(Section):
    preset: Literal["quick", "standard", "thorough"] = "standard"
    """The sampler's effort: `quick` for a first look, `standard` for results, and `thorough` to
    check a candidate."""
    seed: int = Field(default=1, ge=0)
    """The random seed. It gives the same result with any number of workers."""
    jitter: bool = True
    """Fit additional white noise for each data set. `false` also acts as `noise: given`."""
    timing: Literal["auto", "linear", "free"] = "auto"
    """`auto` averages both models over TTVs and a linear ephemeris. `linear` excludes TTVs, and
    `free` makes them certain."""
    noise: Literal["measured", "given"] = "measured"
    """`given` excludes every effect but TTVs from both models."""
    effects: list[Effect] = Field(default=list(EFFECTS))
    """The effects that both models may have; `[]` allows none. `timing` and `noise` take
    precedence."""
    hill_fraction: float = Field(default=0.5, gt=0, le=1)
    """The moon's apoapsis stays within this fraction of the planet's Hill radius."""
    moons: int = Field(default=3, ge=1, le=6)
    """The largest number of moons to search for, up to 6."""
    runs: int | None = Field(default=None, ge=1, le=64)
    """The number of independent runs of each model; by default the preset's."""
    live_points: int | None = Field(default=None, ge=64, le=20_000)
    """The number of live points in each run, at least 64; by default the preset's."""
    steps: int | None = Field(default=None, ge=4, le=10_000)
    """The step sampler's moves for each new live point; by default the preset's."""

    @property
    def models_oscillations(self) -> bool:
        return "oscillations" in self.allowed_effects

    @property
    def allowed_effects(self) -> tuple[Effect, ...]:
        """`timing` has the last word on TTVs. Whoever turns the jitter off trusts the errors."""
        has_ttv = self.timing == "free" or (self.timing == "auto" and "ttv" in self.effects)
        others = self.effects if self.noise == "measured" and self.jitter else []
        return tuple(name for name in EFFECTS if (has_ttv if name == "ttv" else name in others))
