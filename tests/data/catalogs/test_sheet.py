import re
import zipfile

import pandas as pd
import pytest
from astropy.table import Table

from pandora_survey.data.catalogs.table import load_catalog
from pandora_survey.errors import InputError
from tests.support.archive_samples import KOI_ROWS, toi_row, write_table


def continental(text):
    return re.sub(r"(?<=\d)\.(?=\d)", ",", text.replace(",", ";"))


SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16 tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "code page title": lambda text: ("Kepler-Plan\u00e8tes, 2024\n\n" + text).encode("cp1252"),
    "preamble": lambda text: ("# COLUMN kepoi_name: KOI Name\n#\n" + text).encode(),
    "header behind #": lambda text: ("# " + text).encode(),
    "decimal commas": lambda text: continental(text).encode(),
    "carriage returns": lambda text: text.replace("\n", "\r").encode(),
    "padding": lambda text: text.replace(",", " , ").replace("\n", "\n,,,\n\n").encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "exponents": lambda text: continental(text).replace("1234567", "1.234567E+06").encode(),
    "capitals": lambda text: text.replace("koi_", "KOI_").encode(),
    "spaces in names": lambda text: text.replace("_", " ").encode(),
    "pasted twice": lambda text: (text + text).encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(koi, system_of, form):
    clean = system_of("Kepler-9001 c", koi)
    koi.write_bytes(SAVED[form](koi.read_text()))
    assert system_of("Kepler-9001 c", koi) == clean


@pytest.mark.parametrize("form", ["votable", "ascii.ipac", "ascii.ecsv", "fits", "parquet", "hdf5"])
def test_every_format(koi, system_of, form):
    clean, table = system_of("Kepler-9001 c", koi), Table(KOI_ROWS)
    table["koi_duration"].unit = "d"  # as astroquery has mislabelled hours
    table.write(koi, format=form, overwrite=True, **({"path": "koi"} if form == "hdf5" else {}))
    assert system_of("Kepler-9001 c", koi) == clean


def test_a_workbook_and_a_bundle(koi, system_of):
    clean = system_of("Kepler-9001 c", koi)
    pd.DataFrame(KOI_ROWS).to_excel(workbook := koi.with_suffix(".xlsx"))
    with zipfile.ZipFile(koi, "w") as bundle:
        bundle.write(workbook, "tables/koi.xlsx")
    assert system_of("Kepler-9001 c", koi) == clean


def test_numbers_as_a_spreadsheet_shows_them(tmp_path, system_of):
    table = write_table(tmp_path / "t.csv", [toi_row("1,100.1", "55,500", 12.5, "2,458,400.25")])
    system = system_of("TOI-1100.10", table)
    assert (system.planet.t0, system.identifiers) == (2458400.25, {"tic": 55500})


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: "", "not a catalogue"),
        (lambda text: "time,flux\n1,1\n", "not a catalogue.*kepoi_name"),
        (lambda text: "<html>Maintenance</html>", "download it again"),
        (lambda text: text.splitlines()[0], "no planets"),
        (lambda text: re.sub(r"K\d+\.\d\d", "", text), "column kepoi_name is empty"),
        (lambda text: text[:-40], "cut off in line 6"),
        (lambda text: text.replace("40.25", "40.25 d"), "line 2: '40.25 d' in column koi_period"),
        (lambda text: text.replace("40.25", "40,25"), "line 2: more cells"),
        (lambda text: text.replace("1234567", "1.23E+06"), "line 2: .*has lost digits"),
        (lambda text: text.replace("koi_depth", "koi_period"), "two columns"),
    ],
)
def test_damage_is_named(koi, system_of, damage, message):
    koi.write_text(damage(koi.read_text()))
    with pytest.raises(InputError, match=f"koi.csv.*{message}"):
        system_of("Kepler-9001 c", koi)


def test_a_table_is_parsed_once_until_it_changes(koi):
    first = load_catalog(koi)
    assert load_catalog(koi) is first
    write_table(koi, KOI_ROWS[:2])
    assert len(load_catalog(koi).entries) == 2
