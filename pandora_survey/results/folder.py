"""One target's results folder. Most readers want `TargetResults`."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar, cast

from pandora_survey.config.target import Target
from pandora_survey.config.yaml_io import validate
from pandora_survey.errors import InputError
from pandora_survey.records import Assessment, Detrended, Fit, LightCurve, Screen, with_all_moons
from pandora_survey.results import container, layout
from pandora_survey.results.container import Contents
from pandora_survey.results.json_file import read_json
from pandora_survey.results.provenance import Provenance, UnusableResult
from pandora_survey.results.status import Status, read_status

Record = TypeVar("Record")

LIGHT_CURVE, DETRENDED = "lightcurve.fits", "detrended.fits"
RESULT, SUMMARY, PLOTS = "result.fits", "summary.json", "plots"
SCREEN, SCREEN_SUMMARY = "screen.h5", "screen.json"
FITS = {"planet": "fit_planet.h5", "moon": "fit_moon.h5"}
PASSED_SCREEN, SCREENED_OUT = "passed_screen", "screened_out"
NO_STABLE_ORBIT, NO_STABLE_ORBIT_FILE = "no_stable_orbit", "no_stable_orbit.json"
STAGE_FILES = {
    "fetch": (LIGHT_CURVE,),
    "detrend": (DETRENDED, NO_STABLE_ORBIT_FILE),
    "screen": (SCREEN, SCREEN_SUMMARY),
    "compare": (*FITS.values(), RESULT, SUMMARY),
}


class Stored(NamedTuple, Generic[Record]):
    record: Record
    provenance: Provenance


def _read(path: Path, unpack: Callable[[Contents], Record]) -> Stored[Record]:
    contents, provenance = container.read(path)
    return Stored(unpack(contents), provenance)


def read_light_curve(path: Path) -> Stored[LightCurve]:
    return _read(path, layout.unpack_light_curve)


def read_detrended(path: Path) -> Stored[Detrended]:
    return _read(path, layout.unpack_detrended)


def read_screen(path: Path) -> Stored[Screen]:
    return _read(path, layout.unpack_screen)


def read_screen_summary(path: Path) -> dict[str, Any]:
    return read_json(path, ("target", "ln_bayes", "passed", "threshold", "inputs_hash", "config"))


def read_fit(path: Path) -> Stored[Fit]:
    return _read(path, layout.unpack_fit)


def read_assessment(path: Path) -> Stored[Assessment | None]:
    return _read(path, layout.unpack_assessment)


def read_summary(path: Path) -> dict[str, Any]:
    return read_json(path, ("target", "ln_bayes", "verdict", "models", "inputs_hash", "config"))


def read_no_stable_orbit(path: Path) -> dict[str, Any]:
    return read_json(path, ("target", "reason", "config"))


def current_summary(folder: Path, status: Status) -> dict[str, Any] | None:
    """What stands for a target: summary.json, or screen.json if it was screened and not fitted.

    A target that waits only for its second model has one too. `is_screen` tells the two apart.
    """
    if status.state == "done":
        return read_summary(folder / SUMMARY)
    if status.state == "screened":
        return read_screen_summary(folder / SCREEN_SUMMARY)
    if status.state in ("pending", NO_STABLE_ORBIT):
        with suppress(UnusableResult):
            summary = read_summary(folder / SUMMARY)
            return None if summary["verdict"] else summary
    return None


def is_screen(summary: dict[str, Any]) -> bool:
    return "models" not in summary


def verdict_of(summary: dict[str, Any]) -> str | None:
    """A screen has words of its own, so that nobody takes it for a fit."""
    if is_screen(summary):
        return PASSED_SCREEN if summary["passed"] else SCREENED_OUT
    verdict: str | None = summary["verdict"]
    return verdict


class _HeldFile(NamedTuple):
    path: Path
    content: bytes | None

    @property
    def suffix(self) -> str:
        return self.path.suffix

    def read_bytes(self) -> bytes:
        if self.content is None:
            raise FileNotFoundError
        return self.content

    def __str__(self) -> str:
        return self.path.name


class TargetResults:
    """The results of one target, each read on first use.

    Asking for one that is missing, damaged or out of date raises a `ValueError` that says so.
    """

    def __init__(self, folder: Path | str) -> None:
        self.folder = Path(folder)
        if not self.folder.is_dir():
            raise InputError(f"{folder} is not a folder; give one target's folder of results")
        self._held: dict[str, bytes] | None = None

    @cached_property
    def stage(self) -> str:
        """The last one whose results stand: "fetch", "detrend", "screen" or "compare"."""
        state = self.status.state
        if state == "screened":
            return "screen"
        if state in ("done", "pending", NO_STABLE_ORBIT) and self._has(SUMMARY):
            return "compare"
        return "detrend" if self._has(DETRENDED) else "fetch"

    @property
    def has_screen(self) -> bool:
        return self.stage in ("screen", "compare") and self._has(SCREEN_SUMMARY)

    def _has(self, name: str) -> bool:
        return (self.folder / name).exists() if self._held is None else name in self._held

    def file(self, name: str) -> Path:
        """For a reader, which asks for no more than its suffix and its bytes."""
        path = self.folder / name
        return path if self._held is None else cast(Path, _HeldFile(path, self._held.get(name)))

    def files(self) -> dict[str, bytes]:
        """Those of every stage up to `stage`, in the order in which they are made."""
        stages = list(STAGE_FILES)[: list(STAGE_FILES).index(self.stage) + 1]
        names = (name for stage in stages for name in STAGE_FILES[stage])
        return {name: self.file(name).read_bytes() for name in names if self._has(name)}

    def in_memory(self, stage: str) -> "TargetResults":
        """The results up to `stage`, which no later change to the folder touches."""
        held = TargetResults(self.folder)
        stage = min(stage, held.stage, key=list(STAGE_FILES).index)
        held.stage = "detrend" if stage == "screen" and not held.has_screen else stage
        held._held = held.files()
        return held

    @cached_property
    def status(self) -> Status:
        return read_status(self.folder)

    @cached_property
    def summary(self) -> dict[str, Any]:
        return read_summary(self.file(SUMMARY))

    @cached_property
    def screen_summary(self) -> dict[str, Any]:
        return read_screen_summary(self.file(SCREEN_SUMMARY))

    @cached_property
    def unfitted_summary(self) -> dict[str, Any]:
        """The screen's, or what stands in its place for a planet that can hold no moon."""
        if self.status.state == NO_STABLE_ORBIT:
            return read_no_stable_orbit(self.file(NO_STABLE_ORBIT_FILE))
        return self.screen_summary

    @cached_property
    def screen(self) -> Screen:
        screen, provenance = read_screen(self.file(SCREEN))
        if provenance.inputs_hash != self.screen_summary["inputs_hash"]:
            raise UnusableResult(f"{self.folder / SCREEN} is out of date; run `pandora screen`")
        return screen

    @cached_property
    def target(self) -> Target:
        """The resolved config that the summary was made with."""
        if self.stage == "screen":
            return validate(Target, self.screen_summary["config"], str(self.file(SCREEN_SUMMARY)))
        if self.stage != "compare" and self._has(NO_STABLE_ORBIT_FILE):
            return validate(Target, self.unfitted_summary["config"], NO_STABLE_ORBIT_FILE)
        return validate(Target, self.summary["config"], str(self.file(SUMMARY)))

    @cached_property
    def light_curve(self) -> LightCurve:
        return read_light_curve(self.file(LIGHT_CURVE)).record

    @cached_property
    def _detrended(self) -> Stored[Detrended]:
        return read_detrended(self.file(DETRENDED))

    @property
    def detrended(self) -> Detrended:
        return self._detrended.record

    @cached_property
    def fits(self) -> dict[str, Fit]:
        """The models that the summary describes: "planet", "moon" or both."""
        fits = {}
        for model in self.summary["models"]:
            path = self.file(FITS[model])
            fits[model], provenance = read_fit(path)
            if provenance.data_hash != self._detrended.provenance.data_hash:
                raise UnusableResult(f"{path} was fitted to other data; run `pandora fit` again")
        return fits

    @cached_property
    def assessment(self) -> Assessment | None:
        """None where only one model was fitted."""
        return read_assessment(self.file(RESULT)).record

    @property
    def shown_fits(self) -> dict[str, Fit]:
        """As `fits`, but where several moons were found, their joint fit stands for "moon"."""
        several = len(self.summary.get("moons", ())) > 1
        return with_all_moons(self.fits, self.assessment if several else None)

    @property
    def plots(self) -> list[Path]:
        return sorted(
            path for path in (self.folder / PLOTS).glob("[!.]*") if path.suffix != ".json"
        )
