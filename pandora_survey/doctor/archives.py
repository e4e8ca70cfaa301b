"""The smallest request of each kind that a fetch makes, through the same code, with no retries."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from pandora_survey.data.archive import bucket, exoplanets, mast
from pandora_survey.data.archive.products import Product
from pandora_survey.data.catalogs.sources import PAPERS, TABLES
from pandora_survey.doctor.finding import Finding
from pandora_survey.errors import PandoraError

STAR = "KIC 6541920"  # Kepler-11


def exoplanet_archive() -> Finding:
    """A row of each table, since a renamed column is what is most likely to break."""
    tables = (*TABLES.values(), PAPERS)
    try:
        for table in tables:
            exoplanets.query(table.name, table.columns, table.where, as_trial=True)
    except PandoraError as error:
        return Finding("Exoplanet Archive", "problem", str(error))
    names = ", ".join(table.name for table in tables)
    return Finding("Exoplanet Archive", "ok", f"returned a row from each of {names}")


def _bucket(product: Product, path: Path) -> Finding:
    if not bucket.is_enabled():
        return Finding("S3 bucket", "ok", "not used: enable_cloud_dataset is off in astroquery.cfg")
    try:
        if key := bucket.keys_of([product.uri]).get(product.uri):
            bucket.retrieve(key, path)
            return Finding("S3 bucket", "ok", f"served {product.filename}")
        cause = f"it lacks {product.filename}"
    except PandoraError as error:
        cause = str(error)
    return Finding("S3 bucket", "warning", f"files will come from MAST itself: {cause}")


def mast_and_bucket() -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as scratch:
        try:
            listed = mast.search(STAR, "kepler", once=True)
            if not (small := [p for p in listed if (p.author, p.cadence) == ("Kepler", "long")]):
                raise PandoraError(
                    f"MAST answers, but lists no light curve of {STAR}, which has many; check "
                    "[mast] server in astroquery.cfg, or try again later"
                )
            product = min(small, key=lambda product: product.filename)  # the first is the shortest
            mast.retrieve(product, Path(scratch, "mast.fits"), once=True)
        except PandoraError as error:
            yield Finding("MAST", "problem", str(error))
            return
        yield Finding("MAST", "ok", f"listed the light curves of {STAR}, and served one")
        yield _bucket(product, Path(scratch, "bucket.fits"))
