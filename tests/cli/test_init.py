import re

import pytest

from pandora_survey.cli import main
from pandora_survey.config.simulation import Population, load_simulation
from pandora_survey.config.survey import load_survey
from pandora_survey.config.target import load_target
from pandora_survey.config.yaml_io import read_yaml

LOADERS = {"target": load_target, "survey": load_survey, "simulation": load_simulation}


def written(kind, folder):
    assert main(["init", kind, "--out", str(folder)]) == 0
    return folder / f"{kind}.yaml"


def uncomment(path):
    path.write_text(re.sub(r"(?m)^# (?=  |[a-z_]+:)", "", path.read_text()))
    return path


@pytest.mark.parametrize("kind", LOADERS)
def test_template_loads(kind, tmp_path):
    assert LOADERS[kind](written(kind, tmp_path)).name


def test_commented_keys_load_too(tmp_path):
    assert load_target(uncomment(written("target", tmp_path))).data[1].band == "wfc3"
    assert load_survey(uncomment(written("survey", tmp_path))).cluster.kind == "slurm"
    path = uncomment(written("simulation", tmp_path))
    assert Population(**read_yaml(path)["population"]).planets == 20
    path.write_text(re.sub(r"(?m)^population:\n(  .*\n)+|^  times:.*", "", path.read_text()))
    assert load_simulation(path).observation.variability.amplitude_ppm == 300


def test_existing_file_is_kept(tmp_path, capsys):
    (path := tmp_path / "mine.yaml").write_text("precious")
    assert main(["init", "--out", str(path)]) == 2
    assert "--force" in capsys.readouterr().err and path.read_text() == "precious"
    assert main(["init", "--out", str(path), "--force"]) == 0
    assert load_target(path).name == "Kepler-1625 b"
