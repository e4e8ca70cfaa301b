import re

import pytest

from pandora_survey.config.target import Target, load_target
from pandora_survey.errors import InputError


@pytest.fixture
def load(tmp_path):
    def load(text, overrides=None):
        (tmp_path / "157.10.yaml").write_text(text)
        return load_target(tmp_path / "157.10.yaml", overrides)

    return load


def test_paths_start_at_the_file_and_the_name_is_its_stem(load, tmp_path):
    target = load("catalog: koi.csv\ndata: [a.csv, {path: 'kepler\\*.fits'}, /b.csv]")
    assert target.name == "157.10"
    assert target.catalog == tmp_path / "koi.csv"
    paths = [tmp_path / name for name in ("a.csv", "kepler/*.fits", "/b.csv")]
    assert [entry.path for entry in target.data] == paths


def test_overrides_win_and_their_paths_start_at_the_working_directory(load, tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    target = load("fit: {seed: 4, preset: quick}", {"fit": {"seed": 5}, "catalog": "k.csv"})
    assert (target.fit.seed, target.fit.preset) == (5, "quick")
    assert target.catalog == tmp_path / "here" / "k.csv"


def test_empty_sections_and_any_letter_case(load):
    target = load("data: a.csv\nfit:\npriors:\nplanet: {t0: 1, time_system: BKJD}")
    assert (target.fit.preset, target.planet.time_system) == ("standard", "bkjd")


def test_a_target_survives_being_stored(load):
    target = load("data: [{path: a.csv, columns: {time: 2, flux: f}, flux_unit: ppm}]")
    assert Target.model_validate_json(target.model_dump_json()) == target


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("plannet: {}", "unknown key 'plannet'; did you mean 'planet'?"),
        ("planet: {duration: 3}", "planet: unknown key 'duration'; did you mean 'duration_hours'?"),
        ("data: [a, {paht: b}]", "data (item 2): unknown key 'paht'; did you mean 'path'?"),
        ("period: 3", "does it belong under 'planet:'?"),
        ("planet: {period: 287,378}", "with a decimal point"),
        ("planet: {period:3}", "put a space after the colon"),
        ("planet: {period: 3 d}", "planet.period: should be a number"),
        ("planet: {period: true}", "true and false are not numbers"),
        ("planet: {t0: .nan}", "planet.t0: should be a finite number"),
        ("data: [{path: a, band: a b}]", "letters, digits and underscores"),
        ("data: [{path: a, columns: {time: 0}}]", "counting from 1"),
        ("data: [{path: ''}]", "data (item 1) path: is missing"),
        ("fit: quick", "fit: should hold keys"),
    ],
)
def test_messages(load, text, message):
    with pytest.raises(InputError, match=r"(?s)157\.10\.yaml: .*" + re.escape(message)):
        load(text)
