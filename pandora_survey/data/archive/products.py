"""Which of a star's many light-curve files to take: one product a quarter or sector."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from pandora_survey.config.fetch import Cadence, FetchSection

# Best first. Other authors' products are taken only by name, as many are already detrended.
_AUTHORS = {"kepler": ("kepler",), "k2": ("k2",), "tess": ("spoc", "tess-spoc", "qlp")}
_CADENCES = {
    "kepler": ("long", "short", "fast"),
    "k2": ("long", "short", "fast"),
    "tess": ("short", "long", "fast"),
}


@dataclass(frozen=True)
class Product:
    filename: str
    uri: str
    author: str
    exposure: float  # seconds
    part: str  # the quarter, campaign or sector

    @property
    def cadence(self) -> Cadence:
        if self.exposure < 50:
            return "fast"
        return "short" if self.exposure < 200 else "long"


def choose(products: Sequence[Product], mission: str, fetch: FetchSection) -> list[Product]:
    authors = (fetch.author.strip().lower(),) if fetch.author else _AUTHORS[mission]
    cadences = (fetch.cadence,) if fetch.cadence else _CADENCES[mission]

    def rank(product: Product) -> tuple[int, int]:
        return cadences.index(product.cadence), authors.index(product.author.lower())

    allowed = {p for p in products if p.author.lower() in authors and p.cadence in cadences}
    chosen: list[Product] = []
    in_order = sorted(allowed, key=lambda product: (product.part, product.filename))
    for _, group in groupby(in_order, key=lambda product: product.part):
        rivals = list(group)
        best = min(map(rank, rivals))
        files = [product for product in rivals if rank(product) == best]
        # Kepler's short cadence comes in a file a month. Two TESS files are two versions.
        chosen += files[-1:] if mission == "tess" else files
    return chosen


def describe_choices(products: Sequence[Product]) -> str:
    return ", ".join(sorted({f"{product.author} ({product.cadence})" for product in products}))
