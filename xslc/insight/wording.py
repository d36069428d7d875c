"""Short labels for components, places and values, as traces, profiles and warnings show them."""

from __future__ import annotations

from xslc_runtime.interface.reports.postmortem import node_path
from xslc_runtime.interface.watching import BUILT_IN, Site
from xslc_runtime.model.errors import short_path
from xslc_runtime.model.items import Item, Seq
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.casting import to_string
from xslc_runtime.model.values.conversion import describe
from xslc_runtime.model.values.function_items import FunctionItem

_LONGEST_TEXT = 40
_MOST_ITEMS = 3


def local(name: str) -> str:
    return name.rpartition("}")[2]


def mode_label(name: str) -> str:
    return f"the mode {local(name)}" if name else "the unnamed mode"


def place(uri: str | None, line: int) -> str:
    return f"{short_path(uri) if uri else 'stylesheet'}:{line}"


def site_label(site: Site) -> str:
    name = local(site.name or "")
    if site.kind == "function":
        return f"function {name}#{len(site.parameters)}"
    if site.kind == "variable":
        return f"global ${name}"
    if site.kind in (BUILT_IN, "attribute-set"):
        return f"{site.kind} {name}"
    return " ".join(f'{key}="{text}"' for key, text in (("name", name), ("match", site.match)) if text)


def shortened(text: str, longest: int = _LONGEST_TEXT) -> str:
    return text if len(text) <= longest else text[: longest - 3] + "..."


def item_label(item: Item | None) -> str:
    if isinstance(item, Node):
        is_temporary = item.kind == "document" and not getattr(item, "uri", None) and not item.line()
        return f"tree({shortened(item.string())!r})" if is_temporary else node_path(item)
    if item is None:
        return "()"
    if isinstance(item, FunctionItem):
        return describe(item)
    if type(item) is bool:
        return "true()" if item else "false()"
    return repr(shortened(to_string(item))[:]) if isinstance(item, str) else shortened(to_string(item))


def value_label(items: Seq) -> str:
    shown = [item_label(item) for item in items[:_MOST_ITEMS]]
    if len(items) > _MOST_ITEMS:
        shown.append(f"... {len(items)} items")
    return shown[0] if len(items) == 1 else f"({', '.join(shown)})"
