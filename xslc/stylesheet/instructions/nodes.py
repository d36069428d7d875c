"""Literal result elements, and the instructions that make and copy nodes (XSLT 11)."""

from __future__ import annotations

from xslc.ir.base import Expr, Focus
from xslc.ir.expressions import Convert, ForEach, Literal
from xslc.ir.instructions import (
    Attribute,
    Comment,
    ComputedAttribute,
    ComputedElement,
    Copy,
    CopyOf,
    Document,
    Element,
    Namespace,
    ProcessingInstruction,
    Text,
)
from xslc.stylesheet.attribute_sets import use_attribute_sets
from xslc.stylesheet.constructor import Lowering, content, members, sequence, simple_content, text_node
from xslc.stylesheet.environment import Environment
from xslc.stylesheet.tree import Node
from xslc.stylesheet.unit import Unit
from xslc_runtime.model.compatibility import LIBXSLT
from xslc_runtime.model.tags import Tag, join_name, split_name
from xslc_runtime.model.values.atomic import (
    WHITESPACE,
    XML_NAMESPACE,
    XMLNS_NAMESPACE,
    XSLT_NAMESPACE,
    is_ncname,
)
from xslc_runtime.model.values.type_parser import sequence_type

_CONTROL = ("if", "choose", "when", "otherwise", "for-each")


def _literal_element(node: Node, environment: Environment) -> Expr:
    unit = environment.unit
    tag = _literal_tag(node, unit)
    items = use_attribute_sets(node, environment)
    for name, prefix, text in node.literal_attributes:
        if prefix:
            name, prefix = _aliased(name, prefix, unit)
        if name[0] == "{":
            tag = tag.with_attribute(name, prefix)
            prefix = tag.attribute_prefixes[name]
        items.append(Attribute(name, prefix, environment.value_template(node, text), location=node.location))
    items.append(content(node, environment))
    if tag.uri and tag.uri not in node.context.excluded and _makes_namespaces(node):
        # A prefix that only namespace fixup binds gives way to an xsl:namespace; a copied one conflicts.
        items.insert(0, Namespace(Literal(tag.prefix), Literal(tag.uri), location=node.location))
    return Element(tag, sequence(items), node.static)


def _makes_namespaces(node: Node) -> bool:
    return any(
        child.kind == "namespace" or (child.kind in _CONTROL and _makes_namespaces(child))
        for child in node.children
        if isinstance(child, Node)
    )


def _aliased(name: str, prefix: str, unit: Unit) -> tuple[str, str]:
    uri, local = split_name(name)
    target_prefix, target = unit.aliases.get(uri, (prefix, uri))
    # libxslt changes the namespace, and keeps the prefix.
    keeps_prefix = uri and target and unit.package.compatibility == LIBXSLT
    return join_name(target, local), prefix if keeps_prefix else target_prefix


def _literal_tag(node: Node, unit: Unit) -> Tag:
    inherit, excluded = node.flag("inherit-namespaces", True), node.context.excluded
    copied = node.copied_namespaces
    key = (
        node.tag,
        node.prefix,
        inherit,
        node.static,
        excluded,
        None if copied is None else (*copied.items(),),
    )
    tag = unit.tags.get(key)
    if tag is None:
        targets = {uri for _, uri in unit.aliases.values()}
        namespaces: dict[str, str] = {}
        for prefix, uri in (node.static.namespaces if copied is None else copied).items():
            if copied is not None:
                # libxslt gives an alias its target in place.
                if uri != XSLT_NAMESPACE and (target := unit.aliases.get(uri, (prefix, uri))[1]):
                    namespaces[prefix] = target
            elif uri in targets and uri in unit.aliases:
                # As in Saxon, a namespace that is both an alias and a target gives way to its own target.
                prefix, uri = unit.aliases[uri]
                if uri:
                    namespaces[prefix] = uri
            elif uri in targets or not (uri in excluded or uri in unit.aliases):
                namespaces[prefix] = uri
        tag = unit.tags[key] = Tag(*_aliased(node.tag, node.prefix, unit), namespaces, inherit=inherit)
    return tag


def _fixed_name(node: Node, name: Expr, namespace: Expr | None) -> tuple[str, str] | None:
    """The expanded name and prefix of a new node, if they are fixed and valid. Errors wait for run time."""
    if type(name) is not Literal or type(name.value) is not str:
        return None
    prefix, colon, local = name.value.strip(WHITESPACE).rpartition(":")
    if not is_ncname(local) or (colon and not is_ncname(prefix)) or "xmlns" in (prefix, local):
        return None
    uri: str | None
    if type(namespace) is Literal and type(namespace.value) is str:
        uri = namespace.value
    elif namespace is not None:
        return None
    elif prefix:
        uri = XML_NAMESPACE if prefix == "xml" else node.static.namespaces.get(prefix)
    else:
        uri = node.static.namespaces.get("", "") if node.kind == "element" else ""
    if uri is None or uri == XMLNS_NAMESPACE or (prefix == "xml") != (uri == XML_NAMESPACE):
        return None
    return join_name(uri, local), prefix if uri else ""


def _element(node: Node, environment: Environment) -> Expr:
    name, namespace = environment.string(node, "name"), environment.optional_string(node, "namespace")
    inherit = node.flag("inherit-namespaces", True)
    items = sequence([*use_attribute_sets(node, environment), content(node, environment)])
    fixed = _fixed_name(node, name, namespace)
    if fixed is None:
        return ComputedElement(name, namespace, items, inherit, node.static)
    tag = environment.unit.tags.setdefault((*fixed, inherit), Tag(*fixed, inherit=inherit))
    return Element(tag, items, node.static)


def _attribute(node: Node, environment: Environment) -> Expr:
    name, namespace = environment.string(node, "name"), environment.optional_string(node, "namespace")
    value, fixed = simple_content(node, environment), _fixed_name(node, name, namespace)
    return (
        ComputedAttribute(name, namespace, value, node.static) if fixed is None else Attribute(*fixed, value)
    )


def _text(node: Node, environment: Environment) -> Expr:
    text = "".join(child for child in node.children if isinstance(child, str))
    return text_node(node, text, environment, node.flag("disable-output-escaping"))


def _value_of(node: Node, environment: Environment) -> Expr:
    first_only = node.static.compatible and "select" in node.attributes and "separator" not in node.attributes
    return Text(simple_content(node, environment, first_only), node.flag("disable-output-escaping"))


def _comment(node: Node, environment: Environment) -> Expr:
    return Comment(simple_content(node, environment))


def _processing_instruction(node: Node, environment: Environment) -> Expr:
    return ProcessingInstruction(environment.string(node, "name"), simple_content(node, environment))


def _namespace(node: Node, environment: Environment) -> Expr:
    if "select" not in node.attributes and not members(node):
        environment.report("XTSE0910", "xsl:namespace needs a select attribute or content", node)
    return Namespace(environment.string(node, "name"), simple_content(node, environment))


def _document(node: Node, environment: Environment) -> Expr:
    return Document(content(node, environment), node.static)


def _copy(node: Node, environment: Environment) -> Expr:
    select = environment.optional_expression(node, "select")
    if select is None:
        return _copy_context_item(node, environment)
    focus = Focus()
    select = Convert(select, sequence_type("item()?"), "XTTE3180", "what xsl:copy selects", coerce=False)
    return ForEach(select.at(node.location), focus, _copy_context_item(node, environment.focused(focus)))


def _copy_context_item(node: Node, environment: Environment) -> Expr:
    item = environment.context_item(node, "XTTE0945")
    declared_only = (
        environment.unit.reads_as_libxslt(node)
        and "copy-namespaces" not in node.attributes
        and not _is_identity(node)
    )
    return Copy(
        item,
        sequence(use_attribute_sets(node, environment)),
        content(node, environment),
        node.flag("copy-namespaces", not declared_only),
        node.flag("inherit-namespaces", True),
        declared_only,
        location=node.location,
    )


def _is_identity(copy: Node) -> bool:
    """Whether an xsl:copy is the whole of a rule that copies any node and goes on to its children.

    Its copies are mostly within copies of their parents, so inherited namespaces seldom show. The
    optimizer makes such a rule several times faster, provided that it stays a plain copy.
    """
    rule = copy.parent
    return (
        rule is not None
        and rule.children == [copy]
        and "node()" in rule.attributes.get("match", "")
        and all(
            type(child) is Node and child.kind in ("apply-templates", "copy-of") for child in copy.children
        )
    )


def _copy_of(node: Node, environment: Environment) -> Expr:
    select, namespaces = environment.expression(node, "select"), node.flag("copy-namespaces", True)
    if node.flag("copy-accumulators"):
        return environment.call(node, "xslc:copy-with-accumulators", select, Literal(namespaces))
    copy = CopyOf(select, namespaces, node.static, location=node.location)
    if environment.unit.reads_as_libxslt(node) and not _is_in_typed_value(node):
        # XSLT 1.0 puts no space between two copied strings, and an empty text node keeps it out.
        return sequence([copy, Text(Literal(""), location=node.location)])
    return copy


def _is_in_typed_value(node: Node) -> bool:
    is_typed = "as" in node.attributes or node.kind == "function"
    return is_typed or bool(node.parent and _is_in_typed_value(node.parent))


INSTRUCTIONS: dict[str, Lowering] = {
    "": _literal_element,
    "element": _element,
    "attribute": _attribute,
    "text": _text,
    "value-of": _value_of,
    "comment": _comment,
    "processing-instruction": _processing_instruction,
    "namespace": _namespace,
    "document": _document,
    "copy": _copy,
    "copy-of": _copy_of,
}
