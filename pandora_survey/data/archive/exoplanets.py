"""Whole tables from the NASA Exoplanet Archive, kept in the cache as CSV.

A table is a few megabytes. One query for it serves every name, however that is spelt, and
keeping it until the user deletes it means that a survey's inputs do not change between runs.
"""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pandora_survey.data.archive import network
from pandora_survey.errors import PandoraError
from pandora_survey.storage import atomic_path, cache_root

NAME = "NASA Exoplanet Archive"
_LAST_LINE = b"# end of table\n"  # shows that a cached table has not been cut off
# After an outage, a survey's other targets fail at once for this long, not each after its retries.
_REST_SECONDS = 120.0
_outages: dict[Path, tuple[float, str]] = {}


def cached_table(table: str, columns: Sequence[str], where: str, *, offline: bool) -> Path:
    path = cache_root() / "catalogs" / f"{table}.csv"
    if _is_whole(path):
        return path
    if offline:
        raise PandoraError(
            f"the {NAME}'s '{table}' table is not in the cache ({path.parent}); run "
            "`pandora fetch` once without --offline, or give a local table with --catalog"
        )
    until, message = _outages.get(path, (0.0, ""))
    if time.monotonic() < until:
        raise network.OutageError(message)
    with network.writing_to(path.parent):
        if not _is_whole(path):
            try:
                rows = _query(table, columns, where)
            except network.OutageError as error:
                _outages[path] = (time.monotonic() + _REST_SECONDS, str(error))
                raise
            _save(rows, path)
    return path


def _is_whole(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            file.seek(-len(_LAST_LINE), 2)
            return file.read() == _LAST_LINE
    except OSError:
        return False


def _save(rows: Any, path: Path) -> None:
    with atomic_path(path) as scratch:
        with scratch.open("w", encoding="utf-8", newline="") as file:
            rows.write(file, format="ascii.csv")
        with scratch.open("ab") as binary:
            binary.write(_LAST_LINE)


def _query(table: str, columns: Sequence[str], where: str) -> Any:
    from astropy.table import Table
    from astroquery.ipac.nexsci.nasa_exoplanet_archive import NasaExoplanetArchiveClass, conf

    class Client(NasaExoplanetArchiveClass):
        URL_TAP = conf.url_tap.rstrip("/")
        TAP_TABLES = (table,)  # saves a query for the list of tables

    def request() -> Any:
        criteria = {"where": where} if where else {}
        reply = Client().query_criteria_async(table, select=list(columns), **criteria)
        if reply.status[0] != "OK":
            raise network.BadReplyError("only part of the table was sent")
        if not len(reply):
            raise network.BadReplyError("the table came without rows")
        return Table(reply.to_table(), meta={})

    return network.call(f"The {NAME}", f"its '{table}' table", request, conf)
