import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def reference():
    """The folder of reference cases and real data, which is not part of the project."""
    folder = os.environ.get("PANDORA_REFERENCE_DATA")
    if not folder:
        pytest.skip("set PANDORA_REFERENCE_DATA to the folder of reference data")
    return Path(folder).resolve()
