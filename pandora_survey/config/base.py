"""What every section of a config file has in common."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import (
    BaseModel,
    ConfigDict,
    StringConstraints,
    ValidationInfo,
    field_validator,
    model_validator,
)

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]


def parts_of(annotation: Any) -> Iterator[Any]:
    """A type annotation and everything inside it."""
    yield annotation
    for part in get_args(annotation):
        yield from parts_of(part)


class Section(BaseModel):
    """The string under each key is its entry in the manual's reference, in Markdown."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _empty_means_default(cls, written: Any) -> Any:
        """A key with nothing after it, as when its lines are commented out, is left out."""
        if not isinstance(written, dict):
            return written
        return {
            key: value
            for key, value in written.items()
            if value is not None or key not in cls.model_fields
        }

    @field_validator("*", mode="before")
    @classmethod
    def _as_typed_by_people(cls, value: Any, info: ValidationInfo) -> Any:
        """Choices may be in any letter case, and `true` is never the number 1."""
        parts = list(parts_of(cls.model_fields[str(info.field_name)].annotation))
        if isinstance(value, str):
            choices = [c for part in parts if get_origin(part) is Literal for c in get_args(part)]
            return next((c for c in choices if str(c).lower() == value.strip().lower()), value)
        items = value if isinstance(value, list | tuple) else [value]
        wants_numbers = (float in parts or int in parts) and bool not in parts
        if wants_numbers and any(isinstance(item, bool) for item in items):
            raise ValueError("true and false are not numbers; write a number")
        return value
