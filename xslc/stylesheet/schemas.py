"""xsl:import-schema, the validation and type attributes, and typed modes (XSLT 3.15, 25.4, 6.6.3)."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import TYPE_CHECKING

from lxml import etree

from xslc.ir import expressions as x
from xslc.ir.base import Expr
from xslc.ir.program import Rule, Validation
from xslc.stylesheet.environment import Environment
from xslc.stylesheet.names import display_name
from xslc.stylesheet.tree import Node
from xslc.stylesheet.unit import Unit
from xslc.xpath import parse_pattern
from xslc_runtime.model.errors import StaticError, XSLTError
from xslc_runtime.model.tags import join_name
from xslc_runtime.model.values.atomic import WHITESPACE, parse_qname
from xslc_runtime.model.values.casting import is_built_in_type
from xslc_runtime.schemas.documents import Gatherer
from xslc_runtime.schemas.extra import has_extra, require_extra

if TYPE_CHECKING:
    from xslc_runtime.schemas.documents import Gatherer
    from xslc_runtime.schemas.loading import Schema

_XS_SCHEMA = "{http://www.w3.org/2001/XMLSchema}schema"
# The instructions on which default-validation has an effect; "" is the literal result element.
_CONSTRUCTORS = ("", "element", "attribute", "copy", "copy-of", "document", "result-document")
_READERS = ("source-document", "merge-source")
VALIDATION = frozenset(["validation", "type"])


def import_schemas(unit: Unit) -> None:
    """Give the package the schema that its xsl:import-schema declarations make up."""
    by_namespace: defaultdict[str, list[tuple[Node, etree._Element | None]]] = defaultdict(list)
    for node, source in unit.schema_imports:
        inline = next(source.iterchildren(_XS_SCHEMA), None)
        by_namespace[_namespace(node, inline, unit)].append((node, inline))
    node = unit.schema_imports[0][0]
    try:
        require_extra("XTSE1650", "xsl:import-schema")
        gatherer = _gatherer(unit)
        for namespace, imports in by_namespace.items():
            best = max(each.precedence for each, _ in imports)
            for node, inline in imports:
                if node.precedence == best:
                    _gather(node, inline, namespace, gatherer, unit)
        unit.package.schema = gatherer.schema()
    except StaticError as error:
        # Every name from the schema would be an error too.
        unit.errors.add(error, node.location)
        unit.errors.raise_any()
    unit.package.schema_aware = True


def _gatherer(unit: Unit) -> Gatherer:
    return Gatherer(unit.compilation.reader.module, unit.excluded_elements)


def _namespace(node: Node, inline: etree._Element | None, unit: Unit) -> str:
    namespace = node.attributes.get("namespace", "").strip(WHITESPACE)
    if [
        child for child in node.children if isinstance(child, str) or child.tag != _XS_SCHEMA
    ] or node.children[1:]:
        unit.report("XTSE0010", "xsl:import-schema can hold only one xs:schema element", node)
    if not namespace and "namespace" in node.attributes:
        unit.report("XTSE0020", "for a schema with no namespace, leave out the namespace attribute", node)
    if inline is None:
        return namespace
    target = inline.get("targetNamespace", "")
    if "schema-location" in node.attributes:
        unit.report("XTSE0215", "xsl:import-schema has both a schema-location and a schema within", node)
    elif "namespace" in node.attributes and namespace != target:
        unit.report("XTSE0215", f"the schema within is for the namespace '{target}', not '{namespace}'", node)
    return target


def _gather(
    node: Node, inline: etree._Element | None, namespace: str, gatherer: Gatherer, unit: Unit
) -> None:
    if inline is not None:
        return gatherer.add(inline, node.location.uri, node.static.base_uri)
    location, reader = node.attributes.get("schema-location"), unit.compilation.reader
    found = None if location is None else gatherer.locate(location, node.static.base_uri)
    if found is None and location is not None:
        # A location is only a hint (XSLT 3.15), so a missing schema matters only if it is used.
        unit.compilation.program.warnings.append((node.location, gatherer.unread[-1]))
        unit.package.unread_schemas.append(gatherer.unread[-1])
    is_missing = found is None or found[0].get("targetNamespace", "") != namespace
    if is_missing and ":" in namespace and reader.resources.fetcher().resolve(namespace):
        found = gatherer.locate(namespace, None)
    if found is None:
        return gatherer.add_namespace(namespace)
    target = found[0].get("targetNamespace", "")
    if found[0].tag == _XS_SCHEMA and target != namespace:
        wanted = f"'{namespace}'" if namespace else "none, as there is no namespace attribute"
        raise StaticError("XTSE0220", f"the schema's target namespace is '{target}', but must be {wanted}")
    gatherer.add(*found)


def record_validation(node: Node, lowered: Expr, unit: Unit) -> None:
    """Record what an instruction does to types, for xslc.ir.validation to carry out."""
    if node.kind not in _CONSTRUCTORS and (
        node.kind not in _READERS or not node.attributes.keys() & VALIDATION
    ):
        return
    try:
        demand = _demand(node, unit) or ("preserve" if node.context.preserves_types else "strip")
    except StaticError as error:
        return unit.errors.add(error, node.location)
    subject = lowered.body if node.kind == "copy" and isinstance(lowered, x.ForEach) else lowered
    unit.compilation.program.validations[subject] = Validation(demand, node.static)


def _demand(node: Node, unit: Unit) -> str | None:
    demand = node.attributes.get("validation")
    if demand == "lax" and not has_extra():
        # As a processor that is not schema-aware does (XSLT 27.2).
        return "strip"
    if demand == "strict":
        _require_schema(node, unit)
    return _type_name(node, unit) if "type" in node.attributes else demand


def _require_schema(node: Node, unit: Unit) -> Schema:
    require_extra("XTSE1660", f"validation by {node}")
    schema: Schema = unit.package.schema or _gatherer(unit).schema()
    unit.package.schema, unit.package.schema_aware = schema, True
    return schema


def _type_name(node: Node, unit: Unit) -> str:
    text, static = node.attributes["type"], node.static
    try:
        name = parse_qname(text, static.namespaces, static.element_namespace, "XTSE1520")
    except XSLTError as error:
        raise StaticError(error.code, error.message) from None
    untyped = "untypedAtomic" if node.kind == "attribute" else "untyped"
    # What the other instructions make may be an attribute or a document, for which there are checks to make.
    is_only_stripped = node.kind in ("", "element", "attribute") or not has_extra()
    if is_built_in_type(name.uri, name.local) and name.local == untyped and is_only_stripped:
        return "strip"
    schema = _require_schema(node, unit)
    if is_built_in_type(name.uri, name.local) and name.local != "numeric":
        is_complex = name.local in ("anyType", "untyped")
    elif name.clark in schema.types:
        is_complex = not schema.types[name.clark].is_simple
    else:
        reasons = "; ".join([f"no imported schema defines the type {text}", *unit.package.unread_schemas])
        raise StaticError("XTSE1520", reasons)
    if is_complex and node.kind == "attribute":
        raise StaticError("XTSE1530", f"an attribute cannot have the complex type {text}")
    return name.clark


def settle_schema_awareness(units: list[Unit]) -> None:
    """Typed nodes pass from package to package, so if one may meet them, all must allow for them."""
    compilation = units[0].compilation
    program, typings = compilation.program, {mode.typed for mode in compilation.program.modes}
    _check_consistency(units)
    if typings & {"strict", "lax"}:
        _narrow_typed_rules(units)
    program.schema_aware = (
        compilation.options.schema_aware
        or any(unit.package.schema_aware for unit in units)
        or bool(typings - {"unspecified", "no"})
    )
    # By itself, validation="lax" has nothing to validate against, and so means "strip" (XSLT 27.2).
    lax = {id(static.package) for demand, static in program.validations.values() if demand == "lax"}
    for unit in units:
        unit.package.schema_aware = program.schema_aware
        if program.schema_aware and id(unit.package) in lax:
            unit.package.schema = unit.package.schema or _gatherer(unit).schema()


def _check_consistency(units: list[Unit]) -> None:
    """Two packages must not give one name to different schema components (XSLT 3.15)."""
    types: dict[tuple[str, str], str | None] = {}
    for unit in units:
        if unit.schema_imports and (schema := unit.package.schema) is not None:
            own: dict[tuple[str, str], str | None] = {
                ("type", name): each.name for name, each in schema.types.items()
            }
            for kind, declarations in (("element", schema.elements), ("attribute", schema.attributes)):
                own |= {(kind, name): each.item_type.annotation for name, each in declarations.items()}
            for (kind, name), definition in own.items():
                if types.setdefault((kind, name), definition) != definition:
                    message = (
                        f"another package imports a different definition of the {kind} {display_name(name)}"
                    )
                    unit.report("XTSE0220", message, unit.schema_imports[0][0])


def _narrow_typed_rules(units: list[Unit]) -> None:
    """In a mode with typed="strict" or "lax", a pattern's leading name E means schema-element(E)."""
    owners = {component.target: (component, unit) for unit in units for component in unit.own}
    for mode in units[0].compilation.program.modes:
        for index, rule in enumerate(mode.rules if mode.typed in ("strict", "lax") else ()):
            component, unit = owners[rule.template]
            node = component.nodes[0]
            # The rule's own pattern may serve other modes too.
            pattern = parse_pattern(rule.text, Environment.top_level(unit, node, component), node.location)
            narrowed = mode.rules[index] = replace(rule, pattern=pattern)
            for step in _leading_steps(pattern.expression):
                _narrow(step, narrowed, mode.typed, unit)


def _leading_steps(e: Expr) -> list[x.Step]:
    if isinstance(e, x.SetOperation):
        return [step for operand in e.operands for step in _leading_steps(operand)]
    if isinstance(e, x.Filter):
        return _leading_steps(e.base)
    if isinstance(e, x.Path):
        # Below "/" or "//" there is no step with a name.
        return _leading_steps(e.left) or (_leading_steps(e.right) if _is_from_root(e.left) else [])
    return [e] if isinstance(e, x.Step) and e.test.kind is not None else []


def _is_from_root(e: Expr) -> bool:
    if isinstance(e, x.Path) and isinstance(e.right, x.Step) and e.right.axis == "descendant-or-self":
        e = e.left
    return isinstance(e, x.Root)


def _narrow(step: x.Step, rule: Rule, typed: str, unit: Unit) -> None:
    test, schema = step.test, unit.package.schema
    if test.kind != "element" or test.uri is None or test.local is None or test.annotation is not None:
        return
    name = join_name(test.uri, test.local)
    if schema is not None and name in schema.elements:
        step.test = schema.elements[name].item_type
    elif typed == "strict":
        message = (
            f'the mode has typed="strict", but no imported schema declares the element {display_name(name)}'
        )
        unit.errors.report("XTSE3105", message, rule.template.location)
