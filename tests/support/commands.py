"""Ways to run the `pandora` command."""

import json
import os
import subprocess
import sys
from pathlib import Path


def command(*words):
    return [sys.executable, "-m", "pandora_survey", *map(str, words)]


def pandora(*words, timeout=1500, **environment):
    return subprocess.run(
        command(*words),
        capture_output=True,
        text=True,
        timeout=timeout,
        env=os.environ | environment,
    )


def printed(*words):
    done = pandora(*words, timeout=None)  # whole fits take as long as the machine needs
    assert done.returncode == 0, done.stderr
    return done.stdout


def fit(*words):
    return json.loads(printed("fit", *words, "--offline", "--json"))


def kept(tmp_path, name):
    """A results folder. Under PANDORA_VALIDATION_DIR it lasts, so that a long check can resume."""
    folder = Path(os.environ.get("PANDORA_VALIDATION_DIR", tmp_path)) / name
    folder.mkdir(parents=True, exist_ok=True)
    return folder
