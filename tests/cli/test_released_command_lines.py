"""Command lines of releases 0.1.0 and 0.2.0 keep their meaning and their exit status.

To check these expectations themselves, set PANDORA_RELEASED_COMMAND to a release's `pandora`. For
0.1.0, add `-k "not second_release"`.
"""

import json
import os
import re
import shlex
import shutil
import signal
import subprocess
from functools import reduce
from pathlib import Path

import numpy as np
import pytest

from pandora_survey import System
from pandora_survey.cli import main
from pandora_survey.results.folder import read_light_curve
from pandora_survey.results.status import FolderLock
from tests.support.commands import command
from tests.support.tiny_targets import TRUTH, write_survey, write_target

RELEASED = os.environ.get("PANDORA_RELEASED_COMMAND")
STORED = Path(__file__).parents[1] / "fixtures" / "results_v1"
EPHEMERIS = "--period 200 --t0 10 --duration-hours 11.5"
FLAGS_OF_WORK = "--out --seed --preset --detrend --catalog --offline --workers --force --json"
FLAGS_OF_TARGET = "--name --period --t0 --duration-hours --t0-system --time-system"
FLAGS_OF_TARGET += " --exposure-seconds"
FLAGS_OF_STAGE = f"{FLAGS_OF_WORK} {FLAGS_OF_TARGET} --shard --cluster"
FLAGS = {
    "fit": f"{FLAGS_OF_STAGE} --model",
    "fetch": FLAGS_OF_STAGE,
    "detrend": FLAGS_OF_STAGE,
    "compare": FLAGS_OF_STAGE,
    "inject": f"{FLAGS_OF_WORK} {FLAGS_OF_TARGET} --moonless --moons --radius-earth --snr "
    "--transits --cluster",
    "simulate": "--out --seed --format --force --json",
    "animate": "--out --model --transit --resolution --fps --seconds --teff --planet-color "
    "--moon-color --background --json",
    "init": "--out --force",
    "survey": f"{FLAGS_OF_WORK} --shard --cluster --dry-run",
    "status": "--json",
    "report": "--json",
}
FLAGS_OF_SCREENING = "--timing --plots --screen --no-screen"
FLAGS_ADDED_BY_SECOND_RELEASE = dict.fromkeys(FLAGS, "") | {
    **dict.fromkeys(("fit", "compare", "survey"), FLAGS_OF_SCREENING),
    **dict.fromkeys(("fetch", "detrend"), "--timing"),
    "inject": "--timing --screen --off-time --spotted",
    "screen": f"{FLAGS_OF_STAGE} --model --timing --plots",
    "predict": "--from --to --model --noise-ppm --cadence --t0-system --ra --dec --json",
}


def start(line, **streams):
    words, environment = shlex.split(line), os.environ | {"PYTHONUNBUFFERED": "1"}
    if RELEASED:
        del environment["PYTHONPATH"]
    whole = [RELEASED, *words] if RELEASED else command(*words)
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.Popen(whole, env=environment, text=True, **streams)


@pytest.fixture(autouse=True)
def run(tmp_path, monkeypatch, capsys):
    """Gives a line's exit status, standard output and standard error."""
    monkeypatch.chdir(tmp_path)
    write_target(tmp_path)

    def run(line):
        if RELEASED:
            process = start(line)
            out, err = process.communicate()
            return process.returncode, out, err
        try:
            status = main(shlex.split(line))
        except SystemExit as ended:
            status = ended.code
        return status, *capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("tiny.yaml --seed 7 --preset THOROUGH", {"fit.seed": 7, "fit.preset": "thorough"}),
        ("--seed=0 --detrend=Gp tiny.yaml", {"fit.seed": 0, "detrend.method": "gp"}),
        ("--seed 2 tiny.yaml --seed 3 --force --workers 1", {"fit.seed": 3}),
        ("--t0 -190 -- tiny.yaml", {"planet.t0": -190, "fit.preset": "quick"}),
        ("tiny.yaml --t0=-1.9e2 --period 2e2", {"planet.t0": -190, "planet.period": 200}),
        (
            "tiny.yaml --t0-system BKJD --time-system Bkjd --exposure-seconds 0",
            {"planet.time_system": "bkjd", "data.0.time_system": "bkjd"},
        ),
        (f"{EPHEMERIS} tiny.csv --name '-a b'", {"name": "-a b", "planet.duration_hours": 11.5}),
        (f"tiny.csv --name=--json {EPHEMERIS}", {"name": "--json"}),
        (f"tiny.csv --name a=b {EPHEMERIS}", {"name": "a=b"}),
        (f"tiny.csv {EPHEMERIS} --exposure-seconds 60", {"data.0.exposure_seconds": 60}),
    ],
)
def test_flags_reach_the_config(run, line, expected):
    status, out, err = run(f"fetch --json --offline --out=there {line}")
    assert status == 0, err
    path = Path(json.loads(out)["file"])
    assert path.parts[0] == "there"
    config = read_light_curve(path).provenance.config
    for key, value in expected.items():
        steps = [int(step) if step.isdigit() else step for step in key.split(".")]
        assert reduce(lambda part, step: part[step], steps, config) == value


def test_a_file_name_need_not_be_valid_text(run, tmp_path):
    name = os.fsdecode(b"caf\xe9.csv")
    shutil.copy("tiny.csv", name)
    status, out, err = run(f"fetch {name} --name tiny {EPHEMERIS} --offline --json")
    assert (status, json.loads(out or "{}").get("points")) == (0, 80), err


@pytest.mark.parametrize("name", ["Kepler-11 g", "BD -10 3166 b"])
def test_a_name_needs_no_quotes(run, name):
    Path("koi.csv").write_text("kepoi_name,koi_period,koi_time0bk,koi_duration\nK00001.01,2,3,1\n")
    status, _, err = run(f"fetch {name} --offline --catalog koi.csv")
    assert status == 2
    assert name in err


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("tiny.yaml --moons 1 --snr 15 20", "number of sizes"),
        ("--snr 15 20 25 --moons 2 tiny.yaml", "number of sizes"),
        ("--moons 1 --radius-earth 1 1.5 -- tiny.yaml", "number of sizes"),
        ("--moons 1 --radius-earth=50 tiny.yaml", "allow no moon"),
        ("tiny.yaml --moons 1 --radius-earth 1 2 --radius-earth 50", "allow no moon"),
    ],
)
def test_several_values_after_one_flag(run, line, complaint):
    time = np.concatenate([middle + np.arange(-2, 8, 0.04) for middle in (10, 210)])
    flux = System(**TRUTH).light_curve(time).total + np.random.default_rng(0).normal(0, 3e-4, 500)
    np.savetxt("tiny.csv", np.c_[time, flux, np.full(500, 3e-4)], delimiter=",")
    status, _, err = run(f"inject --offline --moonless 0 {line}")
    assert status == 2
    assert complaint in err


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("", "fit"),
        ("fits tiny.yaml", "fits"),
        ("fit", "TARGET"),
        ("fit tiny.yaml --pre quick", "--pre"),
        ("fit tiny.yaml --preset fast", "--preset"),
        ("fit tiny.yaml --seed", "--seed"),
        ("fit tiny.yaml --seed -1", "--seed"),
        ("fit tiny.yaml --seed 1.0", "--seed"),
        ("fit tiny.yaml --workers 0", "--workers"),
        ("fit tiny.yaml --t0 inf", "--t0"),
        ("fit tiny.yaml --shard 3/2", "--shard"),
        ("fit tiny.yaml --json=1", "--json"),
        ("fit tiny.yaml --out --json", "--out"),
        (f"fetch tiny.csv {EPHEMERIS} tiny.csv", "tiny.csv"),
        ("fetch tiny.yaml --model moon", "--model"),
        ("fit absent.yaml", "absent.yaml"),
        ("inject tiny.yaml --snr", "--snr"),
        ("inject tiny.yaml --snr 15 -20", "--snr"),
        ("inject --snr 15 20 tiny.yaml", "tiny.yaml"),
        ("inject tiny.yaml --shard 1/2", "--shard"),
        ("animate tiny.yaml --resolution 5x5", "--resolution"),
        ("animate tiny.yaml --fps 121", "--fps"),
        ("init planet", "planet"),
        ("status a b", "b"),
        ("report absent", "absent"),
    ],
)
def test_wrong_lines_end_with_status_2(run, tmp_path, line, named):
    status, out, err = run(line)
    assert (status, out) == (2, "")
    assert named in err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["tiny.csv", "tiny.yaml"]


@pytest.mark.parametrize("name", FLAGS)
def test_help_names_every_flag(run, name):
    status, out, _ = run(f"{name} -h")
    assert status == 0
    assert set(FLAGS[name].split()) <= set(out.split())


@pytest.mark.parametrize(("name", "flags"), FLAGS_ADDED_BY_SECOND_RELEASE.items())
def test_help_names_every_flag_of_the_second_release(run, name, flags):
    status, out, _ = run(f"{name} --help")
    assert status == 0
    assert {*flags.split(), "--quiet", "--verbose"} <= set(re.findall(r"--[\w-]+", out))


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("screen tiny.yaml --timing loose", "--timing"),
        ("fit tiny.yaml --quiet --verbose", "--quiet"),
        ("fetch tiny.yaml --screen", "--screen"),
        ("inject tiny.yaml --off-time 1.5", "--off-time"),
        ("inject tiny.yaml --spotted -1", "--spotted"),
        ("predict results --from 2027-01-01", "--to"),
        ("predict results --from 2028-01-01 --to 2027-01-01", "--from"),
        ("predict results --from 2027-01-01 --to 2028-01-01 --noise-ppm 50", "--cadence"),
        ("predict results --from 2027-01-01 --to 2028-01-01", "results"),
    ],
)
def test_wrong_lines_of_the_second_release_end_with_status_2(run, line, named):
    status, out, err = run(line)
    assert (status, out, named in err) == (2, "", True)


def test_a_screen_and_a_prediction_as_in_the_second_release(run):
    status, out, _ = run("screen tiny.yaml --timing=FREE --model moon --offline --quiet --json")
    assert (status, json.loads(out)["timing"], json.loads(out)["passed"]) == (0, "free", False)
    shutil.copytree(STORED, "old")
    flags = "--t0-system btjd --ra 19:41:43 --dec -39:53:11 --noise-ppm 50 --cadence '5 min'"
    status, out, _ = run(f"predict old --from 2027-01-01 --to 2027-01-02T06:00 {flags} --json")
    found = json.loads(out)
    assert (status, found["to"], found["transits"]) == (0, "2027-01-02T06:00:00Z", [])
    assert (found["noise_ppm"], found["cadence_seconds"]) == pytest.approx((50, 300))
    assert found["position"] == pytest.approx({"ra": 295.4292, "dec": -39.8864}, abs=1e-4)


def test_help_and_version(run):
    status, out, _ = run("--help")
    assert status == 0
    assert set(FLAGS) <= set(out.split())
    status, out, _ = run("--version")
    assert (status, out.split()[0]) == (0, "pandora")


def test_starting_files_and_simulations(run):
    assert run("init")[0] == run("init --out=here/sim.yml simulation")[0] == 0
    assert Path("target.yaml").exists()
    assert (run("init target")[0], run("init --force")[0]) == (2, 0)
    status, out, _ = run("simulate --format FITS here/sim.yml --seed 3 --json")
    assert status == 0
    assert json.loads(out)["targets"][0]["light_curve"] == "results/mock.fits"


def test_shards_count_from_0_or_1(run, tmp_path):
    write_survey(tmp_path, 1)
    outputs = [run(f"survey --shard {i}/4 survey.yaml --dry-run --json")[:2] for i in (1, 4, 0)]
    assert [status for status, _ in outputs] == [0, 2, 2]
    assert outputs[1] == outputs[2]


def test_stored_results_are_redone_at_most_once_and_keep_their_keys(run):
    shutil.copytree(STORED, "results")
    stored = json.loads((STORED / "tiny/summary.json").read_text())
    status, out, err = run("fit tiny.yaml --offline --json")
    assert status == 0
    assert RELEASED or "a method that has since changed" in " ".join(err.split())
    assert json.loads(out).keys() >= stored.keys()
    assert json.loads(out)["ln_bayes"] == pytest.approx(stored["ln_bayes"], abs=1)
    files = [path for path in Path("results/tiny").iterdir() if path.name != "status.json"]
    before = [path.stat().st_mtime_ns for path in files]
    status, again, err = run("fit tiny.yaml --offline --json")
    assert (status, json.loads(again), "since changed" in err) == (0, json.loads(out), False)
    assert [path.stat().st_mtime_ns for path in files] == before


def test_sigterm_ends_like_ctrl_c(tmp_path):
    lock = FolderLock(tmp_path / "results" / "tiny")
    assert lock.acquire()
    with start("fetch tiny.yaml --offline") as process:
        try:
            assert "Waiting" in process.stderr.readline()
            process.send_signal(signal.SIGTERM)
            assert "interrupted" in process.communicate(timeout=60)[1]
        finally:
            lock.release()
    assert process.returncode == 130


def test_a_closed_pipe_ends_quietly_with_status_1():
    shutil.copytree(STORED, "results")
    reading, writing = os.pipe()
    os.close(reading)
    process = start("status results", stdout=writing)
    os.close(writing)
    assert (process.communicate()[1], process.returncode) == ("", 1)
