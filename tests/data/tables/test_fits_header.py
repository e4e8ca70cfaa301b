import io

import pytest
from astropy.io import fits

from pandora_survey.data.tables.fits_header import plain_header


def header_of(*cards: str) -> bytes:
    return "".join(card.ljust(80) for card in (*cards, "END")).ljust(2880).encode("latin-1")


def test_values_are_astropys():
    content = header_of(
        "SIMPLE  =                    T / conforms",
        "BACKAPP = F",
        "OBJECT  = ' Barnard''s / star  ' / the observer's name",
        "EMPTY   = ''",
        "RA_OBJ  =           297.115121 / [deg]",
        "SMALL   = -.5E-03",
        "DATE-OBS= '2009-05-02T00:54:56.844Z'",
        "QUARTER =                   +7",
        "QUARTER =                    8",
        "COMMENT = 'no value'",
        "",
    )
    expected, found = fits.Header.fromstring(content), plain_header(io.BytesIO(content))
    assert set(found) == set(expected) - {"COMMENT", ""}
    assert all((v, type(v)) == (expected[k], type(expected[k])) for k, v in found.items())


@pytest.mark.parametrize(
    "card",
    [
        "HIERARCH TIME SYSTEM = 'TDB'",
        "OBJECT  = 'goes on&'",
        "BJDREF  = 2.454833D6",
        "timesys = 'TDB'",
        "TIMESYS= 'TDB'",
        "TIMESYS = TDB",
        "OBSERVER= 'Jos\xe9'",
    ],
)
def test_an_unusual_card_is_left_to_astropy(card):
    assert plain_header(io.BytesIO(header_of("NAXIS   = 0", card))) is None


def test_a_cut_off_header_is_left_to_astropy():
    assert plain_header(io.BytesIO(header_of("NAXIS   = 0")[:2000])) is None
