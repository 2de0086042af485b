"""The base of every group of settings: checked on creation, and able to describe itself."""

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, ConfigDict, ValidationError, ValidationInfo, field_validator


class SettingsError(ValueError):
    """A setting is unknown or its value is not allowed. The message names it."""


@dataclass(frozen=True)
class Declaration:
    name: str
    default: Any
    description: str
    bounds: tuple[float, float] | None
    choices: tuple[str, ...]

    @property
    def allowed(self) -> str:
        """The range or the choices in words; empty where any value of the type will do."""
        return "{} to {}".format(*self.bounds) if self.bounds else ", ".join(self.choices)


class DeclaredSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            problems = (_explain(problem, declarations(type(self))) for problem in error.errors())
            raise SettingsError("; ".join(problems)) from None

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_stray_booleans(cls, value: object, info: ValidationInfo) -> object:
        # YAML reads `yes` as true, and pydantic would go on to read true as 1.
        if (
            isinstance(value, bool)
            and cls.model_fields[str(info.field_name)].annotation is not bool
        ):
            raise ValueError("it is not a switch")
        return value


def declarations(model: type[DeclaredSettings]) -> list[Declaration]:
    return [
        Declaration(
            name,
            schema["default"],
            schema["description"],
            (schema["minimum"], schema["maximum"]) if "minimum" in schema else None,
            tuple(schema.get("enum", ())),
        )
        for name, schema in model.model_json_schema()["properties"].items()
    ]


def unknown_setting(name: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(name, list(known), n=1)
    return f"unknown setting '{name}'" + (f" (did you mean '{close[0]}'?)" if close else "")


def _explain(problem: Mapping[str, Any], declared: list[Declaration]) -> str:
    name, by_name = str(problem["loc"][0]), {each.name: each for each in declared}
    if name not in by_name:
        return unknown_setting(name, by_name)
    reason = problem["msg"].removeprefix("Value error, ").replace("Input", "it", 1)
    allowed = f" (allowed: {by_name[name].allowed})" if by_name[name].bounds else ""
    return f"{name} cannot be {problem['input']!r}: {reason}{allowed}"
