"""Finding nodes by ID (F&O 14.5), and unparsed entities by name (XSLT 20.4)."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from xslc_runtime.input.dtd import declarations, external_public_id
from xslc_runtime.input.ids import declared_attributes, id_index, validated_as
from xslc_runtime.input.run_resources import resources_of
from xslc_runtime.library.declarations import function
from xslc_runtime.model.compatibility import LIBXSLT, current_compatibility
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Seq
from xslc_runtime.model.tree.axes import in_document_order
from xslc_runtime.model.uris import scheme_of, uri_to_path
from xslc_runtime.model.values.atomic import WHITESPACE, AnyURI, collapse_whitespace, is_ncname
from xslc_runtime.rules.context import typed_nodes_exist

if TYPE_CHECKING:
    from xslc_runtime.model.tree.nodes import Node
    from xslc_runtime.rules.run import Run


def _document(node: Node, code: str, caller: str) -> Node:
    root = node.root()
    if root.kind != "document":
        raise DynamicError(code, f"{caller}() needs a tree whose root is a document node")
    return root


def _idref_index(run: Run, document: Node) -> dict[str, list[Node]]:
    index: dict[str, list[Node]] | None = run.memo.get((_idref_index, document))
    if index is None:
        index = {}
        declared = declared_attributes(run, document, ("idref", "idrefs"))
        for element in document.descendants("*") if declared or typed_nodes_exist() else ():
            for node in validated_as(element, "is_idrefs"):
                for token in set(collapse_whitespace(node.string()).split(" ")):
                    index.setdefault(token, []).append(node)
            if names := declared.get(element.lexical_name()):
                for attribute in element.attributes():
                    if attribute.lexical_name() in names:
                        for token in set(collapse_whitespace(attribute.string()).split(" ")):
                            index.setdefault(token, []).append(attribute)
        run.memo[_idref_index, document] = index
    return index


@function("fn:id($references as xs:string*, $node as node() := .) as element()*")
def elements_by_id(run: Run, references: Sequence[str], node: Node) -> Seq:
    return _identified(references, id_index(run, _document(node, "FODC0001", "id")))


def _identified(references: Sequence[str], index: dict[str, Node]) -> Seq:
    if len(references) == 1 and references[0] in index and is_ncname(references[0]):
        return [index[references[0]]]
    tokens = collapse_whitespace(" ".join(references)).split(" ")
    return in_document_order([index[token] for token in tokens if token in index and is_ncname(token)])


@function("fn:element-with-id($references as xs:string*, $node as node() := .) as element()*")
def element_with_id(run: Run, references: Sequence[str], node: Node) -> Seq:
    return _identified(references, id_index(run, _document(node, "FODC0001", "element-with-id"), True))


@function("fn:idref($ids as xs:string*, $node as node() := .) as node()*")
def idref(run: Run, ids: Sequence[str], node: Node) -> Seq:
    index = _idref_index(run, _document(node, "FODC0001", "idref"))
    names = [text.strip(WHITESPACE) for text in ids]
    return in_document_order([found for name in names if is_ncname(name) for found in index.get(name, ())])


@function("fn:unparsed-entity-uri($name as xs:string, $node as node() := .) as xs:anyURI")
def unparsed_entity_uri(run: Run, name: str, node: Node) -> AnyURI:
    entity = declarations(run, _document(node, "XTDE1370", "unparsed-entity-uri")).entities.get(name)
    if entity is not None and current_compatibility() == LIBXSLT and (path := uri_to_path(entity.uri)):
        # libxml2 resolves the identifier against the source's name as it was given, which may be relative.
        source = resources_of(run).source_name or "/"
        if not scheme_of(source):
            return AnyURI(path if os.path.isabs(source) else os.path.relpath(path))
    return AnyURI("" if entity is None else entity.uri)


@function("fn:unparsed-entity-public-id($name as xs:string, $node as node() := .) as xs:string")
def unparsed_entity_public_id(run: Run, name: str, node: Node) -> str:
    declared = declarations(run, _document(node, "XTDE1380", "unparsed-entity-public-id"))
    entity = declared.entities.get(name)
    if entity is None:
        return ""
    return external_public_id(run, declared, name) if entity.public_id is None else entity.public_id
