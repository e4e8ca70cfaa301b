"""Reweighted Bayes factors, against screens under those very priors."""

from dataclasses import replace

import numpy as np
import pytest

from pandora_survey.config.detrend import DetrendSection
from pandora_survey.config.target import Target
from pandora_survey.data.detrend.methods import METHODS
from pandora_survey.report.build import write_report
from pandora_survey.results.json_file import write_json
from pandora_survey.screen.delta_ln_l import MOON
from pandora_survey.screen.run import find
from pandora_survey.vetting.ln_bayes_table import ln_bayes_table, under_each_prior
from tests.support.mock_planets import Mock
from tests.support.reports import make_summary, write_finished
from tests.support.screened_planets import simulated_planet


def test_reweighting_gives_the_ln_bayes_of_another_prior():
    rng = np.random.default_rng(6)
    host = simulated_planet(rng, transits=(4, 4))
    data, radius = host.observed(rng), host.planet["r_planet"]

    def found(**priors):
        own = {"r_moon": {"uniform": [0.03 * radius, 0.6 * radius]}} | priors
        return find(Target(name="b", priors=own, fit={"effects": []}), data, rng, (MOON,))

    row = under_each_prior(found(), rng)
    log_uniform = found(r_moon={"loguniform": [0.03 * radius, 0.6 * radius]})
    assert row["small_moons"] == pytest.approx(log_uniform.ln_bayes(MOON), abs=0.2)
    assert row["small_moons"] > row["as_given"] + 0.4
    assert row["no_effects"] == pytest.approx(row["as_given"])
    assert under_each_prior(found(i_moon={"fixed": 30}), rng)["aligned_orbits"] is None


def test_a_page_has_a_row_for_each_method_of_detrending(tmp_path):
    mock = Mock(transits=2)
    target = mock.target.model_copy(update={"detrend": DetrendSection(method="polynomial")})
    table = ln_bayes_table(target, mock.curve, replace(mock.detrended, method="polynomial"))
    assert list(table) == ["polynomial", *(name for name in METHODS if name != "polynomial")]
    assert max(row["as_given"] for row in table.values()) < 3
    summary = make_summary("b", "candidate", 9.0) | {"ln_bayes_table": table}
    write_json(write_finished(tmp_path, "b", "candidate", 9.0) / "summary.json", summary)
    write_report(tmp_path)
    row = f'<th>cofiam</th><td class="number">{table["cofiam"]["as_given"]:z.1f}</td>'
    page = (tmp_path / "report/targets/b/index.html").read_text(encoding="utf-8")
    assert row in page.replace("\N{MINUS SIGN}", "-")
