"""Search Kepler and TESS light curves for exomoons. Most readers want `System`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pandora_survey.inference.likelihood import Likelihood
    from pandora_survey.model.parameters import PARAMETERS
    from pandora_survey.model.system import System
    from pandora_survey.pipeline.load_problem import load_problem
    from pandora_survey.pipeline.load_results import load_results

__version__ = "0.1.0"
__all__ = ["PARAMETERS", "Likelihood", "System", "load_problem", "load_results"]

# Imported on first use, so that `pandora --help` never waits for numba.
_HOMES = {
    "PARAMETERS": "model.parameters",
    "Likelihood": "inference.likelihood",
    "System": "model.system",
    "load_problem": "pipeline.load_problem",
    "load_results": "pipeline.load_results",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
