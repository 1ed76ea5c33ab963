"""The one description of a model. Its form, flags, JSON, saved result and report section follow from it."""

import datetime
import difflib
import pkgutil
import re
import types
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator
from pydantic_core import PydanticUndefined

from wardrop.errors import InputError
from wardrop.network.money import with_currency
from wardrop.network.result import Chart, Result
from wardrop.network.study import Study, plain_value
from wardrop.network.validation import validate
from wardrop.progress import Monitor
from wardrop.wording import listed, number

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
    )

    @field_validator("*", mode="before")
    @classmethod
    def _one_is_a_list(cls, value: Any, info: ValidationInfo) -> Any:
        """One value will do for a list. Numbers and fixed choices may be written with commas."""
        field, value = cls.model_fields[str(info.field_name)], plain_value(value)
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
    **limits: Any,
) -> Any:
    """Declare a setting. `blank` says what leaving it empty means; `limits` are pydantic's ge, gt and le.

    `names_in` is a table of the study whose candidates are the choices, or "runs".
    """
    extra = {"unit": unit, "blank": blank, "choices": dict(choices or {}), "names_in": names_in}
    extra |= {"advanced": advanced, "scope": scope}  # type: ignore[dict-item]
    return Field(default, title=label, description=help, json_schema_extra=extra, **limits)  # type: ignore[arg-type]


@dataclass(frozen=True)
class SettingInfo:
    """A setting as forms and flags need it. If its type is tuple, `item` is that of its entries."""

    name: str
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

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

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


def describe(settings: type[Settings]) -> list[SettingInfo]:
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
        infos.append(SettingInfo(name, kind, item, default, field.title or name, field.description or "", **extra))
    return sorted(
        infos, key=lambda info: (info.advanced, not info.names_in, not settings.model_fields[info.name].is_required())
    )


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


@dataclass(frozen=True)
class Model:
    """`solver` names a function (study, settings, monitor) -> Result, imported only when it is run.

    `inputs` are the tables whose change makes a result out of date. `step` is where the window offers it,
    and unless it `shows_result`, the window stays there afterwards.
    A report leads with the models that `decide` something. `prefill` gives settings that follow from earlier results.
    """

    name: str
    title: str
    purpose: str
    settings: type[Settings]
    inputs: tuple[str, ...]
    solver: str
    live_chart: Chart | None = None
    decides: bool = True
    needs_roads: bool = True
    shows_result: bool = True
    reads_results: bool = False
    step: Literal["demand", "projects", "run"] = "run"
    prefill: Callable[[Study], dict[str, Any]] | None = None

    def stored_settings(self, study: Study) -> dict[str, Any]:
        stored = {**study.settings.get(SHARED, {}), **study.settings.get(self.name, {})}
        stored |= self.prefill(study) if self.prefill else {}
        return {name: value for name, value in stored.items() if name in self.settings.model_fields}

    def remember(self, study: Study, values: Mapping[str, Any]) -> Study:
        """The study with these settings stored."""
        for scope, group in (("model", self.name), ("shared", SHARED)):
            names = [info.name for info in describe(self.settings) if info.scope == scope]
            if chosen := {name: values[name] for name in names if name in values}:
                study = study.with_settings(group, chosen)
        # The model's own value of a shared setting would overrule the new one.
        own = {name: values[name] for name in study.settings.get(self.name, {}) if name in values}
        return study.with_settings(self.name, own) if own else study

    def defaults(self) -> dict[str, Any]:
        fields = self.settings.model_fields
        return {name: field.default for name, field in fields.items() if not field.is_required()}

    def run(self, study: Study, values: Mapping[str, Any], monitor: Monitor | None = None) -> Result:
        """Settings missing from `values` fall back on the study's, then on their defaults."""
        settings = parse_settings(self.settings, {**self.stored_settings(study), **values})
        monitor = monitor or Monitor()
        monitor.step("Checking the study")
        validate(study, needs_roads=self.needs_roads)
        solver = pkgutil.resolve_name(self.solver)
        monitor.step("Starting")
        result = with_currency(solver(study, settings, monitor), study.info.currency)
        stamp = {
            "model": self.name,
            # A solver may say what it took for a setting that was left open, and what else it relied on.
            "settings": settings.model_dump(mode="json") | result.settings,
            "inputs": {name: study.fingerprint(name) for name in self.inputs} | result.inputs,
            "created": datetime.datetime.now().astimezone().isoformat(timespec="seconds"),
        }
        return result.model_copy(update=stamp)
