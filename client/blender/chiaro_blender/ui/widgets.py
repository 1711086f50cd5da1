"""Draws any generated group, field by field, as the schema describes it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from .. import schema
from ..settings import messages
from ..settings.groups import field_label, label


class Widgets:
    """A value that is not set is dim, and one that is has a button to unset it."""

    def __init__(self, show_advanced: bool) -> None:
        self._show_advanced = show_advanced

    def fields(
        self, layout: Any, group: Any, message_type: Any, only: Iterable[str] | None = None
    ) -> None:
        layout.use_property_split, layout.use_property_decorate = True, False
        fields = [one for one in message_type.fields if only is None or one.name in only]
        for field in fields:
            oneof = field.containing_oneof
            if oneof is None:
                if self._is_shown(group, field):
                    self._field(layout, group, field)
            elif messages.is_chosen(group, field) and field.message_type.fields:
                self.fields(layout.column(), getattr(group, field.name), field.message_type)

    def kind(self, layout: Any, layer: Any) -> None:
        row = self._row(layout, "Kind")
        row.prop(layer, "kind", text="")
        row.label(icon="BLANK1")

    def _is_shown(self, group: Any, field: Any) -> bool:
        is_advanced = schema.param(field).advanced
        return self._show_advanced or not is_advanced or messages.has_value(group, field)

    def _field(self, layout: Any, group: Any, field: Any) -> None:
        name, kind = field.name, schema.kind(field)
        if kind == "message":
            self._message(layout, group, field)
        elif kind == "list":
            self._list(layout, group, field)
        elif kind == "pair":
            row = self._row(layout, label(name))
            for end in (0, 1):
                row.column().prop(group, f"{name}_{getattr(group, name + '_kind')}_{end}", text="")
            row.label(icon="BLANK1")
        elif schema.is_image(field):
            self._row(layout, label(name)).template_ID(group, name, open="image.open")
            if getattr(group, name) is None:
                row = self._row(layout, "Built-in")
                row.prop(group, f"{name}_builtin", text="")
                row.label(icon="BLANK1")
        else:
            self._value(layout, group, field)

    @staticmethod
    def _row(layout: Any, text: str) -> Any:
        split = layout.split(factor=0.4)
        split.use_property_split = False
        caption = split.row()
        caption.alignment = "RIGHT"
        caption.label(text=text)
        return split.row(align=True)

    def _value(self, layout: Any, group: Any, field: Any) -> None:
        is_flag, is_set = schema.kind(field) == "flag", group.is_property_set(field.name)
        row = self._row(layout, "" if is_flag else field_label(field))
        value = row.row(align=True)
        value.active = is_set
        value.prop(group, field.name, text=field_label(field) if is_flag else "")
        if is_set and not schema.param(field).needed:
            row.context_pointer_set("chiaro_group", group)
            row.operator("chiaro.unset", text="", icon="X", emboss=False).field = field.name
        else:
            row.label(icon="BLANK1")

    def _message(self, layout: Any, group: Any, field: Any) -> None:
        inner, message_type = getattr(group, field.name), field.message_type
        is_on = messages.is_chosen(group, field)
        row = self._row(layout, label(field.name))
        if not schema.param(field).needed:
            row.prop(group, f"use_{field.name}", text="")
        if is_on and message_type.oneofs:
            row.prop(inner, message_type.oneofs[0].name, text="")
            row.label(icon="BLANK1")
        if is_on:
            self.fields(layout.column() if message_type.oneofs else layout.box().column(),
                        inner, message_type)

    def _list(self, layout: Any, group: Any, field: Any) -> None:
        entries, path = getattr(group, field.name), group.path_from_id(field.name)
        for index, entry in enumerate(entries):
            column = layout.box().column()
            header = column.row(align=True)
            header.label(text=f"{label(field.name).removesuffix('s')} {index + 1}")
            for icon, to in (("TRIA_UP", index - 1), ("TRIA_DOWN", index + 1)):
                move = header.operator("chiaro.entry_move", text="", icon=icon, emboss=False)
                move.path, move.index, move.to = path, index, to
            remove = header.operator("chiaro.entry_remove", text="", icon="TRASH", emboss=False)
            remove.path, remove.index = path, index
            self.fields(column, entry, field.message_type)
        if len(entries) < schema.param(field).max_count:
            row = self._row(layout, label(field.name))
            row.operator("chiaro.entry_add", text="Add", icon="ADD").path = path
            row.label(icon="BLANK1")
