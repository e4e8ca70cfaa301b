import io

import numpy as np
import pytest
from astropy.io import fits

from pandora_survey.results.fits_writer import bytes_hdu, primary_hdu, table_hdu

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "value",
    [True, -3, 2**62, 1e-7, -2.2250738585072014e-308, np.float64(0.1), "", "a / 'b'"]
    + [text * count for text in ("x", "'", "a' &b") for count in (34, 68, 69, 200)],
)
def test_astropy_reads_a_card_back(value):
    with fits.open(io.BytesIO(primary_hdu({"OBJECT": value, "NEXT": (1, "a comment")}))) as hdus:
        hdus.verify("exception")
        assert hdus[0].header["OBJECT"] == value
        assert hdus[0].header.comments["NEXT"] == "a comment"


@pytest.mark.parametrize("rows", [0, 1, 500])
def test_astropy_reads_the_data_back(rows):
    columns = {kind: (np.arange(rows) % 99).astype(kind) for kind in ("f8", "i2", "i8", "S6")}
    content = primary_hdu({}) + table_hdu("T", columns, {"TUNIT1": "d"}) + bytes_hdu("B", b"{}")
    with fits.open(io.BytesIO(content)) as hdus:
        hdus.verify("exception")
        assert hdus["T"].columns["f8"].unit == "d"
        assert hdus["B"].data.tobytes() == b"{}"
        for name, values in columns.items():
            assert hdus["T"].data[name].astype(values.dtype).tolist() == values.tolist()
