"""Reads a version="1.0" stylesheet as libxslt does, for `xslc proc` and xslc.XSLT.

libxslt checks little, and passes over much that XSLT forbids. Stylesheets that have only ever run on it
come to depend on that. So each element is rewritten here, before the grammar is checked, into the valid
XSLT that means what libxslt makes of it.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import takewhile

from lxml import etree

from xslc.stylesheet.diagnostics import Diagnostics
from xslc.stylesheet.syntax import ELEMENTS, XSLT
from xslc.stylesheet.tree import Node
from xslc_runtime.library.exslt import namespaces as exslt
from xslc_runtime.model.tags import split_name
from xslc_runtime.model.values.atomic import XSLT_NAMESPACE, is_ncname

_PREDICATE = re.compile(r"\[[^\[\]]*\]")
# libxslt looks at no children of these but the listed ones.
_ONLY_CHILDREN = {
    "apply-imports": ("with-param",),
    "apply-templates": ("sort", "with-param"),
    "attribute-set": ("attribute",),
    "call-template": ("with-param",),
    "copy-of": (),
    "number": (),
}


def rewrite_as_libxslt(
    node: Node, source: etree._Element, own_namespaces: Iterable[tuple[str, str]], errors: Diagnostics
) -> None:
    """Rewrite an element, whose children have been read, to mean what it does in libxslt.

    `own_namespaces` are the declarations in the element's own start tag.
    """
    if node.kind == "choose":
        node.children = _branches(node)
    elif node.kind in _ONLY_CHILDREN:
        node.children = [child for child in node.children if _kind(child) in _ONLY_CHILDREN[node.kind]]
    elif node.kind in ("value-of", "with-param") and "select" in node.attributes:
        node.children = []
    _rewrite_attributes(node)
    if node.markup:
        return
    if node.tag in exslt.LIBXSLT_DOCUMENTS and (node.is_extension or "href" in node.attributes):
        _make_exslt_document(node)
    elif node.tag == exslt.XSLTPROC_TEST and node.is_extension:
        _replace(node, "comment", "libxslt:test element test worked")
    elif node.tag == exslt.LIBXSLT_DEBUG and node.is_extension:
        _replace(node, "message", "libxslt:debug is not implemented; use xslc run --trace")
    elif node.kind == "comment" and not node.children and not node.attributes:
        _replace(node, "text")
    elif node.kind and node.kind not in ELEMENTS and node.parent is not None and node.parent.parent:
        if node.parts("fallback"):
            _make_extension(node, XSLT_NAMESPACE, "xsl")
        else:
            errors.ignored.append((node.location, f"{node} is not an XSLT instruction, and is ignored"))
            _replace(node, "text")
    elif not node.kind:
        node.copied_namespaces = _copied_namespaces(node, source, own_namespaces)


def _rewrite_attributes(node: Node) -> None:
    attributes = node.attributes
    if node.kind == "number":
        for name in ("select", "level", "count", "from") if "value" in attributes else ("select",):
            attributes.pop(name, None)
    elif node.kind == "sort" and "collation" not in attributes:
        # XSLT 1.0 compares even numbers as text, unless it is told not to.
        attributes.setdefault("data-type", "text")
        if "lang" not in attributes:
            attributes.pop("case-order", None)
    elif node.kind == "attribute" and attributes.get("namespace") and is_ncname(node.name):
        attributes["name"] = f"ns_1:{node.name}"


def _replace(node: Node, kind: str, *content: str) -> None:
    node.kind, node.tag, node.attributes, node.children = kind, XSLT + kind, {}, [*content]


def _kind(child: Node | str) -> str:
    return "" if isinstance(child, str) else child.kind


def _branches(choose: Node) -> list[Node | str]:
    """The branches that libxslt sees: the leading xsl:when elements, and an xsl:otherwise just after."""
    whens = list(takewhile(lambda child: _kind(child) == "when", choose.children))
    if not whens:
        return choose.children
    return whens + [child for child in choose.children[len(whens) :][:1] if _kind(child) == "otherwise"]


def _make_extension(node: Node, namespace: str, prefix: str) -> None:
    if node.kind:
        node.literal_attributes = [(name, "", value) for name, value in node.attributes.items()]
        node.kind, node.prefix, node.attributes = "", prefix, {}
    node.context = replace(node.context, extensions=node.context.extensions | {namespace})


def _make_exslt_document(node: Node) -> None:
    _make_extension(node, exslt.COMMON, "xsl")
    node.tag = exslt.DOCUMENT
    given = {name: value for name, _, value in node.literal_attributes}
    # Saxon 6 and Xalan have other attributes for the file's name.
    href = "{" + given["select"] + "}" if "select" in given else given.get("file")
    if href is not None:
        node.literal_attributes.append(("href", "", href))


def _copied_namespaces(node: Node, source: etree._Element, own: Iterable[tuple[str, str]]) -> dict[str, str]:
    """The namespaces that libxslt gives a literal result element, in its order.

    Only the outermost elements of a template get the namespaces that they inherit.
    """
    excluded = node.context.level.excluded
    copied = {prefix: uri for prefix, uri in own if uri and uri not in excluded}
    if uri := split_name(node.tag)[0]:
        copied[node.prefix] = uri
    if node.parent is not None and node.parent.kind == "template":
        copied |= {prefix or "": uri for prefix, uri in source.nsmap.items() if uri and uri not in excluded}
    return copied


def seems_to_be_at_attribute(node: Node) -> bool:
    """Whether the pattern or the xsl:for-each that gives an instruction its focus names an attribute."""
    outer = node.parent
    # An xsl:copy of an attribute does not evaluate its content.
    while outer is not None and outer.kind not in ("template", "for-each", "copy"):
        outer = outer.parent
    path = "" if outer is None else outer.attributes.get("match") or outer.attributes.get("select", "")
    return "@" in _PREDICATE.sub("", path)


def open_module(module: Node) -> None:
    # A module's excluded and extension namespaces hold for all that is read later at its level.
    context, level = module.context, module.context.level
    level.excluded |= context.excluded
    level.extensions |= context.extensions
    # xsl:apply-imports reaches every rule of lower precedence, and not only those that the module imports.
    level.lowest_import = 0
    module.context = replace(context, extensions=level.extensions)
