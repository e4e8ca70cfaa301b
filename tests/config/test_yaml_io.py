import pytest

from pandora_survey.config import yaml_io
from pandora_survey.config.yaml_io import merged, read_yaml
from pandora_survey.errors import InputError

TEXT = "name: Zoë b\ndata:\n  - path: a.csv\n    band: V\nplanet:\n  period: 1e2\n"
CONTENT = {"name": "Zoë b", "data": [{"path": "a.csv", "band": "V"}], "planet": {"period": 100.0}}


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "t.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_yaml(path)

    return read


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32")),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("    ", "\t  ").replace("\n  ", "\n\t").replace(": ", ":\t"),
        TEXT.replace("  ", "\N{NO-BREAK SPACE} "),
        "# café\n".encode("cp1252") + TEXT.encode(),
        f"---\n{TEXT}---\n",
    ],
)
def test_files_as_editors_save_them(read, content):
    assert read(content) == CONTENT


def test_scalars_mean_what_they_look_like(read):
    assert read("a: [1e27, 1E+3, .5, 010, 1:30, 2020-01-01, no, true, null]")["a"] == [
        *(1e27, 1000.0, 0.5, 10, "1:30", "2020-01-01", "no", True, None)
    ]


def test_numeric_names_stay_text(read):
    assert read("name: 157.10\ntargets: [007, 216.10, {name: 1e3}]") == {
        "name": "157.10",
        "targets": ["007", "216.10", {"name": "1e3"}],
    }


def test_merge_keys_may_be_overridden(read):
    content = read("a: &a {x: 1, y: 2}\nb: &b {<<: *a, x: 3}\nc: {<<: *b}")
    assert content["b"] == content["c"] == {"x": 3, "y": 2}


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(60))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("- a\n", "holds no keys"),
        ("fit: {}\nname: a\nfit: {}", "line 3: 'fit' was already set on line 1"),
        ("a: [1\nb: 2", "line 2: not valid YAML"),
        ("path: *.fits", "single quotes"),
        ("a: 1\n---\na: 2", "several documents"),
        ("a: !!python/name:os.getcwd", "not valid YAML"),
        ("a: !!int x", "not valid YAML"),
        ("a:\n    b:\n\tc: 1", "width of a tab"),
        ("name: Zoë".encode("cp1252"), "line 1 is not Unicode"),
        (BOMB, "over the limit of 1,000,000 values"),
        ("a: &a [*a]", "contains itself"),
        ("a: " + "[" * 40 + "]" * 40, "levels deep"),
        ("a: " + "[" * 100_000, "deep|depth"),
        ("#" * (yaml_io.MAX_BYTES + 1), "over the limit of 5 MB"),
    ],
    ids=lambda value: str(value[:20]),
)
def test_refusals_name_the_file_and_the_cause(read, content, message):
    with pytest.raises(InputError, match=f"t.yaml: .*({message})"):
        read(content)


def test_merging_joins_sections_but_replaces_lists_and_priors():
    base = {"fit": {"seed": 1, "runs": 2}, "data": [1], "priors": {"a": {"uniform": 1}, "b": 2}}
    assert merged(base, {"fit": {"seed": 3}, "data": [2], "priors": {"a": {"fixed": 0}}}) == {
        "fit": {"seed": 3, "runs": 2},
        "data": [2],
        "priors": {"a": {"fixed": 0}, "b": 2},
    }
    assert base["fit"]["seed"] == 1
