"""Changing TOML text as little as possible, so that its comments and its order stay.

tomlkit counts the comments above a heading as the end of the table before. So here, whatever
follows the first blank line after a table's last value is treated as not being part of it.
"""

import tomllib
from collections.abc import Iterator, Mapping
from typing import Any

import tomlkit
from tomlkit.container import Container
from tomlkit.items import Item, Key, Table, Whitespace

Place = tuple[str, ...]

# Put into the document where tomlkit cannot make a change, then found and replaced in the text.
_MARK = "soildaq-is-editing-here"


def updated(text: str, wanted: Mapping[str, Any], renamed: Mapping[Place, str]) -> str:
    """Text that gives `wanted`. `renamed` has the new names of tables that keep their lines."""
    text = text if text.endswith("\n") or not text else f"{text}\n"
    for place, name in renamed.items():
        text = _renamed(text, place, name)
    for place, value in _differences(tomllib.loads(text), wanted, ()):
        text = _without(text, place) if value is None else _with(text, place, value)
    return text


def _differences(
    old: Mapping[str, Any], new: Mapping[str, Any], place: Place
) -> Iterator[tuple[Place, Any]]:
    """Each place that differs, with its new value, or None if it is to go."""
    for key, value in new.items():
        if isinstance(value, dict) and isinstance(old.get(key), dict):
            yield from _differences(old[key], value, (*place, key))
        elif value != old.get(key):
            yield (*place, key), value
    yield from (((*place, key), None) for key in old if key not in new)


def _headed(container: Container, place: Place = ()) -> Iterator[tuple[Place, Table]]:
    """The tables that have a heading, in the order of the text."""
    for key, item in container.body:
        if key is not None and isinstance(item, Table) and not key.is_dotted():
            if not item.is_super_table():
                yield (*place, key.key), item
            yield from _headed(item.value, (*place, key.key))


def _within(container: Container, place: Place) -> list[tuple[Place, Table]]:
    return [(at, table) for at, table in _headed(container) if at[: len(place)] == place]


def _own_length(table: Table) -> int:
    """How many of its items are its own, and not the comments on what comes next."""
    body = table.value.body
    values_end = max((index + 1 for index, (key, _) in enumerate(body) if key), default=0)
    blanks = (i for i in range(values_end, len(body)) if isinstance(body[i][1], Whitespace))
    return next(blanks, len(body))


def _parent(document: Any, place: Place) -> Any:
    for key in place[:-1]:
        document = document[key]
    return document


def _renamed(text: str, place: Place, name: str) -> str:
    document = tomlkit.parse(text)
    for at, table in _within(document, place):
        keys = (*place[:-1], name, *at[len(place) :])
        table.display_name = ".".join(tomlkit.key(key).as_string() for key in keys)
    return document.as_string()


def _without(text: str, place: Place) -> str:
    document = tomlkit.parse(text)
    tables = _within(document, place)
    if not tables:
        del _parent(document, place)[place[-1]]
    for _, table in tables:
        body = table.value.body
        own = body[: _own_length(table) + 1]  # with the blank line after it
        body[: len(own)] = [each for each in own if _is_headed(*each)]
        table.display_name = _MARK
    lines = document.as_string().split("\n")
    return "\n".join(line for line in lines if f"[{_MARK}]" not in line)


def _is_headed(key: Key | None, item: Item) -> bool:
    return key is not None and isinstance(item, Table) and not key.is_dotted()


def _with(text: str, place: Place, value: Any) -> str:
    document = tomlkit.parse(text)
    parent, key = _parent(document, place), place[-1]
    headed = dict(_headed(document))
    is_table = isinstance(value, dict) and len(place) <= 2
    if key not in parent and is_table and (len(place) == 1 or _within(document, place[:1])):
        return _with_table(document, place, value)
    if key not in parent and place[:-1] in headed:
        table = headed[place[:-1]]
        body, length = table.value.body, _own_length(table)
        following = body[length:]
        del body[length:]
        table[key] = _inline(value)
        body += following
    else:
        parent[key] = _inline(value)
    return document.as_string()


def _with_table(document: Container, place: Place, table: Mapping[str, Any]) -> str:
    """A new table goes after the last of its section, or else at the end."""
    content = {key: _inline(value) for key, value in table.items()} if len(place) == 2 else table
    if len(place) == 1 and all(isinstance(value, dict) for value in table.values()):
        content = {name: {k: _inline(v) for k, v in each.items()} for name, each in table.items()}
    for key in reversed(place):
        content = {key: content}
    lines = tomlkit.dumps(content)
    if siblings := _within(document, place[:1]):
        last = siblings[-1][1]
        last.value.body.insert(_own_length(last), (None, tomlkit.comment(_MARK)))
        return document.as_string().replace(f"# {_MARK}\n", f"\n{lines}")
    text = document.as_string()
    return f"{text}\n{lines}" if text and not text.endswith("\n\n") else text + lines


def _inline(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update({key: _inline(each) for key, each in value.items()})
    return table
