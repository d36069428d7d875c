"""The standard attributes (XSLT 3.4), which change the Context of an element and its descendants."""

from __future__ import annotations

from dataclasses import replace

from xslc.stylesheet.grammar import BOOLEANS, DECIMAL
from xslc.stylesheet.names import expand_name, tokens
from xslc.stylesheet.syntax import RESERVED_NAMESPACES
from xslc.stylesheet.tree import Context, Node
from xslc.stylesheet.unit import Unit
from xslc_runtime.model.errors import StaticError, XSLTError
from xslc_runtime.model.tags import split_name
from xslc_runtime.model.uris import resolve_uri
from xslc_runtime.model.values.atomic import WHITESPACE, XML_NAMESPACE
from xslc_runtime.model.values.collations import find_collation


def apply_standard_attributes(node: Node, unit: Unit) -> None:
    for name, apply in _EFFECTS.items():
        value = node.attributes.get(name)
        if value is not None and not (name == "version" and node.kind == "output"):
            # libxslt keeps the other prefixes of a list in which one is faulty.
            is_split = name.endswith("-prefixes") and node.static.compatible and unit.package.libxslt
            for part in tokens(value) if is_split else [value.strip(WHITESPACE)]:
                try:
                    node.context = apply(node.context, part)
                except StaticError as error:
                    unit.errors.add_or_ignore(error, node)
    if "default-mode" in node.attributes:
        unit.default_modes.append((node.context.default_mode, node.location))


def known_collation(uri: str, base_uri: str | None) -> str | None:
    """The absolute URI of a collation, if there is such a collation."""
    try:
        find_collation(uri, base_uri)
        return uri if ":" in uri else resolve_uri(uri, base_uri)
    except XSLTError:
        return None


def _version(context: Context, value: str) -> Context:
    if not DECIMAL.fullmatch(value):
        raise StaticError("XTSE0110", f"the version must be a number, not '{value}'")
    return replace(context, forwards=float(value) > 3).with_static(compatible=float(value) < 2)


def _element_namespace(context: Context, value: str) -> Context:
    return context.with_static(element_namespace=value)


def _collation(context: Context, value: str) -> Context:
    for candidate in tokens(value):
        uri = known_collation(candidate, context.static.base_uri)
        if uri is not None:
            return context.with_static(collation=uri)
    raise StaticError("XTSE0125", f"default-collation names no known collation: '{value}'")


def _default_mode(context: Context, value: str) -> Context:
    name = "" if value == "#unnamed" else expand_name(value, context.static.namespaces)
    if split_name(name)[0] in RESERVED_NAMESPACES:
        raise StaticError("XTSE0080", f"the mode {value} is in a reserved namespace")
    return replace(context, default_mode=name)


def _default_validation(context: Context, value: str) -> Context:
    if value not in ("preserve", "strip"):
        raise StaticError("XTSE0020", f"default-validation must be preserve or strip, not '{value}'")
    return replace(context, preserves_types=value == "preserve")


def _expand_text(context: Context, value: str) -> Context:
    if value not in BOOLEANS:
        raise StaticError("XTSE0020", f"expand-text must be yes or no, not '{value}'")
    return replace(context, expand_text=BOOLEANS[value] == "yes")


def _namespaces(context: Context, value: str, unbound: str, no_default: str) -> set[str]:
    bound = {"xml": XML_NAMESPACE, **context.static.namespaces}
    uris = set()
    for prefix in tokens(value):
        if prefix == "#default" and "" not in bound:
            raise StaticError(no_default, "#default is listed, but there is no default namespace")
        if prefix != "#default" and prefix not in bound:
            raise StaticError(unbound, f"the prefix '{prefix}' is not bound to a namespace")
        uris.add(bound["" if prefix == "#default" else prefix])
    return uris


def _excluded(context: Context, value: str) -> Context:
    if value == "#all":
        uris = set(context.static.namespaces.values())
    elif "#all" in tokens(value):
        raise StaticError("XTSE0020", "#all must stand alone in exclude-result-prefixes")
    else:
        uris = _namespaces(context, value, "XTSE0808", "XTSE0809")
    return replace(context, excluded=context.excluded | uris)


def _extensions(context: Context, value: str) -> Context:
    uris = _namespaces(context, value, "XTSE1430", "XTSE1430")
    for uri in sorted(uris & RESERVED_NAMESPACES):
        raise StaticError("XTSE0085", f"{uri} is reserved, so it cannot be an extension namespace")
    return replace(context, excluded=context.excluded | uris, extensions=context.extensions | uris)


_EFFECTS = {
    "version": _version,
    "xpath-default-namespace": _element_namespace,
    "default-collation": _collation,
    "default-mode": _default_mode,
    "default-validation": _default_validation,
    "expand-text": _expand_text,
    "exclude-result-prefixes": _excluded,
    "extension-element-prefixes": _extensions,
}
