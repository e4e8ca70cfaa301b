"""Replaces each line that ends in `<!-- generated: NAME -->`, and renders equations as MathML.

The pages thus stay plain Markdown, and the site needs no network to build or to read.
"""

import re
from functools import partial
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert

from pandora_survey.config.simulation import Simulation
from pandora_survey.config.survey import Survey
from pandora_survey.config.target import Target
from pandora_survey.config.telescope import Telescope

from .reference import api, commands, keys

ROOT = Path(__file__).parents[2]


def _from_root(name):
    """A file at the top of the repository, with links that start from docs/."""

    def moved(link):
        target = link[1].replace("CONTRIBUTING.md", "docs/contributing.md")
        return f"]({target.removeprefix('docs/') if '/' in target else '../' + target})"

    return re.sub(r"\]\((?!http)([^)]+)\)", moved, (ROOT / name).read_text(encoding="utf-8"))


PARTS = {
    "readme": partial(_from_root, "README.md"),
    "contributing": partial(_from_root, "CONTRIBUTING.md"),
    "commands": commands,
    "api": api,
    "target keys": partial(keys, Target),
    "survey keys": partial(keys, Survey),
    "simulation keys": partial(keys, Simulation),
    "telescope keys": partial(keys, Telescope),
}


def _fill_in(app, page, source):
    source[0], count = re.subn(r".*<!-- generated: (.*) -->", lambda m: PARTS[m[1]](), source[0])
    if count:
        app.env.note_reread()


def _mathml(node, display):
    """The converter leaves no space round a function's name, as TeX would."""
    latex = re.sub(r"\\(ln|exp|sin|cos)\b", r"\\,\g<0>\\,", node.astext())
    return convert(latex, display=display)


def _inline_math(writer, node):
    writer.body.append(_mathml(node, "inline"))
    raise nodes.SkipNode


def _equation(writer, node):
    writer.body.append(f'<div class="equation">{_mathml(node, "block")}</div>')
    raise nodes.SkipNode


def setup(app):
    app.connect("source-read", _fill_in)
    app.add_html_math_renderer("mathml", (_inline_math, None), (_equation, None))
