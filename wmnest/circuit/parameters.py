"""Parameters that carry their unit, bounds and source."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

Source = Literal["printed", "authors' code", "inferred", "calibrated"]


class Parameters(BaseModel):
    """The base of a model's parameters, each of them declared with `parameter`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def parameter(
    default: Any,
    unit: str,
    source: Source,
    description: str,
    *,
    bounds: tuple[float, float] | None = None,
    printed: Any = None,
    dose: bool = False,
) -> Any:
    """Declare a parameter.

    `bounds` are inclusive. `printed` is the paper's value where the default departs from it.
    A `dose` may follow a time course.
    """
    low, high = bounds or (None, None)
    facts = {"unit": unit, "source": source, "printed": printed, "dose": dose}
    return Field(default, ge=low, le=high, description=description, json_schema_extra=facts)
