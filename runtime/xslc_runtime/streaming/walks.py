"""Copies or skips whole subtrees of a stream in which no template rule can match.

model.tree.walks does the same for a document that is in memory.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from operator import methodcaller
from typing import TYPE_CHECKING, Any, TypeGuard

from lxml import etree

from xslc_runtime.model.tree.copying import is_as_we_write
from xslc_runtime.model.tree.linked import Text
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.tree.source import SourceElement
from xslc_runtime.streaming.nodes import StreamedDocument, StreamedElement
from xslc_runtime.streaming.stream import stream_of

if TYPE_CHECKING:
    from xslc_runtime.model.receiver import Receiver
    from xslc_runtime.model.tree.walks import Walk
    from xslc_runtime.rules.modes import Action, Mode, Params
    from xslc_runtime.rules.run import Run

_LEAF_KINDS = {"#comment": ("comment", etree.Comment), "?*": ("processing-instruction", etree.PI)}
# lxml repeats the namespaces in scope on the element that it starts from.
_REPEATED = re.compile(r'(<[^ />]+)(?: xmlns(?::[^=]+)?="[^"]*")*')
# With fewer nodes than this, a batch is copied faster one by one.
_MANY = 8
_attribute_names = methodcaller("keys")


def is_record(node: Node) -> TypeGuard[SourceElement]:
    """Whether it is an element of a stream that was complete when it was met."""
    return type(node) is SourceElement and type(node.document) is StreamedDocument


def has_descendant(node: SourceElement | StreamedElement, tags: Sequence[Any]) -> bool:
    return bool(tags) and next(node.source.iterdescendants(*tags), None) is not None


def _has_attributes(source: etree._Element) -> bool:
    return any(map(_attribute_names, source.iter(etree.Element)))


def copying(mode: Mode, walk: Walk, rule: Action) -> Action:
    """The rule that copies an element and goes on to its children, made to copy records whole."""
    keeps_attributes = "@*" not in walk.dropped
    dropped = dict(_LEAF_KINDS[key] for key in walk.dropped if key in _LEAF_KINDS)
    wanted = (*walk.names, *dropped.values())

    def is_unchanged(node: SourceElement | StreamedElement) -> bool:
        # Copied by itself, an element with a prefix takes its new parent's default namespace.
        if (stream := stream_of(node)) and stream.parser.undeclares_namespace:
            return False
        return not has_descendant(node, wanted) and (keeps_attributes or not _has_attributes(node.source))

    def action(
        item: Node, out: Receiver, run: Run, params: Params, tunnel: Params, position: int = 0, size: int = 0
    ) -> None:
        if is_record(item) and is_unchanged(item):
            out.copy(item)
        elif type(item) is StreamedElement and not (params or out.keeps_items()):
            out.start(item.start_tag())
            for attribute in item.attributes() if keeps_attributes else ():
                out.copy(attribute)
            for batch in item.batches(None):
                if len(batch) < _MANY or not (is_unchanged(item) and _write(item, batch, out)):
                    mode.apply([node for node in batch if node.kind not in dropped], out, run, params, tunnel)
            out.end()
        else:
            rule(item, out, run, params, tunnel)

    return action


def _write(parent: StreamedElement, batch: list[Node], out: Receiver) -> bool:
    """Give a serializer these children as lxml writes them, if that is just what it would write itself."""
    document = parent.stream.document
    if not (document.is_plain and document.uniform and {SourceElement, Text}.issuperset(map(type, batch))):
        return False
    if out.pending:
        out.flush()
    if not out.takes_markup(parent.start_tag()):
        return False
    first, last = (batch[1 if type(batch[0]) is Text else 0], batch[-2 if type(batch[-1]) is Text else -1])
    assert type(first) is SourceElement and type(last) is SourceElement
    markup = _markup_between(parent.source, first.source, last.source)
    if markup is None or not is_as_we_write(markup):
        return False
    if first is not batch[0]:
        out.text(batch[0].string())
    out.markup(markup)
    if last is not batch[-1]:
        out.text(batch[-1].string())
    return True


def _markup_between(parent: etree._Element, first: etree._Element, last: etree._Element) -> str | None:
    """The markup from one child to another, both included. One call of lxml is faster than many."""
    whole = etree.tostring(parent, encoding=str, with_tail=False)
    start = whole.index("<", 1)
    # A redundant declaration would be counted here, but not in a sibling.
    if whole.find(" xmlns", start) >= 0:
        return None
    start += sum(len(_written(each)) for each in first.itersiblings(preceding=True))
    end = whole.rindex("<") - sum(len(_written(each)) for each in last.itersiblings())
    markup = whole[start : whole.rindex(">", 0, end) + 1]
    is_exact = markup.startswith(_written(first)) and markup.endswith(_written(last, with_tail=False))
    return markup if is_exact else None


def _written(source: etree._Element, with_tail: bool = True) -> str:
    """A node as it is written within its parent."""
    markup = etree.tostring(source, encoding=str, with_tail=with_tail)
    found = _REPEATED.match(markup) if type(source.tag) is str else None
    return markup if found is None else found[1] + markup[found.end() :]
