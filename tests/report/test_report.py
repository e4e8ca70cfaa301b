import csv
import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from astropy.table import Table
from bs4 import BeautifulSoup

from pandora_survey.cli import main
from pandora_survey.report.build import write_report
from pandora_survey.results.injections import Outcome, summarise_injections
from pandora_survey.results.json_file import write_json
from pandora_survey.results.names import slug
from pandora_survey.results.status import FolderLock
from tests.support.reports import (
    AWKWARD,
    write_finished,
    write_plots,
    write_survey_results,
    write_unfinished,
)

FIXTURES = Path(__file__).parents[1] / "fixtures"


def page_path(results, name):
    return results / "report" / "targets" / slug(name) / "index.html"


def page(results, name):
    return BeautifulSoup(page_path(results, name).read_bytes(), "html.parser")


def words(element):
    return " ".join(element.get_text().replace("\N{MINUS SIGN}", "-").split())


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    results = tmp_path_factory.mktemp("survey")
    names = write_survey_results(results)
    write_report(results)
    return results, names


def test_csv_ranks_by_verdict_then_evidence_and_drops_nobody(survey):
    results, names = survey
    with (results / "report" / "ranking.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0])[:5] == ["rank", "target", "verdict", "ln_bayes", "ln_bayes_err"]
    assert [row["target"] for row in rows] == [n.replace("=1+1", "'=1+1") for n in names]
    assert [row["rank"] for row in rows] == [*"123456", "", "", "", ""]
    assert [float(row["ln_bayes"]) for row in rows[:6]] == [30, 6, 900, 2, -2, -10]
    assert [row["state"] for row in rows[6:]] == ["pending", "interrupted", "pending", "failed"]
    assert rows[2]["flags"] == "timing one_event"
    assert float(rows[0]["r_moon_earth"]) == pytest.approx(3.272, rel=0.01)
    assert (rows[4]["r_moon_earth"], rows[4]["r_moon_earth_limit"]) == ("", "1.2")
    assert rows[-1]["error"] == "no <b>transit</b> in the data"


@pytest.mark.filterwarnings("error")
def test_fits_has_the_same_rows_with_units_and_nulls(survey):
    results, names = survey
    table = Table.read(results / "report" / "ranking.fits")
    assert list(table["target"]) == [name.replace("é", r"\xe9") for name in names]
    assert table["rank"].tolist() == [1, 2, 3, 4, 5, 6, None, None, None, None]
    assert table["ln_bayes"].tolist() == [30, 6, 900, 2, -2, -10, None, None, None, None]
    assert table["per_moon"].quantity[0].to_value("h") == pytest.approx(72, rel=0.01)
    assert np.all(table["converged"][:7])


def test_pages_link_only_to_files_in_the_report(survey):
    report = survey[0] / "report"
    pages = list(report.rglob("*.html"))
    assert len(pages) == 11
    for path in pages:
        soup = BeautifulSoup(path.read_bytes(), "html.parser")
        for tag in soup.select("a, img, script[src], link:not([rel=icon])"):
            link = tag.get("href") or tag["src"]
            if link.startswith("#"):
                assert soup.find(id=link[1:])
            elif not link.startswith("?"):
                assert (path.parent / link).resolve(strict=True).is_relative_to(report)


def test_a_page_gives_its_reasons_and_keeps_names_as_text(survey):
    results, _ = survey
    soup = page(results, AWKWARD)
    assert soup.h1.text == AWKWARD
    assert not soup.find("img")
    assert f"timing: The timing test failed for {AWKWARD}." in words(soup.select_one(".verdict"))
    badges = [badge.text for badge in soup.select("td .badge")]
    assert badges == ["flag", "flag", "passed", "not tested"]
    assert r"A\&B" in soup.find(id="latex").text
    assert "inputs-hash" in soup.text
    assert "radius < 1.2 Earth radii" in words(page(results, "KOI-9.01"))
    assert "Only one model" in words(page(results, "half"))
    assert "no <b>transit</b> in the data" in words(page(results, "broken"))


@pytest.mark.parametrize(
    ("name", "said"),
    [("KOI-9.01", "by only 7.4 to 1, which does not rule one out"), ("KOI-10.01", "not ruled out")],
)
def test_a_negative_ln_bayes_is_not_overstated(name, said, survey):
    verdict = words(page(survey[0], name).select_one(".verdict"))
    assert verdict.startswith("no evidence ln B = -")
    assert said in verdict


def test_a_page_says_that_it_is_left_out_even_if_another_target_is_the_cause(tmp_path):
    def reasons():
        write_report(tmp_path)
        pages = (BeautifulSoup(p.read_bytes(), "html.parser") for p in tmp_path.rglob("*/*/*.html"))
        return sorted(words(found) for soup in pages for found in soup.select("#left-out"))

    shutil.copytree(FIXTURES / "results_v3/lone", tmp_path / "one")
    assert reasons() == []
    shutil.copytree(tmp_path / "one", tmp_path / "copy")
    write_finished(tmp_path, "flagged", "suspect", 9.0, ["timing"])
    assert reasons() == [
        "Left out of the occurrence rate: a signal that failed vetting.",
        "Left out of the occurrence rate: the same planet as another target.",
    ]
    shutil.rmtree(tmp_path / "copy")
    assert len(reasons()) == 1


def test_only_changed_pages_are_written_again(tmp_path):
    for name in ("kept", "refitted", "redrawn", "cut short", "gone"):
        write_finished(tmp_path, name)
    write_report(tmp_path)
    for path in tmp_path.glob("report/targets/*/index.html"):
        os.utime(path, (0, 0))
    write_finished(tmp_path, "refitted", "suspect", 50.0)
    write_plots(tmp_path / "redrawn", "corner")
    os.truncate(page_path(tmp_path, "cut short"), 2000)
    shutil.rmtree(tmp_path / "gone")
    (tmp_path / "report" / "targets" / "my notes").mkdir()
    write_report(tmp_path)
    assert page_path(tmp_path, "kept").stat().st_mtime == 0
    assert "ln B = 50.00" in page(tmp_path, "refitted").text
    assert page(tmp_path, "redrawn").img["src"] == "corner.png"
    assert page(tmp_path, "cut short").find(id="provenance")
    assert not page_path(tmp_path, "gone").parent.exists()
    assert (tmp_path / "report" / "targets" / "my notes").exists()


def test_plots_are_copied_where_they_cannot_be_linked(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError

    write_plots(write_finished(tmp_path, "b"), "corner")
    monkeypatch.setattr(os, "link", refuse)
    write_report(tmp_path)
    copy = page_path(tmp_path, "b").with_name("corner.png")
    assert copy.read_bytes() == (tmp_path / "b" / "plots" / "corner.png").read_bytes()


def test_a_target_being_fitted_again_loses_its_rank_and_old_plots(tmp_path):
    write_plots(write_finished(tmp_path, "b"), "corner", "detrend_001")
    assert write_report(tmp_path)[0].rank == 1
    lock = FolderLock(write_unfinished(tmp_path, "b", "running"))
    lock.acquire()
    (row,) = write_report(tmp_path)
    lock.release()
    assert (row.rank, row.state, row.ln_bayes) == (None, "running", None)
    assert [image["src"] for image in page(tmp_path, "b")("img")] == ["detrend_001.png"]
    assert "not finished" in (tmp_path / "report" / "index.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (None, "is damaged"),
        ({"models": {}}, "is damaged"),
        ({"verdict": "maybe"}, "is damaged"),
        ({"ln_bayes": "high"}, "is damaged"),
        ({"checks": [{}]}, "is damaged"),
        ({"format_version": 99}, "upgrade"),
    ],
)
def test_a_damaged_summary_is_listed_and_stops_nothing(change, cause, tmp_path):
    write_finished(tmp_path, "good")
    path = write_finished(tmp_path, "bad") / "summary.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change) if change else "{")
    good, bad = write_report(tmp_path)
    assert (good.rank, bad.rank, bad.state) == (1, None, "failed")
    assert cause in bad.error


def test_injections_are_picked_up_unless_they_are_stale(tmp_path):
    path = write_finished(tmp_path, "b") / "injections.json"
    write_report(tmp_path)
    verdicts = ["candidate", "suspect", "no_moon", "no_moon", None]
    trials = [Outcome("", None, 0, 0, 0, 0, None, verdict) for verdict in verdicts]
    trials += [Outcome("", "big", 0.03, 3.3, 20, 30, 5, verdict) for verdict in verdicts[:2]]
    write_json(path, summarise_injections(trials) | {"data_hash": "data-hash"})
    assert write_report(tmp_path)[0].false_positive_rate == 0.25
    text = page(tmp_path, "b").get_text(" ")
    assert "false-positive rate of 25 %" in text
    assert "0.631 % to 80.6 %" in text  # Clopper and Pearson's interval for 1 of 4
    assert "3.3 Earth radii 20.0 1 of 2 1 50 %" in " ".join(text.split())
    assert "1 injection failed" in text

    write_json(path, summarise_injections(trials) | {"data_hash": "other"})
    assert write_report(tmp_path)[0].false_positive_rate is None
    assert "The data have changed" in page(tmp_path, "b").text
    path.write_text("{")
    assert write_report(tmp_path)[0].rank == 1
    assert "cannot be read" in page(tmp_path, "b").text


def test_reports_written_at_once_agree(tmp_path):
    names = write_survey_results(tmp_path)
    with ThreadPoolExecutor(3) as pool:
        for rows in pool.map(write_report, [tmp_path] * 3):
            assert [row.target for row in rows] == names
    assert not list(tmp_path.rglob(".partial*"))


def test_the_command_reports_one_stored_target_from_within_its_folder(
    tmp_path, monkeypatch, capsys
):
    shutil.copytree(FIXTURES / "results_v1/tiny", tmp_path / "tiny")
    monkeypatch.chdir(tmp_path / "tiny")
    assert main(["report", ".", "--json"]) == 0
    (row,) = json.loads(capsys.readouterr().out)["targets"]
    assert row["ln_bayes"] == json.loads(Path("summary.json").read_text())["ln_bayes"]
    assert page(Path(), "tiny").h1.text == "tiny"
    assert main(["report", "."]) == 0
    assert f"{row['ln_bayes']:.2f}" in capsys.readouterr().out


@pytest.mark.parametrize("name", [".", "absent"])
def test_a_folder_without_results_is_refused_and_left_alone(name, tmp_path, capsys):
    assert main(["report", str(tmp_path / name)]) == 2
    assert "--out" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
