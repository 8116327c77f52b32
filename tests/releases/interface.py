"""What programs can rely on: commands, routes, lab-file keys and Python signatures.

Each is listed as a name and its properties. Run `python -m tests.releases.interface NAME` to
freeze the list of a release, together with the JSON keys that `answers.py` finds.
"""

import inspect
import json
import lzma
import sys
import tempfile
import typing
from contextlib import closing
from pathlib import Path

import typer

import soildaq
from daq.commands.app import app
from daq.methods.bench.catalogue import SHEETS
from daq.settings.lab import Settings
from daq.settings.procedures import built_in_procedures
from drivers.instrument import DRIVERS
from tests.releases.answers import json_keys, served_laboratory

HERE = Path(__file__).parent
_LIMITS = ("minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "maxLength", "maxItems")


def commands(command=None, name="soildaq"):
    command = command or typer.main.get_command(app)
    found = {f"command {name}": {}}
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for each in command.params:
        about = {"required": each.required, "default": _plain(each.default)}
        about["accepts"] = _accepted(each.type_descriptor.annotation)
        about["repeats"] = each.multiple or each.nargs == -1
        if each in arguments:
            found[f"command {name} > argument {arguments.index(each) + 1}"] = about
        else:
            about |= {"flag": each.is_flag, "variable": each.envvar}
            found |= {f"command {name} > {o}": about for o in (*each.opts, *each.secondary_opts)}
    for word, inner in getattr(command, "commands", {}).items():
        found |= commands(inner, f"{name} {word}")
    return found


def _accepted(annotation):
    """The words that an option takes, or else the name of its type."""
    if typing.get_origin(annotation) is typing.Literal:
        return [f"={word}" for word in typing.get_args(annotation)]
    return [getattr(annotation, "__name__", str(annotation))]


def routes(openapi):
    found, models = {}, openapi["components"]["schemas"]
    for path, methods in openapi["paths"].items():
        for method, route in methods.items():
            name = f"route {method.upper()} {path}"
            found[name] = {}
            for each in route.get("parameters", ()):
                found |= _input(f"{name} > {each['name']}", each["schema"], models)
                found[f"{name} > {each['name']}"]["required"] = each["required"]
            if body := _json_schema(route.get("requestBody", {})):
                found |= _input(f"{name} > body", body, models)
            if answer := _json_schema(route["responses"].get("200", {})):
                for form in _forms(answer, models):
                    found |= {f"{name} gives {key}": {} for key in form.get("properties", ())}
    return found


def lab_file():
    found = {f"procedure {name}": {} for name in built_in_procedures()}
    tables = {f"instruments ({name})": driver for name, driver in DRIVERS.items()}
    for section, hint in typing.get_type_hints(Settings).items():
        if section not in ("path", "instruments"):
            tables[section] = (typing.get_args(hint) or [hint])[-1]
    for section, model in tables.items():
        schema = model.model_json_schema()
        found |= _input(f"lab file {section}", schema, schema.get("$defs", {}))
    return found


def sheet_boxes():
    return {
        f"sheet {kind} {part} {entry.key}": {"accepts": sorted(entry.choices)}
        for kind, sheet in SHEETS.items()
        for part, entries in (("head", sheet.head), ("row", sheet.columns))
        for entry in entries
    }


def python():
    found = {f"python {name}": {} for name in soildaq.__all__}
    found["python Error"] = {"accepts": sorted(each.__name__ for each in soildaq.Error.__mro__)}
    named = {name: getattr(soildaq, name) for name in soildaq.__all__ if name != "Error"}
    named |= {f"Lab.{name}": each for name, each in vars(soildaq.Lab).items() if name[0] != "_"}
    for name, function in named.items():
        if not callable(function):
            continue
        found[f"python {name}"] = {}
        for position, each in enumerate(inspect.signature(function).parameters.values()):
            is_gathering = each.kind in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
            found[f"python {name} > {each.name}"] = {
                "position": position if each.kind < each.VAR_POSITIONAL else None,
                "required": each.default is each.empty and not is_gathering,
                "default": None if each.default is each.empty else _plain(each.default),
            }
    return found


def _json_schema(part):
    return part.get("content", {}).get("application/json", {}).get("schema")


def _forms(schema, models):
    if "$ref" in schema:
        return _forms(models[schema["$ref"].rsplit("/", 1)[1]], models)
    if choices := schema.get("anyOf") or schema.get("oneOf"):
        return [form for choice in choices for form in _forms(choice, models)]
    return [schema]


def _input(name, schema, models):
    """A value that a user gives, and all the values inside it."""
    about = {"accepts": [], "default": schema.get("default")}
    found = {name: about}
    for form in _forms(schema, models):
        values = form.get("enum", [form["const"]] if "const" in form else None)
        about["accepts"] += [f"={value}" for value in values] if values else [form.get("type", "")]
        about |= {limit: form[limit] for limit in _LIMITS if limit in form}
        for key, inner in form.get("properties", {}).items():
            found |= _input(f"{name} > {key}", inner, models)
            found[f"{name} > {key}"]["required"] = key in form.get("required", ())
        for inner in (form.get("items"), form.get("additionalProperties")):
            if isinstance(inner, dict):
                found |= _input(f"{name} > *", inner, models)
    return found


def _plain(value):
    return json.loads(json.dumps(value, default=str))


def described(folder):
    with closing(served_laboratory(folder)) as bench:
        found = routes(bench.fetch("/openapi.json")) | json_keys(bench)
    found |= commands() | lab_file() | sheet_boxes() | python()
    # What is false or empty is left out, to keep the frozen list short.
    return {
        name: {key: value for key, value in about.items() if not _is_blank(value)}
        for name, about in sorted(found.items())
    }


def _is_blank(value):
    return value is None or value is False or value == []


def breaks(released, now):
    """Every way in which a program written against the release would stop working."""
    found = [f"{name} is gone" for name in released if name not in now]
    for name, about in now.items():
        if name in released:
            found += [f"{name}: {each}" for each in _changes(released[name], about)]
        elif about.get("required") and name.rpartition(" > ")[0] in released:
            found.append(f"{name} is new and required")
    return found


def _changes(then, now):
    for key in sorted(then.keys() | now.keys()):
        old, new = then.get(key), now.get(key)
        if key == "accepts":
            is_kept = set(old or ()) <= set(new or ()) or new == ["str"]
        elif key == "gives":
            is_kept = not old or set(new or ()) <= set(old)
        elif key == "required":
            is_kept = old or not new
        elif key in _LIMITS:
            is_lower = "minimum" in key.lower()
            is_kept = new is None or (old is not None and (new <= old if is_lower else new >= old))
        else:
            is_kept = old == new or (old is None and key in ("position", "variable", "repeats"))
        if not is_kept:
            yield f"{key} was {old!r} and is {new!r}"


def freeze(name):
    with tempfile.TemporaryDirectory() as scratch:
        found = described(Path(scratch))
    lines = (f"{json.dumps(key)}: {json.dumps(about)}" for key, about in found.items())
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    (HERE / f"{name}.interface.json.xz").write_bytes(lzma.compress(text.encode()))


if __name__ == "__main__":
    freeze(sys.argv[1])
