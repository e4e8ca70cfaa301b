"""The manual's offline examples run, the others are valid, and its reference is complete."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import pandora_survey
from docs.extensions import reference
from pandora_survey import compat, load_results
from pandora_survey.cli.app import COMMANDS, parse
from pandora_survey.config.moon_file import moon_file, stated_moons
from pandora_survey.config.simulation import Simulation
from pandora_survey.config.survey import SURVEY_KEYS, Survey, load_survey
from pandora_survey.config.target import Target, load_target
from pandora_survey.config.telescope import Telescope
from pandora_survey.config.yaml_io import read_yaml

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
FIRST_FIT = ROOT / "docs/first-fit.md"
EXAMPLE = re.compile(r"<!-- runs offline -->\n```(sh|python)\n(.*?)```", re.DOTALL)
RUNNERS = {"sh": ["bash", "-e", "-c"], "python": [sys.executable, "-c"]}


@pytest.fixture(scope="module")
def after_a_first_fit(tmp_path_factory):
    """The other pages build on the files of this one."""
    folder = tmp_path_factory.mktemp("manual")
    shutil.copytree(ROOT / "configs", folder / "configs")
    run_examples(FIRST_FIT, folder)
    return folder


def run_examples(page, folder):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for language, code in EXAMPLE.findall(page.read_text()):
        done = subprocess.run(
            [*RUNNERS[language], code],
            cwd=folder,
            env=os.environ | {"PATH": path},
            capture_output=True,
            text=True,
            check=False,
            timeout=300,
        )
        assert done.returncode == 0, f"{code}\n{done.stderr}"


def test_the_first_fit_gives_what_the_page_shows(after_a_first_fit):
    shown = re.search(r"ln B = (\S+) ± .*\nVerdict: (\w+)", FIRST_FIT.read_text())
    summary = load_results(after_a_first_fit / "results", "mock").summary
    assert summary["ln_bayes"] == pytest.approx(float(shown[1]), abs=3)
    assert summary["verdict"] == shown[2]


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if EXAMPLE.search(page.read_text()) and page != FIRST_FIT],
    ids=lambda page: page.name,
)
def test_offline_examples_run(page, after_a_first_fit):
    run_examples(page, after_a_first_fit)


@pytest.mark.parametrize(
    ("notebook", "written"),
    [("one-planet", {"transits.pdf", "table.tex"}), ("priors-and-detrending", {"grid.tex"})],
)
def test_notebooks_run(notebook, written, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in json.loads((ROOT / f"docs/{notebook}.ipynb").read_bytes())["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert {path.name for path in tmp_path.iterdir()} == written
    assert names["result"].summary["ln_bayes"] > 4.6  # both simulate a moon


def blocks(language):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.DOTALL | re.MULTILINE)
    return [block for page in PAGES for block in pattern.findall(page.read_text())]


def test_every_command_has_flags_that_exist():
    lines = "".join(blocks("sh")).replace("\\\n", " ")
    commands = re.findall(r"(?:^|&& )pandora ([^#>&\n]*)", lines, re.MULTILINE)
    assert len(commands) > 20
    for words in map(shlex.split, commands):
        assert parse(words)


@pytest.mark.parametrize("text", blocks("yaml"), ids=lambda text: text.partition(":")[0])
def test_every_yaml_example_loads(text, tmp_path):
    (path := tmp_path / "example.yaml").write_text(text)
    if text.startswith("# moon.yaml"):
        assert stated_moons(moon_file(path), 1e9).first
        return
    load = load_survey if SURVEY_KEYS & read_yaml(path).keys() else load_target
    assert load(path).name


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


@pytest.mark.parametrize(
    ("file", "heading", "row"),
    [
        (Target, "data.systematics", r"`trend` .*`exponential`.* `linear` \|$"),
        (Survey, "cluster", r"`walltime_hours` .* `4` \|$"),
        (Simulation, "observation.variability", r"`amplitude_ppm` .* required \|$"),
        (Telescope, "visits", r"`efficiency` .* `1` \|$"),
    ],
)
def test_the_reference_describes_every_key(file, heading, row):
    text = reference.keys(file)  # it refuses a key without a description
    assert all(f"| `{key}` |" in text for key in file.model_fields)
    assert re.search(row, text.partition(f"### `{heading}`")[2], re.MULTILINE)


def test_the_reference_has_every_command_and_public_name():
    text = reference.commands()
    assert all(f"## pandora {name}\n" in text for names in COMMANDS.values() for name in names)
    assert re.search(r"`--preset \w+` .*thorough.* \| standard \|", text)
    text = reference.api()
    assert all(re.search(rf"\b{name}\b", text) for name in pandora_survey.__all__ + compat.__all__)


def test_the_citation_and_the_upgrade_page_are_of_this_release():
    assert read_yaml(ROOT / "CITATION.cff")["version"] == pandora_survey.__version__
    assert pandora_survey.__version__ in (ROOT / "docs/upgrading.md").read_text()
