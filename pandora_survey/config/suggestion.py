"""What a misspelt word was most likely meant to be."""

import difflib
from collections.abc import Iterable


def nearest(word: str, known: Iterable[str]) -> str:
    word = word.lower().replace("-", "_")

    def likeness(key: str) -> float:
        ratio = difflib.SequenceMatcher(None, word, key.lower()).ratio()
        return ratio + 0.5 * key.lower().startswith(word)

    return max(known, key=likeness)
