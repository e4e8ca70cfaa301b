"""The detrending methods, by the name that `detrend.method` gives them."""

from pandora_survey.data.detrend.methods.base import Method
from pandora_survey.data.detrend.methods.biweight import Biweight
from pandora_survey.data.detrend.methods.cofiam import Cofiam
from pandora_survey.data.detrend.methods.gp import GaussianProcess
from pandora_survey.data.detrend.methods.polynomial import Polynomial

__all__ = ["METHODS", "Method"]

METHODS: dict[str, Method] = {
    "cofiam": Cofiam(),
    "polynomial": Polynomial(),
    "biweight": Biweight(),
    "gp": GaussianProcess(),
}
