"""Work inside someone else's process: showing its progress, and leaving no trace."""

import html
import logging
import multiprocessing
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pandora_survey.api.request import Request
from pandora_survey.cores import available_cores
from pandora_survey.errors import InputError
from pandora_survey.report.text import one_line
from pandora_survey.results.names import slug
from pandora_survey.stages.outcome import remove_if_empty
from pandora_survey.stages.saving import write_files

_SECONDS_BETWEEN_LINES, _SECONDS_BETWEEN_FRAMES = 10.0, 0.2
_BAR = 20  # characters


def _in_notebook() -> bool:
    shell = "IPython" in sys.modules and sys.modules["IPython"].get_ipython()
    return hasattr(shell, "kernel")


class Reporter:
    """A bar in a notebook or a terminal, and a line now and then in a log file.

    The level of the logger `pandora_survey` silences it. Routine notes wait in the summary.
    """

    def __init__(self, name: str) -> None:
        self._name, self._level = one_line(name), logging.getLogger("pandora_survey").level
        self._said: set[str] = set()
        self._display: Any = None
        self._is_live = _in_notebook() or sys.stderr.isatty()
        self._shown_at = -_SECONDS_BETWEEN_LINES if self._is_live else time.monotonic()
        self._bar_is_drawn = False

    def announce(self, text: str) -> None:
        if self._level <= logging.INFO:
            self._write(text)

    def note(self, text: str) -> None:
        """They would bury a loop's own output."""

    def warn(self, text: str) -> None:
        if self._level <= logging.WARNING and text not in self._said:
            self._said.add(text)
            self._write(f"warning: {text}")

    def progress(self, fraction: float, text: str) -> None:
        pause = _SECONDS_BETWEEN_FRAMES if self._is_live else _SECONDS_BETWEEN_LINES
        is_due = time.monotonic() - self._shown_at >= pause or (self._is_live and fraction >= 1)
        if self._level > logging.INFO or not is_due:
            return
        self._shown_at, line = time.monotonic(), f"{fraction:4.0%} {self._name}: {text}"
        if _in_notebook():
            self._show(line, f'<progress value="{fraction:.3f}"></progress> {html.escape(line)}')
        elif self._is_live:
            line = f"[{'#' * int(_BAR * fraction):{_BAR}}] {line}"
            width, self._bar_is_drawn = shutil.get_terminal_size().columns - 1, True
            print(f"\r{line:{width}.{width}}", end="", file=sys.stderr, flush=True)
        else:
            self._write(line)

    def _show(self, text: str, markup: str) -> None:
        from IPython.display import display

        content = {"text/plain": text, "text/html": markup}
        if self._display is None:
            self._display = display(content, raw=True, display_id=True)
        else:
            self._display.update(content, raw=True)

    def _erase_bar(self) -> None:
        if self._bar_is_drawn:
            blank, self._bar_is_drawn = " " * (shutil.get_terminal_size().columns - 1), False
            print(f"\r{blank}\r", end="", file=sys.stderr, flush=True)

    def _write(self, text: str) -> None:
        self._erase_bar()
        print(one_line(text), file=sys.stderr, flush=True)

    def close(self) -> None:
        self._erase_bar()
        if self._display is not None:
            self._show("", "")


def workers() -> int:
    """Without `fork`, a worker would run the user's script again. A pool's worker can have none."""
    is_safe = sys.platform == "linux" and not multiprocessing.current_process().daemon
    return available_cores() if is_safe else 1


@contextmanager
def _loggers_as_they_were() -> Iterator[None]:
    """UltraNest sets up its own."""
    before = [
        (own, own.level, own.handlers[:]) for own in map(logging.getLogger, ("", "ultranest"))
    ]
    try:
        yield
    finally:
        for logger, level, handlers in before:
            logger.setLevel(level)
            logger.handlers[:] = handlers


@contextmanager
def _one_thread() -> Iterator[None]:
    """As in the commands, since threads change last digits. Only loaded libraries can be told."""
    import scipy.linalg  # noqa: F401
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        yield


def results_folder(out: Path | str) -> Path:
    if not isinstance(out, str | Path):
        raise InputError(f"out is {out!r}; name a folder.")
    path = Path(out).expanduser().absolute()
    existing = next(own for own in (path, *path.parents) if own.exists())
    if not existing.is_dir():
        raise InputError(f"{existing} is a file; name a folder for the results.")
    return path


@contextmanager
def session(request: Request, out: Path | str | None) -> Iterator[tuple[Path, Reporter]]:
    """The target's folder, with its data. Without `out` it is a scratch folder, and is removed."""
    with ExitStack() as stack:
        root = stack.enter_context(TemporaryDirectory(prefix="pandora-")) if out is None else out
        folder = results_folder(root) / slug(request.target.name)
        reporter = Reporter(request.target.name)
        stack.callback(reporter.close)
        stack.enter_context(_loggers_as_they_were())
        stack.enter_context(_one_thread())
        is_new = not folder.exists()
        write_files(folder, request.inputs)
        try:
            yield folder, reporter
        except InputError as error:
            if is_new and not any(folder.glob("*.fits")):
                for path in request.inputs:
                    shutil.rmtree(folder / path.parent, ignore_errors=True)
                remove_if_empty(folder)
            for path in request.inputs:  # the user knows these data by no path
                error.args = tuple(
                    str(a).replace(str(folder / path), path.stem) for a in error.args
                )
            raise
