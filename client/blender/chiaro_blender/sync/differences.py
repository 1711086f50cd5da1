"""The fewest values to set that turn one message into another."""

from __future__ import annotations

from typing import Any

from .. import schema
from ..client import reflection

# The daemon searches a list once for each entry that is set. Past this many, setting the whole
# list is quicker.
_MOST_SINGLE_ENTRIES = 2000

Values = dict[str, Any]


def _keys(entries: Any) -> list[str]:
    return [schema.entry_path("", entry, index) for index, entry in enumerate(entries)]


def message_changes(old: Any, new: Any, path: str) -> Values:
    """A value cannot be unset by an override, so then the message around it is set whole."""
    if old == new:
        return {}
    before, after = dict(old.ListFields()), dict(new.ListFields())
    if before.keys() - after.keys() or new.DESCRIPTOR.name == "Color":
        return {path: reflection.message_value(new)}
    values: Values = {}
    for field, value in after.items():
        values |= _field_changes(field, before.get(field), value, f"{path}.{field.name}")
    return values


def _field_changes(field: Any, old: Any, new: Any, path: str) -> Values:
    kind = schema.kind(field)
    if kind == "message" and old is not None:
        return message_changes(old, new, path)
    if kind == "list" and old is not None and _keys(old) == _keys(new):
        values: Values = {}
        for index, (before, after) in enumerate(zip(old, new)):
            values |= message_changes(before, after, schema.entry_path(path, after, index))
        return values
    return {} if old is not None and old == new else {path: schema.plain_field(field, new)}


def scene_changes(old: Any, new: Any) -> tuple[Values, list[str]]:
    """The values to set, and the paths of the objects and styles that are gone."""
    values: Values = {}
    gone: list[str] = []
    for field in new.DESCRIPTOR.fields:
        name = field.name
        before, after = getattr(old, name), getattr(new, name)
        if before == after:
            continue
        if name not in ("objects", "styles"):
            # A view's overrides erase the tracks under them, which leaves no single one to address.
            whole = name == "tracks" or not schema.has(old, field)
            values |= _field_changes(field, None if whole else before, after, name)
            continue
        left = {entry.name: entry for entry in before}
        changed = [(one, entry) for entry in after if (one := left.pop(entry.name, None)) != entry]
        if len(changed) + len(left) > _MOST_SINGLE_ENTRIES:
            values[name] = schema.plain_field(field, after)
            continue
        for one, entry in changed:
            path = schema.child_path(name, entry.name)
            values |= (
                {path: reflection.message_value(entry)} if one is None
                else message_changes(one, entry, path))
        gone += [schema.child_path(name, one) for one in left]
    return values, gone
