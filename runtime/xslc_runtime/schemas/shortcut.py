"""Finds ordinary elements valid several times faster than xmlschema does, by remembering its answers.

xmlschema is asked once about each sequence of child names and each set of attribute names that a declaration
meets, and once about each value. The shortcut can only accept. Whatever is invalid, or needs more than names
and values (a wildcard, an assertion, an identity constraint, xsi:type), it leaves to xmlschema.
"""

from __future__ import annotations

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple, cast

import xmlschema
from lxml import etree
from xmlschema.aliases import BaseXsdType, ElementType
from xmlschema.validators import ValidationContext, XsdAttribute, XsdElement, XsdGroup, XsdSimpleType

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.atomic import WHITESPACE
from xslc_runtime.model.values.types import ATOMIC_TYPES
from xslc_runtime.schemas.components import XS, SchemaType
from xslc_runtime.schemas.documents import XSI
from xslc_runtime.schemas.loading import Schema

_ANY_TEXT = {XS + name for name in ("string", "normalizedString", "token", "anySimpleType")}
_LOCATION_HINTS = (XSI + "schemaLocation", XSI + "noNamespaceSchemaLocation")
# A declaration remembers this many lists of names, of up to this length, so that memory stays bounded.
_MOST_REMEMBERED = 100

Names = tuple[str, ...]


class Assessment(NamedTuple):
    """The declaration and the type against which an element was found valid."""

    declaration: XsdElement
    definition: BaseXsdType
    nilled: bool


class _Declined(Exception):
    """xmlschema must judge the element."""


class _ValueRule(NamedTuple):
    definition: XsdSimpleType
    kind: SchemaType
    default: str | None
    fixed: str | None


def _value_rule(
    schema: Schema, definition: XsdSimpleType, owner: XsdElement | XsdAttribute
) -> _ValueRule | None:
    """None if any text will do."""
    if definition.name in _ANY_TEXT and owner.fixed is None:
        return None
    return _ValueRule(definition, schema.type_of(definition), owner.value_constraint, owner.fixed)


class _ElementRule:
    """What a declaration asks of an element, with the lists of names that it has accepted."""

    def __init__(self, schema: Schema, declaration: XsdElement) -> None:
        definition = declaration.type
        content = definition if isinstance(definition, XsdSimpleType) else definition.content
        self.schema = schema
        self.declaration = declaration
        self.assessment = Assessment(declaration, definition, False)
        self.group = content if isinstance(content, XsdGroup) else None
        self.value = None if isinstance(content, XsdGroup) else _value_rule(schema, content, declaration)
        self.is_mixed = isinstance(content, XsdGroup) and content.mixed and not definition.is_empty()
        self.is_ordinary = not (
            declaration.abstract
            or declaration.alternatives
            or declaration.identities
            or definition.abstract
            or getattr(definition, "assertions", None)
            or (isinstance(content, XsdGroup) and declaration.fixed is not None)
            or (isinstance(content, XsdGroup) and content.model == "choice" and not content)
            or (isinstance(content, XsdSimpleType) and definition.is_empty())
        )
        self.children: dict[Names, list[_ElementRule]] = {}
        self.attributes: dict[Names, list[tuple[str, _ValueRule]]] = {}

    def child_rules(self, names: Names) -> list[_ElementRule]:
        """Takes the names through the content model, as XsdGroup.raw_decode does."""
        assert self.group is not None
        model, rules = self.group.get_model_visitor(), []
        for name in names:
            while model.element is not None and (match := model.match_element(name)) is None:
                if any(model.advance(False)):
                    raise _Declined
            if model.element is None or not isinstance(match, XsdElement):
                raise _Declined
            if match is not model.element:
                # A member of a substitution group, which may be blocked.
                bare = cast(ElementType, etree.Element(name))
                self.group.check_dynamic_context(bare, match, model.element, {})
            if any(model.advance(True)):
                raise _Declined
            rules.append(_element_rule(self.schema, match))
        if model.element is not None and any(model.stop()):
            raise _Declined
        if max(len(self.children), len(names)) < _MOST_REMEMBERED:
            self.children[names] = rules
        return rules

    def attribute_rules(self, names: Names) -> list[tuple[str, _ValueRule]]:
        """The attributes whose values need a check, with those that the schema supplies."""
        uses, rules = self.declaration.get_attributes(self.declaration.type), []
        if not set(uses.iter_required()).issubset(names):
            raise _Declined
        for name in dict.fromkeys([*names, *dict(uses.iter_value_constraints())]):
            use = uses.get(name)
            if use is None and name in _LOCATION_HINTS:
                continue
            if not isinstance(use, XsdAttribute) or use.use == "prohibited" or name.startswith(XSI):
                raise _Declined
            if rule := _value_rule(self.schema, use.type, use):
                rules.append((name, rule))
        if len(self.attributes) < _MOST_REMEMBERED:
            self.attributes[names] = rules
        return rules


_element_rule = lru_cache(maxsize=4096)(_ElementRule)


class Shortcut:
    """Serves the validation of one tree. `assessments` has the elements that it has accepted."""

    def __init__(self, schema: Schema) -> None:
        self.assessments: dict[Node, Assessment] = {}
        self._schema = schema
        self._declined: set[Node] = set()
        self._valid: defaultdict[_ValueRule, set[str]] = defaultdict(set)
        self._ids: list[str] = []
        self._references: list[str] = []
        self._allows_identifiers = False
        nothing = xmlschema.XMLResource(cast(ElementType, etree.Element("nothing")), allow="none")
        self._context = ValidationContext(nothing)

    def accepts_tree(self, element: Node, declaration: XsdElement, as_document: bool) -> bool:
        self._allows_identifiers = True
        accepted = self.accepts_part(element, declaration)
        self._allows_identifiers = False
        ids = set(self._ids)
        if as_document and (len(ids) < len(self._ids) or not ids.issuperset(self._references)):
            return False
        return accepted

    def accepts_part(self, element: Node, declaration: XsdElement) -> bool:
        """For an element within a tree that xmlschema is checking, and whose IDs it must therefore see."""
        if element in self._declined:
            return False
        try:
            self._check(element, _element_rule(self._schema, declaration))
        except (_Declined, DynamicError, xmlschema.XMLSchemaException, ValueError, ArithmeticError):
            return False
        return True

    def _check(self, element: Node, rule: _ElementRule) -> None:
        # This stays if the check is cut short, so that the ancestors of a fault are not tried again.
        self._declined.add(element)
        if not rule.is_ordinary or rule.declaration.selected_by:
            raise _Declined
        values = dict(element.attribute_items())
        names = tuple(values)
        attributes = rule.attributes.get(names)
        for name, value_rule in rule.attribute_rules(names) if attributes is None else attributes:
            self._check_value(value_rule, values.get(name, value_rule.default or ""))
        children = element.elements()
        if rule.group is not None:
            for part in () if rule.is_mixed else element.content():
                if (isinstance(part, str) or part.kind == "text") and str(part).strip(WHITESPACE):
                    raise _Declined
            names = tuple([child.name for child in children])
            for child, child_rule in zip(
                children, rule.children.get(names) or rule.child_rules(names), strict=True
            ):
                self._check(child, child_rule)
        elif children or (rule.value is not None and rule.value.kind.has_identifiers):
            raise _Declined
        elif rule.value is not None:
            self._check_value(rule.value, element.string() or rule.value.default or "")
        self.assessments[element] = rule.assessment
        self._declined.remove(element)

    def _check_value(self, rule: _ValueRule, text: str) -> None:
        valid = self._valid[rule]
        if text in valid:
            return
        definition, kind, _, fixed = rule
        if kind.has_names or fixed not in (None, text):
            raise _Declined
        self._context.patterns = None
        definition.raw_decode(text, "strict", self._context)
        if not kind.has_identifiers:
            return valid.add(text)
        if not self._allows_identifiers or kind.variety == "union":
            raise _Declined
        for value in kind.values(text, {}):
            (self._ids if ATOMIC_TYPES["ID"].matches(value) else self._references).append(str(value))
