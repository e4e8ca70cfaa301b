"""The version of each stage's method, so that a corrected method is applied to stored results.

Raise a stage's version with any change that gives it another result from the same inputs.
"""

import re

from pandora_survey.stages.job import Stage

METHOD_VERSIONS: dict[Stage, int] = {"fetch": 2, "detrend": 2, "screen": 2, "fit": 2, "compare": 2}


def versioned(stage: Stage, inputs_hash: str) -> str:
    """The hash as a stage stores it. Releases 0.1.0 and 0.2.0 stored version 1, unmarked."""
    version = METHOD_VERSIONS[stage]
    return inputs_hash if version == 1 else f"v{version}-{inputs_hash}"[: len(inputs_hash)]


def is_superseded(stage: Stage, stored_hash: str) -> bool:
    marked = re.match(r"v(\d+)-", stored_hash)
    return (int(marked[1]) if marked else 1) < METHOD_VERSIONS[stage]
