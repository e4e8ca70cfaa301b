"""What explains a light curve reaches the files, the terminal and the page."""

import json
from pathlib import Path

import pytest

from pandora_survey.cli import main
from pandora_survey.config.fit import EFFECTS
from tests.report.test_report import page, words
from tests.support.mock_planets import Mock

QUICK = {"preset": "quick", "live_points": 64, "steps": 8}
WITH_TTVS = Mock(
    delays=(0.0, 0.006, -0.005, 0.004, 0.007, -0.006, -0.004, 0.003, -0.007, 0.001),
    durations=1.0,
    fit=QUICK,
)


@pytest.mark.parametrize(("command", "file"), [("screen", "screen.json"), ("fit", "summary.json")])
@pytest.mark.usefixtures("calls")
def test_ttvs_are_named_everywhere(command, file, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main([command, str(WITH_TTVS.write(tmp_path, "late"))]) == 0
    terminal = " ".join(capsys.readouterr().out.split())
    assert main(["report", "results"]) == 0
    stored = json.loads(Path("results/late", file).read_text(), parse_constant=pytest.fail)
    assert list(stored["effects"]) == list(EFFECTS)
    assert all(list(own) == ["planet", "moon"] for own in stored["effects"].values())
    assert stored["effects"]["ttv"]["planet"] > 0.99 > 0.5 > stored["effects"]["drift"]["planet"]
    assert stored["timing"] == "free"
    assert stored["ln_bayes"] < 3 < stored["ln_bayes_plain"]
    assert {one["effect"] for one in stored["explanations"]["planet"]} == {"ttv"}
    soup = page(Path("results"), "late")
    for text in (terminal, words(soup)):
        assert f"this light curve: {stored['explanations']['planet'][0]['words']} (>99 %)" in text
        assert f"ln B would be {stored['ln_bayes_plain']:.1f}" in text
    rows = soup.find(id="conditions").find_next("table")("tr")[1:]
    assert [(row.code or row.td).text for row in rows] == list(EFFECTS)
    assert rows[0].select_one(".number").text == ">99 %"
