"""What a running stylesheet can read. The input layer implements it, and decides what is allowed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from xslc_runtime.model.items import Seq
    from xslc_runtime.model.tree.nodes import Node
    from xslc_runtime.model.tree.whitespace import SpaceRule
    from xslc_runtime.rules.run import Run


class AvailableResources(Protocol):
    """The documents, texts, collections and environment of XPath's dynamic context. URIs are absolute."""

    def document(self, uri: str, space_rules: tuple[SpaceRule, ...] = ()) -> Node: ...

    def parse(self, text: str, base_uri: str | None) -> Node: ...

    def text(self, uri: str, encoding: str | None = None, checked: bool = True) -> str: ...

    def collection(self, run: Run, uri: str | None, space_rules: tuple[SpaceRule, ...] = ()) -> Seq: ...

    def collection_uris(self, run: Run, uri: str | None) -> Sequence[str]: ...

    def environment(self) -> Mapping[str, str]: ...
