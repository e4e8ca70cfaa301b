"""A polynomial of the degree that the star's correlated noise calls for."""

from pandora_survey.data.detrend.methods.base import Method, legendre
from pandora_survey.records import Floats


class Polynomial(Method):
    def shapes(self, time: Floats, count: int) -> Floats:
        return legendre(time, count - 1)
