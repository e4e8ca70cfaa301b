"""`pandora animate`."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from pandora_survey.cli import values
from pandora_survey.cli.display import print_result, working
from pandora_survey.cli.options import MODELS, OWN, Output, Panel, argument
from pandora_survey.errors import InputError

FORMATS = (".gif", ".mp4")
SIDES = range(100, 4097)  # pixels
MOST_GIF_PIXELS = 4e8  # a GIF's frames are all held in memory
MOST_GIF_FPS = 50  # viewers slow down anything faster


_FILM, _COLOURS = Panel("The film"), Panel("Colours, each a name or '#rrggbb'")
_rate = values.number(int, "a whole number from 1 to 120", lambda value: 1 <= value <= 120)
_length = values.number(float, "a number above 0, up to 600", lambda value: 0 < value <= 600)


@dataclass(frozen=True)
class Size:
    width: int
    height: int

    def __str__(self) -> str:
        return f"{self.width}x{self.height}"


def _size(text: str) -> Size:
    found = re.fullmatch(r"([0-9]{1,5})[xX]([0-9]{1,5})", str(text).strip())
    if not found or int(found[1]) not in SIDES or int(found[2]) not in SIDES:
        raise typer.BadParameter(
            f"{text!r} is not WIDTHxHEIGHT, each from {SIDES[0]} to {SIDES[-1]} pixels"
        )
    return Size(int(found[1]), int(found[2]))


@dataclass(frozen=True)
class Film:
    resolution: Annotated[Size, _FILM.value("WxH", _size, "Width and height in pixels.")] = Size(
        960, 432
    )
    fps: Annotated[int, _FILM.value("N", _rate, "Frames a second.")] = 20
    seconds: Annotated[float, _FILM.value("S", _length, "The running time.")] = 5
    teff: Annotated[
        float | None,
        _FILM.value("K", values.positive, "The star's temperature, for its colour.", "its own"),
    ] = None
    planet_color: Annotated[str, _COLOURS.value("COLOR", str, "The planet's colour.")] = "black"
    moon_color: Annotated[str, _COLOURS.value("COLOR", str, "The moon's colour.")] = "black"
    background: Annotated[str, _COLOURS.value("COLOR", str, "The sky's colour.")] = "black"


def _check_encodable(film: Film, suffix: str, frames: int) -> None:
    from pandora_survey.report.video import ffmpeg_path

    width, height = film.resolution.width, film.resolution.height
    if suffix == ".mp4":
        ffmpeg_path()
        if width % 2 or height % 2:
            raise InputError("MP4 needs an even width and height; change --resolution")
    elif film.fps > MOST_GIF_FPS:
        raise InputError(f"a GIF plays at most {MOST_GIF_FPS} frames a second; lower --fps")
    elif frames * width * height > MOST_GIF_PIXELS:
        raise InputError(
            f"{frames} frames of {width}x{height} are too large for a GIF; "
            "lower --resolution, --fps or --seconds, or write an .mp4"
        )


def animate(
    source: Annotated[
        Path,
        argument(
            "SOURCE",
            Path,
            "A simulation file, a simulated target file, or a target's folder of results.",
        ),
    ],
    film: Film,
    output: Output,
    out: Annotated[
        Path, OWN.value("PATH", Path, "A .gif or .mp4 file, or a folder for NAME.gif.")
    ] = Path("results"),
    model: Annotated[str | None, OWN.choice(MODELS, "Which fit to show", "moon")] = None,
    transit: Annotated[int, OWN.value("N", values.count, "Which transit to show.")] = 1,
) -> int:
    """Film a transit of a simulated or fitted system.

    Example: pandora animate simulation.yaml --out transit.gif --seconds 8
    """
    out, frames = out.expanduser(), max(2, round(film.seconds * film.fps))
    is_file = bool(out.suffix) and not out.is_dir()
    suffix = out.suffix.lower() if is_file else ".gif"
    if suffix not in FORMATS:
        raise InputError(f"--out {out}: cannot write {suffix}; end the name in .gif or .mp4")
    values.results_folder(out.parent if is_file else out)
    _check_encodable(film, suffix, frames)
    with working(output) as display:
        from pandora_survey.report.video import Style, write_film
        from pandora_survey.results.names import slug
        from pandora_survey.simulation.footage import footage_of, subject_of

        subject = subject_of(source.expanduser(), model)
        colours = film.planet_color, film.moon_color, film.background
        style = Style(
            film.teff or subject.teff,
            *colours,
            size=(film.resolution.width, film.resolution.height),
        )
        path = out if is_file else out / f"{slug(subject.name)}.gif"
        footage = footage_of(subject, transit, frames)
        write_film(footage, style, path, film.fps, display.progress)
    print_result({"video": str(path), "frames": frames}, f"Wrote {path}", output.json)
    return 0
