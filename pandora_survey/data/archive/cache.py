"""One star's light-curve files from one mission, from the shared cache or else from MAST."""

import json
import logging
import re
import time
from dataclasses import asdict
from pathlib import Path
from urllib.parse import quote

from pandora_survey.config.fetch import FetchSection
from pandora_survey.data.archive import bucket, mast, network
from pandora_survey.data.archive.fits_files import is_whole_fits
from pandora_survey.data.archive.names import name_key
from pandora_survey.data.archive.products import Product, choose
from pandora_survey.errors import InputError
from pandora_survey.storage import atomic_path, cache_root

_LISTING = "products.json"
_LISTING_SECONDS = 7 * 86_400  # TESS adds a sector a month
_LONGEST_FOLDER_NAME = 200
_LOST = ("HTTP 404", "HTTP 410")

_log = logging.getLogger(__name__)


def files_of_star(
    star: str, mission: str, fetch: FetchSection, *, offline: bool
) -> tuple[dict[Product, Path], list[Product]]:
    """The chosen files, and everything that MAST lists."""
    folder = cache_root() / "downloads" / mission / _folder_name(star)
    listed = _listing(star, mission, folder, fetch, offline=offline)
    lost: list[Product] = []
    # Another product of the same quarter or sector takes the place of one that is lost.
    while chosen := choose([p for p in listed if p not in lost], mission, fetch):
        if not (newly_lost := _complete(chosen, folder, offline=offline)):
            break
        lost += newly_lost
    if lost and not chosen:
        raise network.RefusedError(
            f"MAST refused the request for {lost[0].filename} (HTTP 404), and lists no other file "
            f"of {star} that it will give; run the same command later, or use local files (data)"
        )
    for product in lost:
        _log.warning(
            "MAST lists %s but does not have it (HTTP 404), so %s; `pandora fetch --force` asks "
            "for it again",
            product.filename,
            "other files replace it"
            if product.part in {p.part for p in chosen}
            else "it is left out",
        )
    return {product: folder / product.filename for product in chosen}, listed


def _folder_name(star: str) -> str:
    name = re.sub(r"^\.", "%2E", quote(name_key(star), safe="+"))
    if not 0 < len(name) <= _LONGEST_FOLDER_NAME:
        raise InputError(f"'{star}' is not a star's name; use one that MAST knows, or give data")
    return name


def _listing(
    star: str, mission: str, folder: Path, fetch: FetchSection, *, offline: bool
) -> list[Product]:
    def fresh(products: list[Product] | None, age: float) -> bool:
        return bool(products and age < _LISTING_SECONDS and choose(products, mission, fetch))

    products, age = _read_listing(folder)
    if products is not None and (offline or fresh(products, age)):
        return products
    if offline:
        raise _not_cached(f"the {mast.MISSION_NAMES[mission]} light curves of {star} are", folder)
    with network.writing_to(folder):
        products, age = _read_listing(folder)
        if products and fresh(products, age):  # another process has just asked
            return products
        try:
            found = mast.search(star, mission)
        except network.OutageError:
            if not (products and choose(products, mission, fetch)):
                raise
            found = []
        if products and not found:  # MAST does not withdraw a star, so this too is a fault
            _log.warning(
                "MAST did not list the light curves of %s; using its list of %.0f days ago",
                star,
                age / 86_400,
            )
            return products
        with atomic_path(folder / _LISTING) as scratch:
            scratch.write_text(json.dumps([asdict(product) for product in found]))
        return found


def _read_listing(folder: Path) -> tuple[list[Product] | None, float]:
    """The products that MAST last listed, and how many seconds ago."""
    path = folder / _LISTING
    try:
        products = [Product(**fields) for fields in json.loads(path.read_text())]
        return products, time.time() - path.stat().st_mtime
    except (OSError, ValueError, TypeError):
        return None, 0.0


def _complete(products: list[Product], folder: Path, *, offline: bool) -> list[Product]:
    """Download those that the cache lacks, and return those that MAST has lost."""

    def lacking(among: list[Product]) -> list[Product]:
        return [product for product in among if not is_whole_fits(folder / product.filename)]

    def mark(product: Product) -> Path:
        """Lets an offline run leave out the same files."""
        return folder / f"{product.filename}.lost"

    missing = lacking(products)
    if offline and (unknown := [product for product in missing if not mark(product).exists()]):
        raise _not_cached(
            f"{len(unknown)} of {len(products)} files, such as {unknown[0].filename}, are cut "
            "off or",
            folder,
        )
    if offline or not missing:
        return missing
    lost = []
    with network.writing_to(folder):
        missing = lacking(missing)  # another process may have fetched them meanwhile
        bucket.try_to_retrieve({product.uri: folder / product.filename for product in missing})
        for product in lacking(missing):
            _log.info("Downloading %s", product.filename)
            try:
                mast.retrieve(product, folder / product.filename, once=mark(product).exists())
            except network.RefusedError as error:
                if error.outage.cause not in _LOST:
                    raise
                lost.append(product)
        for product in missing:
            if product in lost:
                mark(product).touch()
            else:
                mark(product).unlink(missing_ok=True)
    return lost


def _not_cached(subject: str, folder: Path) -> network.NotCachedError:
    return network.NotCachedError(
        f"{subject} not in the cache ({folder}); run `pandora fetch` without --offline on a "
        "machine with network access and the same PANDORA_CACHE_DIR, or name a folder of "
        "downloaded files with --set fetch.mirror=DIR"
    )
