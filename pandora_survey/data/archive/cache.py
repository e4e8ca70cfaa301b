"""A target's light-curve files, from the shared cache or else from MAST."""

import json
import logging
import re
import time
from dataclasses import asdict
from pathlib import Path
from urllib.parse import quote

from pandora_survey.config.fetch import FetchSection
from pandora_survey.data.archive import mast, network
from pandora_survey.data.archive.names import host_name, identifiers_in, mission_in, name_key
from pandora_survey.data.archive.products import Product, choose, describe_choices
from pandora_survey.errors import InputError, PandoraError
from pandora_survey.records import PlanetarySystem
from pandora_survey.storage import atomic_path, cache_root

_LISTING = "products.json"
_LISTING_SECONDS = 7 * 86_400  # TESS adds a sector a month
_LONGEST_FOLDER_NAME = 200

_log = logging.getLogger(__name__)


def download(system: PlanetarySystem, fetch: FetchSection, *, offline: bool) -> list[Path]:
    """One whole file, or set of monthly files, for each quarter, campaign or sector."""
    paths: list[Path] = []
    lacking: list[str] = []
    for mission in dict.fromkeys(fetch.mission or _likely_missions(system)):
        star = _search_term(system, mission)
        folder = cache_root() / "downloads" / mission / _folder_name(star)
        products = _listing(star, mission, folder, fetch, offline=offline)
        chosen = choose(products, mission, fetch)
        if not chosen:
            lacking.append(_what_is_lacking(star, mission, products))
            continue
        paths += _files(chosen, folder, offline=offline)
        if not fetch.mission:
            return paths
    if not paths:
        raise InputError(
            f"{system.planet.name}: {'; '.join(lacking)}. Check the name, change fetch.mission, "
            "fetch.author or fetch.cadence, or list your own files under data"
        )
    for complaint in lacking:
        _log.warning("%s: %s", system.planet.name, complaint)
    return paths


def _likely_missions(system: PlanetarySystem) -> tuple[str, ...]:
    known = [m for m, catalog in mast.MISSION_CATALOGS.items() if catalog in system.identifiers]
    named = mission_in(system.planet.name)
    return (named,) if named else tuple(known or mast.MISSION_NAMES)


def _search_term(system: PlanetarySystem, mission: str) -> str:
    """The mission's own number for the star if that is known, which needs no name resolver."""
    numbers = identifiers_in(system.planet.name) | system.identifiers
    for catalog in (mast.MISSION_CATALOGS[mission], *sorted(numbers)):
        if catalog in numbers:
            return f"{catalog.upper()} {numbers[catalog]}"
    return host_name(system.planet.name)


def _folder_name(star: str) -> str:
    name = re.sub(r"^\.", "%2E", quote(name_key(star), safe="+"))
    if not 0 < len(name) <= _LONGEST_FOLDER_NAME:
        raise InputError(f"'{star}' is not a star's name; use one that MAST knows, or give data")
    return name


def _what_is_lacking(star: str, mission: str, products: list[Product]) -> str:
    words = f"MAST has no {mast.MISSION_NAMES[mission]} light curves of {star}"
    if products:
        return f"{words} of the wanted author and cadence, only {describe_choices(products)}"
    return words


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


def _files(products: list[Product], folder: Path, *, offline: bool) -> list[Path]:
    paths = {product: folder / product.filename for product in products}
    missing = [product for product, path in paths.items() if not mast.is_whole_fits(path)]
    if missing and offline:
        raise _not_cached(
            f"{len(missing)} of {len(paths)} files, such as {missing[0].filename}, are cut off or",
            folder,
        )
    if missing:
        with network.writing_to(folder):
            for product in missing:
                if not mast.is_whole_fits(paths[product]):
                    _log.info("Downloading %s", product.filename)
                    mast.retrieve(product, paths[product])
    return list(paths.values())


def _not_cached(subject: str, folder: Path) -> PandoraError:
    return PandoraError(
        f"{subject} not in the cache ({folder}); run `pandora fetch` without --offline on a "
        "machine with network access and the same PANDORA_CACHE_DIR"
    )
