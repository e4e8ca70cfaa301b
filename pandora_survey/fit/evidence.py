"""Independent runs of one model, and the evidence and posterior that they give together."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pandora_survey.config.fit import FitSection
from pandora_survey.config.target import Target
from pandora_survey.problem.mixture import resample
from pandora_survey.records import Detrended, Effects, Fit, Floats, Model, Progress, RunSummary

SAMPLES_A_RUN = 2000
DISAGREEMENT = 1e-3  # runs disagree when chance gives their scatter less often than this
LEAST_ERROR = 0.25  # of a run, in that test: to lose one of two mirror images is no failure
LEAST_BIAS, BIAS_SIGMAS = 0.3, 2.5  # by which shorter walks must raise ln Z, for it to count


class Effort(NamedTuple):
    runs: int
    live_points: int
    sweeps: tuple[int, int]  # the fewest and the most through all moves, for each new point

    def steps(self, moves_a_sweep: int) -> tuple[int, int]:
        fewest, most = self.sweeps
        return fewest * moves_a_sweep, most * moves_a_sweep


PRESETS = {
    "quick": {"planet": Effort(1, 120, (2, 2)), "moon": Effort(1, 200, (2, 2))},
    "standard": {"planet": Effort(2, 250, (2, 3)), "moon": Effort(2, 400, (2, 5))},
    "thorough": {"planet": Effort(4, 600, (4, 8)), "moon": Effort(4, 1000, (6, 12))},
}

# With guesses of the posterior there is less to learn, and so fewer points give the same error.
GUIDED = {
    "quick": {"planet": Effort(1, 80, (1, 2)), "moon": Effort(1, 120, (1, 2))},
    "standard": {"planet": Effort(2, 120, (2, 2)), "moon": Effort(2, 250, (2, 3))},
}


def effort_of(settings: FitSection, model: Model, *, guided: bool = False) -> Effort:
    presets = GUIDED if guided and settings.preset in GUIDED else PRESETS
    runs, live_points, sweeps = presets[settings.preset][model]
    return Effort(settings.runs or runs, settings.live_points or live_points, sweeps)


def tests_walks(settings: FitSection) -> bool:
    """Short walks raise every run's evidence alike, so every other run has walks half as long."""
    return settings.preset == "thorough"


def run_count(settings: FitSection, model: Model) -> int:
    return effort_of(settings, model).runs


def cost(
    settings: FitSection,
    model: Model,
    transits: float,
    points_per_transit: float,
    *,
    guided: bool = True,
) -> float:
    """CPU seconds for all runs, to a factor of about two on a recent server core."""
    effort = effort_of(settings, model, guided=guided)
    e_folds, moves, seconds_a_point = (45, 26, 6e-9) if model == "moon" else (30, 10, 3e-9)
    e_folds -= 20 * (guided and settings.preset in GUIDED)
    steps = settings.steps or sum(effort.sweeps) / 2 * moves
    # Many points in a transit mean short exposures, or data far from it: both are cheap.
    points = min(points_per_transit, 0.2 * points_per_transit + 100)
    evaluation = 2e-6 + seconds_a_point * transits * points
    return effort.runs * effort.live_points * e_folds * (2e-4 + 1.8 * steps * evaluation)


class Sampled(NamedTuple):
    """One run under one set of effects. The points are of the prior's own cube."""

    fit: Fit
    cubes: Floats
    best: Floats


def check(target: Target, detrended: Detrended, model: Model) -> None:
    """Raise `InputError` if the priors cannot be used."""
    from pandora_survey.fit.posterior import Posterior

    Posterior(target, detrended, model)


def run(
    target: Target,
    detrended: Detrended,
    model: Model,
    index: int,
    *,
    guesses: Floats | None = None,
    checkpoint: Path | None = None,
    progress: Progress | None = None,
) -> Sampled:
    """Run number `index`, on the data as they are. Its result depends on its arguments alone."""
    from pandora_survey.fit.caveats import caveats
    from pandora_survey.fit.maximum_likelihood import maximum_likelihood
    from pandora_survey.fit.posterior import Posterior
    from pandora_survey.fit.sampler.importance import Evidence, importance_sampled
    from pandora_survey.fit.sampler.nested import sample

    posterior, effort = (
        Posterior(target, detrended, model, guesses),
        effort_of(target.fit, model, guided=guesses is not None),
    )
    rng = np.random.default_rng([target.fit.seed, model == "moon", index])
    fewest, most = (target.fit.steps or n for n in effort.steps(len(posterior.moves.kinds)))
    if tests_walks(target.fit) and index % 2:
        fewest, most = fewest // 2, most // 2
    found = sample(
        posterior,
        live_points=effort.live_points,
        steps=(fewest, most),
        seed=int(rng.integers(2**32)),
        checkpoint=checkpoint,
        progress=progress,
    )
    cubes = found.cubes[resample(found.weights, SAMPLES_A_RUN, rng)]
    rough = Evidence(found.ln_z, found.ln_z_err)
    plain, unstretched = Posterior(target, detrended, model), posterior.warp.cubes(found.cubes)
    periodic = plain.moves.periodic > 0
    ln_z, error = importance_sampled(plain.ln_l, unstretched, found.weights, periodic, rough, rng)
    ln_z -= math.log(posterior.possible_share)
    ln_l = found.ln_l - posterior.warp.ln_jacobian(found.cubes)
    best, max_ln_l = maximum_likelihood(posterior, found.cubes, ln_l, int(rng.integers(2**32)))
    summary = RunSummary(ln_z, error, max_ln_l, found.evaluations, len(found.ln_l), found.seconds)
    samples = posterior.parameters(cubes)
    fit = Fit(
        model=model,
        ln_z=ln_z,
        ln_z_err=error,
        max_ln_l=summary.max_ln_l,
        converged=True,
        free=posterior.priors.free,
        samples=samples,
        best={name: float(v[0]) for name, v in posterior.parameters(best[None]).items()},
        priors=posterior.priors.words,
        runs=(summary,),
        notes=tuple(caveats(target, detrended, model, posterior, samples)),
    )
    return Sampled(fit, posterior.warp.cubes(cubes), posterior.warp.cubes(best[None])[0])


def _short_walks_note(fits: Sequence[Fit]) -> tuple[str, ...]:
    long, short = fits[::2], fits[1::2]
    excess = np.mean([fit.ln_z for fit in short]) - np.mean([fit.ln_z for fit in long])
    variance = sum(fit.ln_z_err**2 / len(half) ** 2 for half in (long, short) for fit in half)
    if excess < max(LEAST_BIAS, BIAS_SIGMAS * math.sqrt(variance)):
        return ()
    return (
        f"Walks half as long raise the {fits[0].model} model's ln Z by {excess:.1f}, so the whole "
        "ones may be too short as well; set fit.steps to 1000 or more.",
    )


def _kinds(fit: Fit) -> set[str]:
    return {term.kind for term in fit.conditions.noise} if fit.conditions else set()


def _mean_effects(fits: Sequence[Fit], best: Fit) -> Effects | None:
    if not best.effects:
        return None
    weights = [math.exp(fit.ln_z - best.ln_z) for fit in fits]
    each = [fit.effects.probabilities for fit in fits if fit.effects]
    mean = {
        name: float(np.average([own[name] for own in each], weights=weights)) for name in each[0]
    }
    found = (replace(one, probability=mean[one.effect]) for one in best.effects.explanations)
    return Effects(mean, tuple(found))


def combine(fits: Sequence[Fit], seed: int, *, halved_walks: bool = False) -> Fit:
    """The mean evidence, whose error is the larger of the runs' own and their scatter."""
    from scipy.special import chdtrc, logsumexp

    if len(fits) == 1:
        return fits[0]
    ln_z, count = np.array([fit.ln_z for fit in fits]), len(fits)
    expected = max(sum(fit.ln_z_err**2 for fit in fits) / count, 1e-12)
    scatter = float(ln_z.var(ddof=1))
    chi2 = (count - 1) * scatter / max(expected, LEAST_ERROR**2)
    converged = bool(chdtrc(count - 1, chi2) > DISAGREEMENT)
    notes = fits[0].notes
    if not converged:
        listed = ", ".join(f"{value:.1f}" for value in ln_z)
        notes += (
            f"The runs of the {fits[0].model} model disagree (ln Z = {listed}), so one may have "
            "missed a mode; try --preset thorough.",
        )
    if halved_walks and (too_short := _short_walks_note(fits)):
        converged, notes = False, notes + too_short
    # A run that missed a mode has less evidence, and counts for that much less.
    weights = np.repeat(np.exp(ln_z - ln_z.max()), SAMPLES_A_RUN)
    chosen = resample(weights, count * SAMPLES_A_RUN, np.random.default_rng(seed))
    best, plain = max(fits, key=lambda fit: fit.ln_z), [fit.ln_z_plain for fit in fits]
    alike = [fit for fit in fits if _kinds(fit) == _kinds(best)]  # their ln L can be compared
    return replace(
        max(alike, key=lambda fit: fit.max_ln_l),
        effects=_mean_effects(fits, best),
        ln_z_plain=None if None in plain else float(logsumexp(plain) - math.log(count)),
        ln_z=float(logsumexp(ln_z) - math.log(count)),
        ln_z_err=math.sqrt(max(expected, scatter) / count),
        converged=converged,
        samples={
            n: np.concatenate([fit.samples[n] for fit in fits])[chosen] for n in fits[0].samples
        },
        runs=tuple(summary for fit in fits for summary in fit.runs),
        notes=notes,
    )
