"""Every figure for a paper, by its kind, from stored results."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from pandora_survey.choices import SURVEY_FIGURES, TARGET_FIGURES
from pandora_survey.errors import InputError
from pandora_survey.problem.likelihood.predict import with_ttvs
from pandora_survey.records import Fit
from pandora_survey.report.build import read_survey
from pandora_survey.report.findings import star_is_known
from pandora_survey.report.plots import aliases, moon_map, posterior, survey, timing
from pandora_survey.report.plots.detrending import detrending_figure
from pandora_survey.report.plots.folded import folded_figure
from pandora_survey.report.plots.model_curves import Solution, Solutions, solutions_of
from pandora_survey.report.plots.sensitivity import sensitivity_figure
from pandora_survey.report.plots.style import PaperFigure, paper_style
from pandora_survey.report.plots.transits import transits_figure
from pandora_survey.results.derived import with_derived
from pandora_survey.results.folder import TargetResults


class NothingToDraw(InputError):
    """The results lack what this kind of figure shows."""


def _lacking(results: TargetResults, what: str, command: str = "fit") -> NothingToDraw:
    return NothingToDraw(f"{results.status.target} has no {what}; run `pandora {command}` on it.")


def _solutions(results: TargetResults) -> Solutions:
    if results.stage == "compare":
        return solutions_of(results.detrended, results.shown_fits)
    if results.stage != "screen":
        raise _lacking(results, "model of its transits", "screen")
    screen = results.screen
    data = with_ttvs(results.detrended, screen.conditions)
    return {
        "planet": Solution(data, data.free_times.shape if data.free_times else screen.planet, [])
    }


def _checked(results: TargetResults, epochs: Sequence[int] | None) -> list[int] | None:
    if results.stage == "fetch":
        raise _lacking(results, "detrended data", "detrend")
    known = sorted({window.epoch for window in results.detrended.windows})
    if epochs is not None and not (np.ndim(epochs) == 1 and set() < set(epochs) <= set(known)):
        raise InputError(f"epochs is {epochs}; pass a list, and choose from {known}.")
    return None if epochs is None else list(epochs)


def _fit(results: TargetResults, model: str | None) -> Fit:
    fits = results.shown_fits if results.stage == "compare" else {}
    if model not in (None, "planet", "moon"):
        raise InputError(f"model is {model!r}; it must be 'planet' or 'moon'.")
    if fit := fits.get(model) if model else fits.get("moon") or fits.get("planet"):
        return fit
    raise _lacking(results, f"fit of the {model} model" if model else "fit")


def _detrending(results: TargetResults, epochs: Sequence[int] | None = None) -> PaperFigure:
    chosen = _checked(results, epochs)
    return detrending_figure(results.detrended, chosen)


def _folded(results: TargetResults) -> PaperFigure:
    return folded_figure(_solutions(results))


def _transits(results: TargetResults, epochs: Sequence[int] | None = None) -> PaperFigure:
    return transits_figure(_solutions(results), _checked(results, epochs))


def _timing(results: TargetResults) -> PaperFigure:
    assessment = results.assessment if results.stage == "compare" else None
    if not (assessment and timing.any_measured(assessment.transit_times)):
        raise _lacking(results, "measured transit times, which need both models")
    has_ttvs = results.summary.get("timing") == "free"
    return timing.timing_figure(assessment.transit_times, has_ttvs=has_ttvs)


def _corner(
    results: TargetResults, model: str | None = None, parameters: Sequence[str] | None = None
) -> PaperFigure:
    fit, target = _fit(results, model), results.target
    if not (names := posterior.shown_parameters(fit) if parameters is None else parameters):
        raise NothingToDraw(f"{target.name} has no free parameter to show.")
    samples = with_derived(fit, results.detrended.system.star, target.fit.seed)
    return posterior.corner_figure(
        samples,
        [names] if isinstance(names, str) else names,
        posterior.in_order_of(fit, target.truth),
    )


def _moon_period(results: TargetResults) -> PaperFigure:
    fit = _fit(results, "moon")
    if "per_moon" not in fit.free:
        raise NothingToDraw(f"{results.target.name} was fitted with the moon's period fixed.")
    truth = posterior.in_order_of(fit, results.target.truth)
    return aliases.moon_period_figure(results.detrended, fit, truth.get("per_moon"))


def _screen(results: TargetResults) -> PaperFigure:
    if not results.has_screen:
        raise _lacking(results, "screen", "screen")
    known = star_is_known(results.screen_summary)
    return moon_map.moon_map_figure(results.target, results.screen, known)


def _sensitivity(results: TargetResults) -> PaperFigure:
    summary = results.summary if results.stage == "compare" else {}
    if "sensitivity" not in summary and not results.has_screen:
        raise _lacking(results, "sensitivity curves", "screen")
    return sensitivity_figure(summary if "sensitivity" in summary else results.screen_summary)


# Kind -> what draws it, and its options.
_KINDS: dict[str, tuple[Callable[..., PaperFigure], tuple[str, ...]]] = {
    "detrending": (_detrending, ("epochs",)),
    "folded": (_folded, ()),
    "transits": (_transits, ("epochs",)),
    "timing": (_timing, ()),
    "corner": (_corner, ("model", "parameters")),
    "moon_period": (_moon_period, ()),
    "screen": (_screen, ()),
    "sensitivity": (_sensitivity, ()),
}


def target_figure(results: TargetResults, kind: str, **options: Any) -> PaperFigure:
    if kind not in TARGET_FIGURES:
        kinds = ", ".join(TARGET_FIGURES + SURVEY_FIGURES)
        raise InputError(f"kind is {kind!r}; choose from {kinds}.")
    draw, known = _KINDS[kind]
    if unknown := [name for name in options if name not in known]:
        takes = " and ".join(known) or "none"
        raise InputError(f"The {kind} figure has no option {unknown[0]!r}; it takes {takes}.")
    with paper_style():
        return draw(results, **options).settled()


def survey_figure(results: Path, kind: str) -> PaperFigure:
    rows, occurrence = read_survey(results)
    if kind == "ranking" and not any(row.rank and row.ln_bayes is not None for row in rows):
        raise NothingToDraw(f"{results} holds no Bayes factor; run `pandora screen` or `fit`.")
    if kind == "occurrence" and not occurrence.counted:
        raise NothingToDraw(
            f"No target in {results} counts towards an occurrence rate; `pandora report` says why."
        )
    with paper_style():
        if kind == "ranking":
            return survey.ranking_figure(rows).settled()
        return survey.occurrence_figure(occurrence).settled()
