import pytest

from pandora_survey.config.target import Target
from pandora_survey.data.catalogs import describe
from tests.support.archive_samples import KOI_ROWS, write_table


@pytest.fixture
def koi(tmp_path):
    return write_table(tmp_path / "koi.csv", KOI_ROWS)


@pytest.fixture(scope="session")
def system_of():
    def system(name, catalog, **sections):
        return describe(Target(name=name, catalog=catalog, **sections), offline=True)

    return system
