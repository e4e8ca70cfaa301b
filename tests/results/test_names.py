import re

from hypothesis import given, settings
from hypothesis import strategies as st

from pandora_survey.results.names import slug


def test_names_that_differ_get_folders_that_differ_in_more_than_case():
    names = ["Kepler-11 g", "kepler-11 g", "kepler-11-g", "Kepler-11/g", "星", "月", "a" * 300]
    names += ["a" * 301, slug("Kepler-11 g"), "paper", "Paper"]
    assert len({slug(name).lower() for name in names}) == len(names)


def test_plain_names_stay_unless_taken():
    assert slug("no_moon") == "no_moon"
    assert all(slug(name) != name for name in ("report", "logs", "nul", ".", ".."))


@settings(derandomize=True, database=None, deadline=None)
@given(st.text(min_size=1) | st.text("./\\~- a\n", min_size=1, max_size=400))
def test_a_slug_is_one_short_harmless_component(name):
    assert re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,63}", slug(name))
