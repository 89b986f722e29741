"""The keys that make a config a study, each checked on its own."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
)

from calibration.errors import InputError
from calibration.generate.config import as_list
from calibration.generate.spelling import unknown_key
from calibration.generate.study.nested_values import NESTED_KEYS
from calibration.generate.study.study import MOST_CASES
from calibration.inversion.instruments.layouts import LAYOUTS
from calibration.parameters import LIMITS

_VARIABLE = (*LIMITS, *NESTED_KEYS)
_EXAMPLES = {
    "vary": "Under vary, give a key a list, such as `nu: [0.15, 0.2]`, "
    "or a range, such as `nu: {from: 0.15, to: 0.25}`.",
    "nominal": "Under nominal, give a key one value, such as `nu: 0.2`.",
}


class _Strict(BaseModel):
    """A frozen model that refuses unknown keys."""

    model_config = ConfigDict(extra="forbid", frozen=True)


class Range(_Strict):
    """The range from which a varied key is sampled. A config writes `from` and `to`."""

    start: float = Field(alias="from", allow_inf_nan=False)
    stop: float = Field(alias="to", allow_inf_nan=False)


def _list_or_range(value: Any) -> Any:
    """Leave a range as it is, and turn any other value into a list."""
    return value if isinstance(value, Mapping) else as_list(value)


_Values = Annotated[tuple[float, ...], Field(min_length=1)]


class StudyKeys(_Strict):
    """The keys of a config that describe a study."""

    vary: Annotated[
        dict[str, Annotated[_Values | Range, BeforeValidator(_list_or_range)]], Field(min_length=1)
    ]
    samples: Annotated[int, Field(ge=2, le=MOST_CASES)] = 32
    seed: Annotated[int, Field(ge=0)] = 0
    nominal: dict[str, float] = {}
    layout: str = "C"
    local: bool | None = None

    @field_validator("vary", "nominal", mode="before")
    @classmethod
    def _in_standard_order(cls, given: Any) -> Any:
        """Sort the keys, so that reordering a file's lines changes no case's name or values."""
        if not isinstance(given, Mapping):
            return given
        for key in given:
            if key not in _VARIABLE:
                raise InputError(unknown_key(str(key), _VARIABLE))
        return {key: given[key] for key in _VARIABLE if key in given}

    @field_validator("layout")
    @classmethod
    def _built_in(cls, layout: str) -> str:
        """Return a built-in layout's name in capitals, and refuse any other name."""
        if layout.upper() not in LAYOUTS:
            raise ValueError(f"it must be one of {', '.join(LAYOUTS)}")
        return layout.upper()


def parse_study_keys(settings: Mapping[str, Any]) -> StudyKeys:
    """Check the keys that make a config a study, which must include `vary`."""
    if "vary" not in settings:
        raise InputError(f"{next(iter(settings))} belongs to a study, but there is no vary.")
    try:
        return StudyKeys.model_validate(settings)
    except ValidationError as error:
        raise InputError(_describe(error.errors()[0], settings)) from None


def _describe(problem: Mapping[str, Any], settings: Mapping[str, Any]) -> str:
    """Turn one of pydantic's errors into a sentence that names the key and shows an example."""
    key, *inner = problem["loc"]
    cause = problem.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return f"Under {key}: {cause}"
    if key not in _EXAMPLES:
        return f"{key} cannot be {settings[key]!r}: {cause or problem['msg'].lower()}."
    name, given = (inner[0], settings[key][inner[0]]) if inner else (key, settings[key])
    reason = f": {cause}" if cause else ""
    return f"{name} cannot be {given!r}{reason}. {_EXAMPLES[key]}"
