"""Whole fits through the command line, for the validation checks."""

import json
import os
import subprocess
import sys
from pathlib import Path


def pandora(*arguments, cwd=None):
    command = [sys.executable, "-m", "pandora_survey", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, cwd=cwd, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def fit(*arguments):
    return json.loads(pandora("fit", *arguments, "--offline", "--json"))


def kept(tmp_path, name):
    """A results folder. Under PANDORA_VALIDATION_DIR it lasts, so that a long check can resume."""
    folder = Path(os.environ.get("PANDORA_VALIDATION_DIR", tmp_path)) / name
    folder.mkdir(parents=True, exist_ok=True)
    return folder
