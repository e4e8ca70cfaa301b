"""`pandora init`."""

import argparse
import shlex
from importlib.resources import files
from pathlib import Path

from pandora_survey.cli import options
from pandora_survey.errors import InputError
from pandora_survey.report.text import printable
from pandora_survey.storage import atomic_path

NEXT_COMMAND = {"target": "fit", "survey": "survey", "simulation": "simulate"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("kind", nargs="?", choices=NEXT_COMMAND, default="target", help="default: target")
    out = "a .yaml file, or a folder for KIND.yaml (default: the current one)"
    add("--out", type=Path, default=Path(), metavar="PATH", help=out)
    add("--force", action="store_true", help="replace the file if it exists")


def run(args: argparse.Namespace) -> int:
    path = args.out.expanduser()
    if path.suffix.lower() not in (".yaml", ".yml") or path.is_dir():
        path /= f"{args.kind}.yaml"
    options.results_folder(path.parent)
    if path.exists() and not args.force:
        raise InputError(f"{path} exists; name another with --out, or replace it with --force")
    with atomic_path(path) as scratch:
        scratch.write_bytes((files(__package__) / "templates" / f"{args.kind}.yaml").read_bytes())
    command = shlex.join(["pandora", NEXT_COMMAND[args.kind], str(path)])
    print(printable(f"Wrote {path}\nEdit it, then run: {command}"))
    return 0
