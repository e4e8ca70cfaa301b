"""A fit's posterior as a table with units."""

import numpy as np
from astropy.table import QTable
from astropy.units import Quantity

from pandora_survey.model.moon import each_moon
from pandora_survey.problem.conditions import as_fitted
from pandora_survey.problem.likelihood.from_python import ln_likelihoods
from pandora_survey.records import Detrended, Fit, Floats
from pandora_survey.results.aliases import aliases_of, epoch_step
from pandora_survey.results.derived import with_derived
from pandora_survey.results.quantities import meaning_of

_ROUNDING = 1e-13  # relative; what follows from fixed values may differ by this much


def _varies(values: Floats) -> bool:
    return bool(np.isfinite(values).all() and np.ptp(values) > _ROUNDING * np.abs(values).max())


def _table(columns: dict[str, Floats]) -> QTable:
    table = QTable()
    for name, values in columns.items():
        unit, description = meaning_of(name)
        table[name] = Quantity(values, unit) if unit else values
        table[name].info.description = description or None
    return table


def posterior_table(fit: Fit, detrended: Detrended, seed: int, bjd_offset: float | None) -> QTable:
    columns = {name: fit.samples[name] for name in fit.free}
    columns |= with_derived(fit, detrended.system.star, seed)
    has_one_moon = len(each_moon(columns)) == 1  # all that the compiled likelihood takes
    if has_one_moon and "ln_l" not in columns:
        columns["ln_l"] = ln_likelihoods(as_fitted(detrended, fit.conditions), fit.samples)
    table = _table({name: values for name, values in columns.items() if _varies(values)})
    aliases = aliases_of(fit.samples, epoch_step(detrended))
    table.meta.update(model=fit.model, free=list(fit.free), bjd_offset=bjd_offset)
    table.meta["aliases"] = [alias._asdict() for alias in aliases]
    return table
