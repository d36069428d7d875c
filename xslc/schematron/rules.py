"""Lowers each pattern into a mode in which the first rule wins, and each assertion into a condition.

The generated code holds only what depends on the document. All else that a report tells of a pattern, a rule
or an assertion goes into the outline, where the code names it by number.
"""

from __future__ import annotations

from decimal import Decimal

from xslc.ir.base import ANY_SEQUENCE, Expr, Variable
from xslc.ir.expressions import Branch, Choose, Let, Literal, Sequence
from xslc.ir.program import Mode, Rule, Template
from xslc.schematron.assembly import Element
from xslc.schematron.contexts import may_refuse_document, without_leading_descent
from xslc.schematron.embedding import SchemaReader
from xslc.schematron.expansion import ActivePattern, report_missing
from xslc.schematron.variables import VariableScope, report_redefinition
from xslc.schematron_namespaces import SCHEMATRON
from xslc.stylesheet.constructor import bound_value, lower_instruction, members, sequence, simple_content
from xslc.stylesheet.environment import Environment
from xslc.stylesheet.line_coverage import with_line_coverage
from xslc.stylesheet.names import tokens
from xslc.stylesheet.tree import Node
from xslc_runtime.library.instructions.schematron import AssertionEntry, Attributes, Outline, Reference
from xslc_runtime.model.values.atomic import WHITESPACE, XML_BASE, XML_SPACE, collapse_whitespace

# The attributes that go into a report as they are. On an assertion, their values may also be computed.
_LABELS = ("id", "severity", "role", "flag", "see", "icon", "fpi", "scheme")
_REFERENCES = {"diagnostic": "diagnostics", "property": "properties"}


class PatternLowering:
    """Lowers one pattern, and adds its entries to the outline."""

    def __init__(
        self, pattern: ActivePattern, scope: VariableScope, reader: SchemaReader, outline: Outline
    ) -> None:
        self._pattern, self._scope, self._reader, self._outline = pattern, scope, reader, outline
        self._unit = scope.unit
        self._program = scope.unit.compilation.program

    def lower(self) -> None:
        pattern, number = self._pattern, len(self._outline["patterns"])
        name = SCHEMATRON + (pattern.element.token("id") or f"pattern-{number + 1}")
        if name in self._program.entry_modes:
            name += f"-{number + 1}"
        mode = self._program.entry_modes[name] = Mode(name, pattern.element.location, on_no_match="deep-skip")
        self._program.modes.append(mode)
        attributes = _labels(pattern.element.attributes)
        for title in (*pattern.definition.parts("title"), *pattern.element.parts("title")):
            attributes["name"] = title.text
        self._outline["patterns"].append((name, attributes, pattern.documents is not None))
        for rule, parts in pattern.rules:
            self._add_rule(mode, rule, parts, number)
        if may_refuse_document(mode):
            # The built-in rule would go on to the document's children, which the walk reaches anyway.
            node = self._node(pattern.element)
            node.attributes["context"] = "/"
            self._add_template(mode, node)

    def _node(self, element: Element, query: str = "") -> Node:
        """The element as a Node. A query that is only a parameter takes that parameter's location."""
        node = self._reader.node(element, self._pattern.parameters)
        written = element.token(query)
        if written[:1] == "$" and (parameter := self._pattern.parameters.get(written[1:])):
            node.location = parameter.location
        return node

    def _add_template(self, mode: Mode, node: Node) -> Template:
        context = collapse_whitespace(node.attributes["context"])
        template, order = Template(None, node.location, match=context), len(mode.rules)
        pattern = self._scope.environment(node).pattern(node, "context")
        pattern.expression = without_leading_descent(pattern.expression, pattern.focus)
        mode.rules.append(Rule(template, pattern, context, Decimal(-order), True, 0, 0, order))
        self._program.templates.append(template)
        return template

    def _add_rule(self, mode: Mode, rule: Element, parts: list[Element], pattern_number: int) -> None:
        node, template = self._node(rule), self._add_template(mode, self._node(rule, "context"))
        environment = self._scope.environment(node).focused(template.focus)
        rules = self._outline["rules"]
        rules.append((pattern_number, {"context": node.attributes["context"], **_labels(node.attributes)}))
        firing = environment.call(node, "xslc:fire-rule", Literal(len(rules) - 1))
        bindings, environment = self._variables(parts, environment)
        assertions = [each for each in parts if each.kind in ("assert", "report")]
        body = sequence([self._assertion(each, node, environment) for each in assertions])
        for binding, probe in reversed(bindings):
            binding.body = body
            body = sequence([probe, binding])
        template.body = sequence([with_line_coverage(node, firing, environment), body]).at(node.location)

    def _variables(
        self, parts: list[Element], environment: Environment
    ) -> tuple[list[tuple[Let, Expr]], Environment]:
        """A Let with no body yet for each variable, with its probe. All are in scope in every assertion."""
        bindings = []
        # A rule that is extended twice brings its variables twice.
        for element in dict.fromkeys(each for each in parts if each.kind in ("let", "xslt")):
            node = self._reader.variable(element, self._pattern.parameters)
            if node.name in environment.variables:
                report_redefinition(node, "in this rule", self._unit)
            if not node.broken:
                declared = environment.declared_type(node)
                variable = Variable(node.name, declared or ANY_SEQUENCE)
                value = bound_value(node, environment, declared, "XTTE0570")
                probe = with_line_coverage(node, Sequence([]), environment)
                bindings.append((Let(variable, value, Sequence([]), location=node.location), probe))
                environment = environment.binding(node.name, variable)
        return bindings, environment

    def _assertion(self, element: Element, rule: Node, environment: Environment) -> Expr:
        node = self._node(element)
        test = environment.expression(self._node(element, "test"), "test")
        if element.kind == "assert":
            test = environment.call(node, "fn:not", test).at(test.location)
        attributes = {"test": node.attributes["test"], **_labels(node.attributes)}
        computed = {
            name: value
            for name in _LABELS
            if name in attributes and (value := _computed(node, name, environment))
        }
        references = self._references(element, node)
        entry: AssertionEntry = (
            element.kind,
            len(self._outline["rules"]) - 1,
            attributes,
            tuple(computed),
            tuple(reference for reference, _ in references),
        )
        self._outline["assertions"].append(entry)
        holder = next((each for each in (node, rule) if "subject" in each.attributes), None)
        subject = environment.context_item(node)
        if holder is not None:
            choices = Sequence([environment.expression(holder, "subject"), subject])
            subject = environment.call(holder, "fn:head", choices.at(holder.location))
        finding = environment.call(
            node,
            "xslc:add-finding",
            Literal(len(self._outline["assertions"]) - 1),
            subject,
            self._text(element, environment),
            *computed.values(),
            *(self._text(each, environment, is_covered=True) for _, each in references),
        )
        check = Choose([Branch(test, finding)], Sequence([])).at(node.location)
        return with_line_coverage(node, check, environment)

    def _references(self, element: Element, node: Node) -> list[tuple[Reference, Element]]:
        """The diagnostics and properties that an assertion names."""
        found: list[tuple[Reference, Element]] = []
        for kind, plural in _REFERENCES.items():
            known = self._reader.definitions[plural]
            for name in tokens(node.attributes.get(plural, "")):
                if name in known:
                    found.append(((kind, _labels(known[name].attributes)), known[name]))
                else:
                    report_missing(kind, name, known, element, self._unit.errors)
        return found

    def _text(self, element: Element, environment: Environment, is_covered: bool = False) -> Expr:
        """Lower a message to a string, or to an svrl:text element if it has markup."""
        node = self._reader.message(element, self._pattern.parameters)
        children = members(node)
        text: Expr
        if any(isinstance(each, Node) and each.kind != "value-of" for each in children):
            return lower_instruction(node, environment)
        pieces = [
            Literal(each)
            if isinstance(each, str)
            else simple_content(each, environment, each.static.compatible)
            for each in children
        ]
        if len(pieces) > 1:
            text = environment.call(node, "fn:concat", *pieces)
        else:
            text = pieces[0] if pieces else Literal("")
        return with_line_coverage(node, text, environment) if is_covered else text


def _labels(attributes: Attributes) -> Attributes:
    """The attributes that are copied into a report, which include any in a namespace."""
    return {
        name: value.strip(WHITESPACE)
        for name, value in attributes.items()
        if name in _LABELS or (name[0] == "{" and name not in (XML_BASE, XML_SPACE))
    }


def _computed(node: Node, name: str, environment: Environment) -> Expr | None:
    """The value of a label such as role="$level" or role="{$level}"."""
    text = node.attributes[name].strip(WHITESPACE)
    if text[:1] == "$" and (text[1:] in environment.variables or environment.globals.variable(text[1:])):
        text = f"{{{text}}}"
    return environment.value_template(node, text) if "{" in text else None
