"""How settings and options are declared, checked and described for forms and flags."""

import difflib
import re
import types
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator, model_validator
from pydantic_core import PydanticUndefined

from wardrop.core.errors import InputError
from wardrop.core.wording import listed, number

SHARED = "shared"
REQUIRED: Any = PydanticUndefined
# "shared" settings hold for every model of a study. "once" settings are reported, but do not hold for the next run.
# "run" settings belong to a machine, and are neither.
Scope = Literal["model", "shared", "once", "run"]


class Settings(BaseModel):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        protected_namespaces=(),
        defer_build=True,
        coerce_numbers_to_str=True,
        serialize_by_alias=True,
    )

    @classmethod
    def stored_names(cls) -> list[str]:
        """The names under which studies and results hold the settings."""
        return [field.alias or name for name, field in cls.model_fields.items()]

    @classmethod
    def as_stored(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        """A renamed setting may be given by either name. The new one wins."""
        renamed = {name: field.alias for name, field in cls.model_fields.items() if field.alias and name in values}
        kept = {name: value for name, value in values.items() if name not in renamed}
        return kept | {old_name: values[name] for name, old_name in renamed.items()}

    @model_validator(mode="before")
    @classmethod
    def _either_name(cls, values: Any) -> Any:
        return cls.as_stored(values) if isinstance(values, Mapping) else values

    @field_validator("*", mode="before")
    @classmethod
    def _one_is_a_list(cls, value: Any, info: ValidationInfo) -> Any:
        """One value will do for a list. Numbers and fixed choices may be written with commas."""
        field = cls.model_fields[str(info.field_name)]
        value = plain_value(value)
        if get_origin(field.annotation) is not tuple or not isinstance(value, str | int | float | Path):
            return value
        if not isinstance(value, str):
            return (value,)
        if get_args(field.annotation)[0] is float:
            return _split_numbers(value)
        extra: Any = field.json_schema_extra
        return tuple(map(str.strip, value.split(","))) if extra["choices"] else (value,)


def _split_numbers(text: str) -> tuple[str, ...]:
    """With semicolons between the numbers, a comma is a decimal mark."""
    words = [word.replace(",", ".") for word in text.split(";")] if ";" in text else re.split(r"[,\s]+", text)
    words = [word.strip() for word in words if word.strip()]
    if any(re.match(r"0[0-9]", word) for word in words) or re.search(r";.*,[0-9]{3}\b|[1-9],[0-9]{3}\b.*;", text):
        raise ValueError("it must be plain numbers with no thousands separators")
    return tuple(words)


AnySettings = TypeVar("AnySettings", bound=Settings)


def setting(
    default: Any,
    label: str,
    help: str,
    *,
    unit: str = "",
    blank: str = "",
    choices: Mapping[str, str] | None = None,
    names_in: str = "",
    advanced: bool = False,
    scope: Scope = "model",
    acts_on: tuple[str, ...] | None = None,
    old_name: str | None = None,
    **limits: Any,
) -> Any:
    """Declare a setting. `blank` says what leaving it empty means; `limits` are pydantic's ge, gt and le.

    `names_in` is a table of the study whose candidates are the choices, a "table.column", or "runs".
    An import option that `acts_on` others is refused if none of them is given, unless the network's format obeys it.
    A renamed setting keeps its `old_name` as a flag and an argument, and is stored under it.
    """
    extra: dict[str, Any] = {"unit": unit, "blank": blank, "choices": dict(choices or {}), "names_in": names_in}
    extra |= {"advanced": advanced, "scope": scope, "acts_on": acts_on}
    return Field(default, title=label, description=help, json_schema_extra=extra, alias=old_name, **limits)


@cache
def joined_settings(name: str, parts: tuple[type[Settings], ...]) -> type[Settings]:
    """One class with the settings of all, in their order."""
    return type(name, tuple(reversed(parts)), {"__module__": __name__})


@dataclass(frozen=True)
class SettingInfo:
    """A setting as forms and flags need it. If its type is tuple, `item` is that of its entries.

    `name` is the one that it is stored under, and `new_name` the same unless it was renamed.
    """

    name: str
    new_name: str
    type: Any
    item: Any
    default: Any
    label: str
    help: str
    unit: str
    blank: str
    choices: Mapping[str, str]
    names_in: str
    advanced: bool
    scope: Scope
    acts_on: tuple[str, ...] | None
    is_required: bool

    @property
    def flag(self) -> str:
        return "--" + self.new_name.replace("_", "-")

    @property
    def is_file(self) -> bool:
        return Path in (self.type, self.item)

    @property
    def brings_data(self) -> bool:
        """Whether an import option adds to a study: a file, or a number of things to make."""
        return self.is_file or (self.type is int and self.default is None)

    def unit_words(self, fill: Callable[[str], str]) -> str:
        """The unit, or for a number that has none, what kind of number it is."""
        if self.unit or not {int, float} & {self.type, self.item}:
            return fill(self.unit)
        return "none (a whole number)" if self.type is int else "none (a plain number, never a percentage)"

    def words(self, value: Any) -> list[str]:
        """The flag that sets this value."""
        if isinstance(value, bool):
            return [self.flag if value else f"--no-{self.flag[2:]}"]
        if self.item is float:
            return [self.flag, ",".join(f"{one:.12g}" for one in value)]
        values = value if isinstance(value, list | tuple) else [value]
        return [word for one in values for word in (self.flag, f"{one:.12g}" if isinstance(one, float) else str(one))]

    def show(self, value: Any) -> str:
        if value is None:
            return self.blank
        if isinstance(value, bool):
            return "yes" if value else "no"
        if self.item is float:
            return "; ".join(map(number, value)) or self.blank
        if isinstance(value, list | tuple | dict):
            return ", ".join(self.choices.get(one, str(one)) for one in value) or self.blank
        return f"{value:,.10g}" if isinstance(value, int | float) else self.choices.get(value, str(value))


@cache
def describe(settings: type[Settings]) -> tuple[SettingInfo, ...]:
    """Basic settings first, led by those that have no default."""
    infos = []
    for name, field in settings.model_fields.items():
        kind: Any = field.annotation
        if get_origin(kind) in (Union, types.UnionType):
            kind = get_args(kind)[0]
        item = get_args(kind)[0] if get_origin(kind) is tuple else None
        kind = str if get_origin(kind) is Literal else get_origin(kind) or kind
        extra: Any = field.json_schema_extra
        default = None if field.is_required() else field.default
        label = field.title or name
        described = (field.alias or name, name, kind, item, default, label, field.description or "")
        infos.append(SettingInfo(*described, **extra, is_required=field.is_required()))
    return tuple(sorted(infos, key=lambda info: (info.advanced, not info.names_in, not info.is_required)))


def parse_settings(settings: type[AnySettings], values: Mapping[str, Any]) -> AnySettings:
    """Validate, and word the first fault for a planner."""
    try:
        return settings(**values)
    except ValidationError as error:
        fault = error.errors()[0]
        if not fault["loc"]:
            raise InputError(fault["msg"].replace("Value error, ", "")) from error
        name = str(fault["loc"][0])
        info = next((info for info in describe(settings) if info.name == name), None)
        if info is None:
            near = difflib.get_close_matches(name, settings.model_fields) or list(settings.model_fields)
            raise InputError(f'There is no setting "{name}". Try {listed(near, 30)}.') from error
        if fault["type"] == "missing" or fault["input"] is None:
            raise InputError(f"{info.label} ({info.flag}) is needed. {info.help}") from error
        rule = fault["msg"].replace("Input should", "it must").replace("Value error, ", "").split(", unable to")[0]
        raise InputError(f"{info.label} ({info.flag}) is {fault['input']}, but {rule}.") from error


def plain_value(value: Any) -> Any:
    """With NumPy's and pandas' numbers and arrays as Python's own, which a study can save."""
    if isinstance(value, Mapping):
        return {key: plain_value(one) for key, one in value.items()}
    if isinstance(value, list | tuple):
        return type(value)(map(plain_value, value))
    return value.tolist() if hasattr(value, "tolist") else value
