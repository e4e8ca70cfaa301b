"""A target's priors and likelihood, for any sampler."""

import tempfile
from pathlib import Path

from pandora_survey.config.target import load_target, target_from
from pandora_survey.errors import InputError
from pandora_survey.inference.sampling_problem import SamplingProblem
from pandora_survey.pipeline.detrend import detrend
from pandora_survey.pipeline.fetch import fetch
from pandora_survey.pipeline.job import MODELS, Job
from pandora_survey.records import Model


def load_problem(
    target: Path | str, model: Model = "moon", *, offline: bool = False
) -> SamplingProblem:
    """Fetch and detrend as `pandora fit` does, for a target file or a catalogue name.

    The result has `names`, `prior_transform`, `log_likelihood` and `periodic`.
    """
    if model not in MODELS:
        raise InputError(f"model is {model!r}; it must be 'planet' or 'moon'.")
    if isinstance(target, Path) or target.lower().endswith((".yaml", ".yml")):
        settings = load_target(Path(target))
    else:
        settings = target_from({"name": target}, Path.cwd(), "load_problem")
    with tempfile.TemporaryDirectory() as folder:
        job = Job(settings, Path(folder), offline=offline)
        return SamplingProblem(settings, detrend(job, fetch(job)).record, model)
