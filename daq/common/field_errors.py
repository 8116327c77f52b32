"""Pydantic's errors as plain sentences. A terminal shows a field's key, and a page its label."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, get_args

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from daq.common.messages import Message, Term, joined
from daq.common.validation import InvalidValueError, key_at

# How keys end. A longer ending comes before any that it ends with.
_UNITS = {
    "_kgf_cm2": "kgf/cm²",
    "_m2_per_year": "m²/year",
    "_m_per_s": "m/s",
    "_per_kpa": "1/kPa",
    "_g_cm3": "g/cm³",
    "_kn_mm": "kN, mm",
    "_mm": "mm",
    "_m": "m",
    "_g": "g",
    "_kg": "kg",
    "_kpa": "kPa",
    "_kn": "kN",
    "_ml": "ml",
    "_pct": "%",
    "_c": "°C",
    "_s": "s",
    "_min": "min",
    "_h": "h",
}
_LABELS = {"why": "Reason"}  # of keys that many requests share


def invalid_fields(errors: Iterable[Mapping[str, Any]], model: object = None) -> Message:
    """One sentence for each field at fault. The model that was validated supplies the labels."""
    sentences: dict[Term, Message] = {}
    for error in errors:
        if error["type"] == "too_short" and len(error["input"]) >= error["ctx"]["min_length"]:
            continue  # pydantic does not count refused items, which have their own errors
        field = _field(error, model)
        sentences.setdefault(field, _sentence(error, field))
    return joined(*sentences.values())


def label_of(key: str) -> str:
    """Such as "Ring height (mm)" for ring_height_mm."""
    if ending := _unit_ending(key):
        return f"{_words(key.removesuffix(ending))} ({_UNITS[ending]})"
    return _LABELS.get(key) or _words(key)


def unit_of(key: str) -> str:
    """Such as "mm" for ring_height_mm. Empty if the key names no unit."""
    return _UNITS.get(_unit_ending(key), "")


def _unit_ending(key: str) -> str:
    return next((ending for ending in _UNITS if key.endswith(ending)), "")


def _words(key: str) -> str:
    return key.replace("_", " ").capitalize()


def _field(error: Mapping[str, Any], model: object) -> Term:
    place: Sequence[str | int] = error["loc"]
    if not place:
        return Term("The request", "The request")
    if error["type"] == "extra_forbidden":
        return Term(key_at(place), "One of the values")
    known: list[str | int] = []
    label = ""
    for part in place:
        if isinstance(part, int):
            label = f"{label}, item {part + 1}," if label else f"Item {part + 1}"
        elif declared := next(_fields_named(part, model), None):
            label, model = declared.title or label_of(part), declared.annotation
        elif not label:
            label = label_of(part)
        else:
            continue  # pydantic's name for one side of a union, or a key of a dict
        known.append(part)
    return Term(key_at(known), label)


def _fields_named(key: str, annotation: object) -> Iterator[FieldInfo]:
    """Looks inside lists, unions and the like for a model that has this field."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, declared in annotation.model_fields.items():
            if key in (name, declared.alias):
                yield declared
    for inner in get_args(annotation):
        yield from _fields_named(key, inner)


def _sentence(error: Mapping[str, Any], field: Term) -> Message:
    context = error.get("ctx", {})
    match error["type"]:
        case "value_error" if isinstance(context.get("error"), InvalidValueError):
            refusal: InvalidValueError = context["error"]
            return refusal.about(field)
        case "value_error":
            rule = error["msg"].removeprefix("Value error, ").removesuffix(".")
            return Message("value_refused", "{field} {rule}.", field=field, rule=rule)
        case "missing":
            return Message("value_missing", "{field} is missing.", field=field)
        case "extra_forbidden":
            return Message("value_unknown", "{field} is not known here.", field=field)
        case "literal_error" | "enum":
            return Message(
                "value_not_a_choice",
                "{field} is not one of the choices.",
                terminal="Choose {choices}.",
                field=field,
                choices=context["expected"],
            )
        case "json_invalid":
            return Message("request_unreadable", "The request could not be read.")
    return _out_of_range(context, field) or _wrong_type(error["type"], field)


def _out_of_range(context: Mapping[str, Any], field: Term) -> Message | None:
    match context:
        case {"gt": float() | int() as limit}:
            return Message(
                "value_not_above",
                "{field} must be greater than {limit:.10g}.",
                field=field,
                limit=limit,
            )
        case {"ge": float() | int() as limit}:
            return Message(
                "value_too_small",
                "{field} must be at least {limit:.10g}.",
                field=field,
                limit=limit,
            )
        case {"lt": float() | int() as limit}:
            return Message(
                "value_not_below",
                "{field} must be less than {limit:.10g}.",
                field=field,
                limit=limit,
            )
        case {"le": float() | int() as limit}:
            return Message(
                "value_too_large", "{field} must be at most {limit:.10g}.", field=field, limit=limit
            )
        case {"min_length": 1}:
            return Message("value_empty", "{field} must not be empty.", field=field)
        case {"min_length": limit, "field_type": _}:
            return Message(
                "too_few_values", "{field} needs at least {limit} values.", field=field, limit=limit
            )
        case {"max_length": limit, "field_type": _}:
            return Message(
                "too_many_values",
                "{field} may have at most {limit} values.",
                field=field,
                limit=limit,
            )
        case {"min_length": limit}:
            return Message(
                "text_too_short",
                "{field} needs at least {limit} characters.",
                field=field,
                limit=limit,
            )
        case {"max_length": limit}:
            return Message(
                "text_too_long",
                "{field} may have at most {limit} characters.",
                field=field,
                limit=limit,
            )
    return None


def _wrong_type(error_type: str, field: Term) -> Message:
    match error_type.split("_"):
        case ["float" | "finite", *_]:
            return Message("value_not_a_number", "{field} must be a number.", field=field)
        case ["int", *_]:
            return Message("value_not_whole", "{field} must be a whole number.", field=field)
        case ["bool", *_]:
            return Message("value_not_yes_or_no", "{field} must be yes or no.", field=field)
        case ["date", *_]:
            return Message(
                "value_not_a_date",
                "{field} must be a date with the year first, such as 2026-03-25.",
                field=field,
            )
        case ["string", "type" | "unicode"]:
            return Message("value_not_text", "{field} must be text.", field=field)
        case ["list" | "tuple" | "set", "type"]:
            return Message("value_not_a_list", "{field} must be a list.", field=field)
    return Message("value_wrong_form", "{field} is not in the form that is needed.", field=field)
