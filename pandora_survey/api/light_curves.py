"""Light curves in memory, as the bytes of a Parquet file.

One reader then serves the library and the commands, and a saved result can be fitted again.
"""

import io
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from pandora_survey.data.tables import names
from pandora_survey.errors import InputError
from pandora_survey.model import units

_ARRAYS = ("time", "flux", "flux_err")
_KINDS = (
    "a LightCurve, a LightCurveCollection, an astropy table, a DataFrame, "
    "(time, flux, flux_err), a path, or a list of these"
)


def is_table(data: Any) -> bool:
    """Of astropy, lightkurve or pandas, or a record array."""
    is_records = isinstance(data, np.ndarray) and data.dtype.names
    return bool(hasattr(data, "colnames") or hasattr(data, "to_records") or is_records)


def _is_column(values: Any) -> bool:
    if isinstance(values, list | tuple):
        return all(isinstance(value, Real) for value in values[:1])
    return getattr(values, "ndim", None) == 1 and not is_table(values)


def are_arrays(data: Any) -> bool:
    return isinstance(data, list | tuple) and len(data) > 0 and _is_column(data[0])


def _of_arrays(arrays: Any) -> dict[str, Any]:
    if len(arrays) not in (2, 3):
        raise InputError(f"data has {len(arrays)} arrays; give (time, flux, flux_err).")
    columns = {name: own for name, own in zip(_ARRAYS, arrays, strict=False) if own is not None}
    if np.shape(error := columns.get("flux_err", ())) == ():
        columns["flux_err"] = error * np.ones(len(arrays[0]))
    return columns


def _columns(data: Any) -> dict[str, Any]:
    if hasattr(data, "time_bin_center"):  # astropy's BinnedTimeSeries
        others = {name: data[name] for name in data.colnames if not name.startswith("time")}
        return {"time": data.time_bin_center} | others
    if hasattr(data, "colnames"):
        return {name: data[name] for name in data.colnames}
    if hasattr(data, "to_records"):
        # lightkurve's `to_pandas` makes the time the index.
        indexed = any(name not in (None, *data.columns) for name in data.index.names)
        return {str(name): own for name, own in (data.reset_index() if indexed else data).items()}
    if isinstance(data, Mapping):
        return {str(name): values for name, values in data.items()}
    if is_table(data):
        return {name: data[name] for name in data.dtype.names}
    if isinstance(data, np.ndarray) and data.ndim == 2:
        return _of_arrays(list(data.T if len(data) > data.shape[1] else data))
    if are_arrays(data):
        return _of_arrays(data)
    raise InputError(f"data is of type {type(data).__name__}; give {_KINDS}.")


def _numbers(values: Any) -> np.ndarray | list[str]:
    if hasattr(values, "to_numpy"):  # pandas' own missing value is no number to numpy
        values = values.to_numpy(float, na_value=np.nan) if values.dtype.kind in "biuf" else values
    if np.asarray(values).dtype.kind in "biuf":
        return units.unmasked(values)
    return np.asarray(values).astype(str).tolist()


def _plain(name: str, values: Any) -> tuple[Any, str]:
    """A column's values and its unit. A time's unit is its format and scale, as in ECSV."""
    if units.is_time(values):
        offset = units.offset_of_time(values)
        days = units.days_of_time(values, offset, to_tdb=False)
        return days, "" if offset is None else f"{values.format if offset else 'jd'} {values.scale}"
    if getattr(getattr(values, "dtype", None), "kind", "") == "M" and names.role(name) == "time":
        raise InputError(
            f"data: '{name}' holds calendar dates, which have no time scale; give BJD in days, "
            "or an astropy Time."
        )
    if not units.has_unit(values):
        return _numbers(values), ""
    unit = getattr(values, "unit", None)
    if name == "time" and getattr(unit, "physical_type", "time") not in (
        "unknown",
        "dimensionless",
    ):
        return units.in_unit("time", values, "d"), ""
    return (
        (units.in_unit(name, values, "d"), "d") if unit is None else (_numbers(values), str(unit))
    )


def _with_errors_in_the_fluxs_unit(columns: dict[str, Any]) -> dict[str, Any]:
    unit, error = getattr(columns.get("flux"), "unit", None), columns.get("flux_err")
    if unit is None or getattr(error, "unit", None) in (None, unit) or "mag" in str(unit):
        return columns
    if not np.isfinite(units.unmasked(error)).any():
        return columns  # lightkurve's placeholder for no errors
    return columns | {"flux_err": units.in_unit("flux_err", error, unit) * unit}


def _header(data: Any) -> dict[str, Any]:
    """Without XTENSION, which marks a pipeline's own file: the user may have changed these data."""
    meta = data.meta if hasattr(data, "colnames") else {}
    plain = {str(k): v.item() if isinstance(v, np.generic) else v for k, v in meta.items()}
    return {k: v for k, v in plain.items() if type(v) in (str, int, float) and k != "XTENSION"}


def as_parquet(data: Any) -> bytes:
    import pyarrow
    import yaml
    from pyarrow.parquet import write_table

    given = _with_errors_in_the_fluxs_unit(_columns(data))
    shapes = {name: np.shape(values) for name, values in given.items()}
    flat = {name: shape[0] for name, shape in shapes.items() if len(shape) == 1}
    if (
        len(set(flat.values())) != 1
        or 0 in flat.values()
        or any(n in shapes and n not in flat for n in _ARRAYS)
    ):
        listed = ", ".join(f"{name} {shape}" for name, shape in list(shapes.items())[:6])
        raise InputError(
            f"data has the shapes {listed or 'of no column'}; give one-dimensional columns of one "
            "length, which are not empty."
        )
    columns = {name: _plain(name, given[name]) for name in flat}
    described = {
        "datatype": [{"name": name, "unit": unit} for name, (_, unit) in columns.items()],
        "meta": _header(data),
    }
    table = pyarrow.table(
        {name: values for name, (values, _) in columns.items()},
        metadata={"table_meta_yaml": yaml.safe_dump(described)},
    )
    write_table(table, file := io.BytesIO(), compression="zstd", use_dictionary=False)
    return file.getvalue()
