import pytest

from pandora_survey.config.survey import load_survey
from pandora_survey.errors import InputError
from pandora_survey.survey.roster import roster

KOIS = """kepid,kepoi_name,kepler_name,koi_disposition,koi_period,koi_time0bk,koi_duration,koi_prad
1,K00001.01,Kepler-1 b,CONFIRMED,200,150,10,8
2,K00002.01,Kepler-2 b,CONFIRMED,300,150,10,9
3,K00003.01,Kepler-3 b,CONFIRMED,3,150,2,9
"""


def members(folder, text, **overrides):
    path = folder / "survey.yaml"
    path.write_text(text)
    found = roster(load_survey(path), path, overrides, offline=True)
    return {member.name: member.target or member.error for member in found}


def test_flags_override_targets_which_override_defaults(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub" / "a.yaml").write_text("data: a.csv\nfit: {seed: 2, steps: 9}")
    found = members(
        tmp_path,
        "catalog: koi.csv\ntargets: [sub/a.yaml, Kepler-1  b, {name: c, data: c.csv}]\n"
        "defaults: {fit: {preset: quick, seed: 1, steps: 8}}",
        fit={"seed": 3},
    )
    a, c = found["a"], found["c"]
    assert list(found) == ["a", "Kepler-1 b", "c"]
    assert (a.fit.preset, a.fit.steps, a.fit.seed, c.fit.steps) == ("quick", 9, 3, 8)
    assert (a.data[0].path, a.catalog) == (tmp_path / "sub" / "a.csv", tmp_path / "koi.csv")
    assert c.data[0].path == tmp_path / "c.csv"


def test_a_glob_takes_every_target_file_but_the_survey(tmp_path):
    for name in "ba":
        (tmp_path / f"{name}.yaml").write_text("fit: {seed: 2}")
    assert list(members(tmp_path, "targets: ['*.yaml', a.yaml]")) == ["a", "b"]


def test_bad_entries_are_named_failures(tmp_path):
    found = members(
        tmp_path,
        "targets: [gone.yaml, 'x*.yaml', [1], {fit: {}}, a, {name: a, fit: {seed: 2}}, a, ~]",
    )
    assert found.pop("a").fit.seed == 1
    assert list(found) == ["gone.yaml", "x*.yaml", "entry 3", "entry 4", "a (2)", "entry 8"]
    assert "another target named 'a'" in found["a (2)"]
    assert all(isinstance(error, str) for error in found.values())


def test_a_listed_target_replaces_the_selected_one(tmp_path):
    (tmp_path / "koi.csv").write_text(KOIS)
    found = members(
        tmp_path,
        "catalog: koi.csv\nselect: {period: [100, null]}\n"
        "targets: [{name: kepler-2b, fit: {seed: 5}}]",
    )
    assert list(found) == ["kepler-2b", "Kepler-1 b"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name: empty", "no targets"),
        ("targts: [a]", "targets"),
        ("targets: [a]\ndefaults: {fit: {prest: quick}}", "defaults.*preset"),
        ("targets: [a]\ndefaults: {name: b}", "share a name"),
        ("targets: [a]\ncluster: {queue: long}", "'queue' does nothing with kind: local"),
        ("targets: [a]\ncluster: {kind: address}", "scheduler's address"),
        ("targets: [a]\ncluster: {kind: slurm, queue: 'a b'}", "queue"),
    ],
)
def test_a_bad_survey_gets_one_message(tmp_path, text, message):
    with pytest.raises(InputError, match=f"survey.yaml.*{message}"):
        members(tmp_path, text)


def test_a_targets_key_at_the_top_of_a_survey_is_sent_to_the_defaults(tmp_path):
    (path := tmp_path / "survey.yaml").write_text("targets: [Kepler-22 b]\nfetch: {quarters: [1]}")
    with pytest.raises(InputError, match="'fetch' is a target's key; put it under 'defaults:'"):
        load_survey(path)
