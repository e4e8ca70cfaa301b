"""The report in headless Chromium: moved, opened from files, and used with the keyboard alone."""

import shutil
from dataclasses import replace
from types import SimpleNamespace

import pytest

from pandora_survey.report import html
from pandora_survey.report.build import write_report
from pandora_survey.results.names import slug
from tests.report.test_report import FIXTURES
from tests.support import browser as chromium
from tests.support.made_screen import SENSITIVITY, made_screen
from tests.support.reports import (
    AWKWARD,
    write_finished,
    write_plots,
    write_screened,
    write_survey_results,
)

PLOTS = ("transits_001", "timing", "moon_period", "corner", "detrend_001")
STORED = ("v1/tiny", "v2/lone", "v2/pulled", "v3/lone", "v3/pulled")
PHONE, DESKTOP = 390, 1280
# The words of any figure that a point, another word or the figure's edge hides.
COVERED = """[...document.querySelectorAll("svg")].flatMap((svg) => {
  const box = (element) => element.getBoundingClientRect();
  const meet = (a, b) =>
    a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
  const isCut = (text) => box(text).left < box(svg).left - 1 || box(text).right > box(svg).right;
  const marks = [...svg.querySelectorAll("text, .dots:not(.key)")];
  return [...svg.querySelectorAll("text")]
    .filter((text) => isCut(text) || marks.some((m) => m != text && meet(box(m), box(text))))
    .map((text) => svg.ariaLabel + ": " + text.textContent);
})"""


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    if not chromium.browser_path():
        pytest.skip("no Chromium or Chrome is on PATH")
    with chromium.started(tmp_path_factory.mktemp("browser")) as browser:
        yield browser


@pytest.fixture
def browser(started):
    yield started
    assert started.errors == []


def sent(results):
    """The address of the report, once nothing else of the results is left."""
    write_report(results)
    report = (results / "report").rename(results.with_name("the report"))
    shutil.rmtree(results)
    return report.as_uri()


@pytest.fixture(scope="module")
def survey(tmp_path_factory):
    results = tmp_path_factory.mktemp("made") / "results"
    names = write_survey_results(results)
    write_screened(results, "Kepler-22 b", -20.0)
    names.insert(6, "Kepler-22 b")
    curves = replace(SENSITIVITY, r_moon_earth_detectable=(None, 0.9, 1.0))
    write_finished(results, "KOI-9.01", "no_moon", -2.0, screen=made_screen(sensitivity=curves))
    write_plots(results / slug(AWKWARD), *PLOTS)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(html, "ROWS_AT_FIRST", 4)
        address = sent(results)
    awkward = f"{address}/targets/{slug(AWKWARD)}/index.html"
    return SimpleNamespace(index=f"{address}/index.html", awkward=awkward, names=names)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """Real results of every format. Returns the address of each page."""
    results = tmp_path_factory.mktemp("stored") / "results"
    for name in STORED:
        shutil.copytree(FIXTURES / f"results_{name}", results / name.replace("/", "-"))
    address = sent(results)
    pages = {name: f"{address}/targets/{name.replace('/', '-')}/index.html" for name in STORED}
    return pages | {"index": f"{address}/index.html"}


def listed(browser):
    return browser.each("#ranking tbody a")


def sort(browser, column):
    browser.enter(f"[data-name={column}] > button")
    return listed(browser)


def test_the_index_opens_with_its_results_and_then_shows_everyone(browser, survey):
    browser.open(survey.index)
    assert browser.value("document.title") == "A <survey> · Pandora Survey"
    assert browser.each("p")[0] == "2 moon candidates among 11 targets"
    assert browser.each("p")[1].startswith("strong: ln B = 30.0; the moon has 3.3 Earth radii")
    assert listed(browser) == survey.names[:4]
    browser.enter("#more")
    assert listed(browser) == survey.names


def test_columns_sort_as_numbers_with_empty_cells_last(browser, survey):
    browser.open(f"{survey.index}?rows=99")
    by_evidence = [AWKWARD, "strong", "weak", "=1+1", "KOI-9.01", "KOI-10.01", "Kepler-22 b"]
    assert sort(browser, "ln_bayes") == by_evidence + survey.names[7:]
    assert sort(browser, "ln_bayes") == by_evidence[::-1] + survey.names[7:]
    assert sort(browser, "detection_limit")[0] == browser.each("#sensitive a")[0] == "KOI-9.01"
    browser.open(f"{survey.index}?rows=99&sort=target")
    assert listed(browser).index("KOI-9.01") + 1 == listed(browser).index("KOI-10.01")


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("kepler 22", ["Kepler-22 b"]),
        ("kepler-22b", ["Kepler-22 b"]),
        ("suspect", [AWKWARD]),
        ("ONE_event", [AWKWARD]),
        ("no_moon", ["KOI-9.01", "KOI-10.01"]),
        ("evidence koi-9", ["KOI-9.01"]),
        ("kepler 23", []),
    ],
)
def test_the_search_finds_names_as_people_write_them(typed, found, browser, survey):
    browser.open(survey.index)
    browser.type("#search", typed)
    assert listed(browser) == found


def test_filters_combine_and_dim_the_plot(browser, survey):
    browser.open(survey.index)
    with browser.navigating():
        browser.enter("#tally .candidate")
    assert listed(browser) == ["strong", "weak"]
    browser.type("#least", "10")
    assert listed(browser) == ["strong"]
    assert browser.each("svg a:not(.dim)") == ["strong: candidate, ln B = 30.00"]


@pytest.mark.parametrize("width", [DESKTOP, PHONE])
@pytest.mark.parametrize("way", ["link", "Back"])
def test_the_filter_and_the_order_survive_a_visit_to_a_target(way, width, browser, survey):
    browser.open(survey.index, width)
    browser.type("#search", "koi")
    browser.type("#verdict", "no")
    sort(browser, "ln_bayes")
    assert sort(browser, "ln_bayes") == ["KOI-10.01", "KOI-9.01"]
    with browser.navigating():
        browser.enter("#ranking tbody a")
    assert browser.each("h1") == ["KOI-10.01"]
    with browser.navigating():
        if way == "link":
            browser.enter("a[href='#parameters']")
            browser.enter("#back")
        else:
            browser.value("history.back()")
    assert listed(browser) == ["KOI-10.01", "KOI-9.01"]
    assert browser.each("#search, #verdict", "e.value") == ["koi", "no_moon"]
    assert browser.each("[aria-sort]", "[e.dataset.name, e.ariaSort]") == [
        ["ln_bayes", "ascending"]
    ]


def test_an_address_that_makes_no_sense_shows_the_plain_ranking(browser, survey):
    browser.open(f"{survey.index}?verdict=maybe&sort=luck&least=x&rows=-1")
    assert listed(browser) == survey.names[:4]


def test_the_plot_puts_targets_on_their_side_of_the_threshold(browser, survey):
    browser.open(survey.index)
    (threshold,) = browser.each(".fit-threshold:not(.key)", "e.getBBox().y")
    places = sorted(browser.each("svg a", "[e.getBBox().x, e.getBBox().y]"))
    heights = [threshold - y for _, y in places]
    assert heights[2] > heights[0] > heights[1] > 0 > heights[3] > heights[4] > heights[5]


def test_the_occurrence_rate_is_told_tabled_and_drawn_alike(browser, survey):
    browser.open(survey.index)
    assert "7 planets, from 11 targets" in browser.each("#rate")[0]
    limits = browser.each("#rates tr + tr", "parseFloat(e.cells[3].textContent)")
    ticks = browser.each("[data-name=occurrence] .x-tick", "[+e.textContent, e.x.baseVal[0].value]")
    drawn = browser.each("[data-name=occurrence] .limit:not(.key)", "e.getBBox().width")
    scale = ticks[-1][0] / (ticks[-1][1] - ticks[0][1])
    assert [scale * width for width in drawn[::-1]] == pytest.approx(limits, abs=0.6)
    assert len(limits) == 4
    reason = ["vetting" in text for text in browser.each(".left-out")].index(True)
    browser.enter(f".left-out:nth-of-type({reason + 1}) summary")
    assert browser.each(".left-out a") == [AWKWARD]


def test_no_remark_needs_the_pointer(browser, stored):
    for address in stored.values():
        browser.open(address)
        assert browser.each("abbr, [title]") == []


def test_a_targets_page_has_its_plots_and_its_name_as_text(browser, survey):
    browser.open(survey.awkward)
    assert browser.each("h1") == [AWKWARD]
    assert browser.value("document.title").startswith(AWKWARD)
    shown = browser.each("img", "[e.getAttribute('src'), e.naturalWidth]")
    assert shown == [[f"{name}.png", 8] for name in PLOTS]
    with browser.navigating():
        browser.enter("a[href='corner.png']")
    assert browser.value("document.contentType") == "image/png"


@pytest.mark.parametrize(
    ("name", "answer", "picture"),
    [
        ("v2/pulled", "Moon period", "signal"),
        ("v3/pulled", "Moon radius", "signal"),
        ("v2/lone", "Upper limits", "radius-limits"),
        ("v3/lone", "Upper limits", "radius-limits"),
    ],
)
def test_the_first_screen_has_the_answer(name, answer, picture, browser, stored):
    browser.open(stored[name])
    ((text, bottom),) = browser.each(".answer", "[e.innerText, e.getBoundingClientRect().bottom]")
    assert answer in text and bottom < 800
    assert browser.each(".answer figure", "e.dataset.name") == [picture]
    assert browser.each(".answer .needs")
    assert {"folded", "o-c"} <= set(browser.each("figure", "e.dataset.name"))


@pytest.mark.parametrize("name", ["index", "v3/lone"])
def test_every_figure_is_saved_as_a_file_that_stands_alone(name, browser, stored):
    looks = "['fill', 'stroke', 'fontSize', 'textAnchor'].map(key => getComputedStyle(e)[key])"
    browser.open(stored[name])
    (title,), kinds, seen = browser.each("h1"), browser.each("figure", "e.dataset.name"), {}
    assert len(kinds) == len(browser.each("svg")) > 1
    for kind in kinds:
        browser.enter(f"[data-name={kind}] .save")
        seen[browser.downloaded(f"{title}-{kind}.svg")] = browser.each(
            f"[data-name={kind}] :is(path, text)", looks
        )
    for path, on_the_page in seen.items():
        browser.open(path.as_uri())
        assert browser.each("text")[0].startswith(f"{title}: ")
        assert browser.each("path, text", looks)[1:] == on_the_page
        assert browser.each("a, parsererror") == []


@pytest.mark.parametrize("has_clipboard", [True, False])
def test_the_latex_is_copied_by_its_button(has_clipboard, browser, stored):
    name = "v3/lone" if has_clipboard else "v3/pulled"
    browser.open(stored[name])
    if not has_clipboard:
        browser.value("navigator.clipboard.writeText = () => Promise.reject(); 0")
    browser.enter(".copy")
    said = "document.querySelector('.copy + *').textContent"
    browser.value(f"new Promise(go => setInterval(() => {said} && go()))")
    assert browser.each(".copy + *") == ["Copied."]
    browser.value("document.body.appendChild(document.createElement('textarea')).focus()")
    browser.send("Input.dispatchKeyEvent", type="keyDown", commands=["paste"])
    (pasted,) = browser.each("textarea", "e.value")
    assert pasted.strip() == browser.value("latex.textContent")
    assert pasted.startswith(r"\begin{table}")


@pytest.mark.parametrize("name", ["index", *STORED])
def test_a_phone_shows_all_of_a_page_and_no_label_is_covered(name, browser, stored):
    browser.open(stored[name], PHONE)
    assert browser.value("document.documentElement.scrollWidth") <= PHONE
    edges = browser.each("#ranking td, .headline, svg", "e.getBoundingClientRect().right")
    assert max(edges) <= PHONE
    assert all(width > 300 for width in browser.each("#checks .long", "e.offsetWidth"))
    assert browser.value(COVERED) == []


def test_a_column_has_one_number_of_decimals(browser, stored):
    browser.open(stored["index"])
    cells = browser.each("#ranking td.number", "[e.cellIndex, e.textContent.split('.')[1] ?? '']")
    assert len({(column, len(rest.split(" ")[0])) for column, rest in cells}) == len(dict(cells))
