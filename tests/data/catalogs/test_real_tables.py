import pytest
from astropy.table import Table

from pandora_survey.data.catalogs import select
from pandora_survey.data.catalogs.table import load_catalog


@pytest.fixture
def table(reference):
    return lambda start: next((reference / "data" / "catalogs").glob(f"{start}*"))


@pytest.mark.parametrize(
    ("start", "name", "period", "siblings"),
    [
        ("koi", "kepler 11g", 118.38, 5),
        ("koi", "K00157.05", 118.38, 5),
        ("koi", "Kepler-20 d", 77.61, 4),
        ("koi", "Kepler-89 e", 54.32, 3),
        ("koi", "KOI-94 e", 54.32, 3),
        ("koi", "Kepler-90 h", 331.60, 6),
        ("koi", "Kepler-1625 b", 287.38, 0),
        ("kic", "Kepler-51 d", 130.18, 2),
        ("TOI", "TOI-216.01", 34.51, 1),
        ("TOI", "TOI-1905.01", 5.72, 0),
        ("exofop", "TOI-232.01", 1.34, 0),
        ("exofop", "WASP-4 b", 1.34, 0),
        ("exofop", "WASP-107 b", 5.72, 0),
    ],
)
def test_known_planets(table, system_of, start, name, period, siblings):
    system = system_of(name, table(start))
    assert system.planet.period == pytest.approx(period, abs=0.01)
    assert len(system.siblings) == siblings


def test_a_table_without_epochs_still_gives_the_star_and_the_period(table, system_of):
    system = system_of("Kepler-90 h", table("PS"), planet={"t0": 140.5, "duration_hours": 14})
    assert system.planet.period == pytest.approx(331.6, abs=0.01)
    assert system.star.radius.value == pytest.approx(1.2, abs=0.1)


def test_every_name_leads_back_to_its_own_row(reference):
    for path in (reference / "data" / "catalogs").iterdir():
        catalog = load_catalog(path)
        assert all(catalog.match(entry.name).planets == [entry] for entry in catalog.entries)


def test_selection_agrees_with_astropy(table):
    rows = Table.read(table("koi"), format="ascii.csv", comment="#")
    wanted = (rows["koi_period"] >= 100) & (rows["koi_prad"].filled(0) >= 6)
    rows = rows[wanted & (rows["koi_disposition"] != "FALSE POSITIVE")]
    names = select(table("koi"), {"period": (100, None), "radius_earth": (6, None)}, offline=True)
    assert len(names) == len(rows) > 100
