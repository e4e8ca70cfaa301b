"""`pandora plot`."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from pandora_survey.choices import SURVEY_FIGURES, TARGET_FIGURES
from pandora_survey.cli.display import say, working
from pandora_survey.cli.options import OWN, Volume, argument
from pandora_survey.cli.values import results_folder
from pandora_survey.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMATS = ("png", "pdf", "svg")
_FIGURES = "figures"


class _Order(NamedTuple):
    path: Path  # without its suffix
    draw: Callable[[], "Figure"]


def _style(written: str | None) -> Any:
    from matplotlib import rc_params_from_file, style

    if written is None:
        return {}
    if not (path := Path(written).expanduser()).is_file():
        if written in style.available:
            return written
        raise InputError(
            f"--style {written}: no such file; give a .mplstyle file, or a style's name"
        )
    try:
        return rc_params_from_file(path, fail_on_error=True, use_default_template=False)
    except ValueError as error:
        raise InputError(f"{path}: is not a matplotlib style ({error}); correct it") from None


def _orders(results: Path, kinds: list[str], out: Path | None) -> Iterator[_Order]:
    from pandora_survey.report.build import REPORT
    from pandora_survey.report.plots.figures import survey_figure, target_figure
    from pandora_survey.results.folder import TargetResults
    from pandora_survey.results.status import target_folders

    if not (folders := target_folders(results)):
        raise InputError(f"{results} holds no results; give the folder that --out named")
    is_survey = len(folders) > 1
    for kind in kinds or (SURVEY_FIGURES if is_survey else ()):
        if kind in SURVEY_FIGURES:
            place = out or results / REPORT / _FIGURES
            yield _Order(place / kind, partial(survey_figure, results, kind))
    for folder in folders:
        place = folder / _FIGURES if out is None else out / folder.name if is_survey else out
        stored = TargetResults(folder)
        for kind in kinds or TARGET_FIGURES:
            if kind in TARGET_FIGURES:
                yield _Order(place / kind, partial(target_figure, stored, kind))


def plot(
    volume: Volume,
    results: Annotated[
        Path, argument("RESULTS", Path, "One target's folder, or the folder that --out named.")
    ] = Path("results"),
    kind: Annotated[
        list[str] | None,
        OWN.choice(TARGET_FIGURES + SURVEY_FIGURES, "Which figure (repeatable)", "all"),
    ] = None,
    format: Annotated[str, OWN.choice(FORMATS, "The files' format")] = "pdf",
    style: Annotated[
        str | None, OWN.value("FILE", str, "A matplotlib style, or its name.", "your matplotlibrc")
    ] = None,
    out: Annotated[
        Path | None, OWN.value("DIR", Path, "Where the files go.", "figures/ beside the results")
    ] = None,
) -> int:
    """Draw figures for a paper, from stored results.

    Example: pandora plot results --kind folded --kind sensitivity --format pdf
    """
    import matplotlib.style

    from pandora_survey.report.plots.figures import NothingToDraw
    from pandora_survey.storage import atomic_path

    kinds, paths = list(dict.fromkeys(kind or ())), []
    lacking: list[str] = []
    damaged: list[str] = []
    with working(volume) as display, matplotlib.style.context(_style(style)):
        for order in _orders(results.expanduser(), kinds, out and results_folder(out)):
            try:
                figure = order.draw()
            except InputError as error:
                (lacking if isinstance(error, NothingToDraw) else damaged).append(str(error))
                continue
            paths.append(order.path.with_suffix(f".{format}"))
            with atomic_path(paths[-1]) as scratch:
                figure.savefig(scratch)
            display.detail(f"Wrote {paths[-1]}")
        if not paths:
            raise InputError((damaged or lacking)[0])
        for text in lacking:
            (display.warn if kinds else display.note)(text)
        for text in damaged:
            display.warn(text)
    say("\n".join(map(str, paths)))
    return 1 if damaged else 0
