"""A prediction's plots, kept beside the fit that they come from and discarded with it."""

from pathlib import Path
from typing import Any

from pandora_survey.prediction.from_fit import FitPrediction
from pandora_survey.results.json_file import write_json
from pandora_survey.stages.reuse import discard_plots, plot_list


def draw_prediction(found: FitPrediction, prediction: dict[str, Any]) -> list[Path]:
    """They replace those of the last prediction."""
    from pandora_survey.report.plots.prediction import plot_prediction

    results = found.results
    discard_plots(results.folder, "predict")
    if found.outlook is None:
        return []
    listing = plot_list(results.folder, "predict")
    listing.parent.mkdir(exist_ok=True)
    paths = plot_prediction(found.outlook, prediction, listing.parent)
    files = [path.name for path in paths]
    write_json(listing, {"files": files, "inputs_hash": results.summary["inputs_hash"]})
    return paths
