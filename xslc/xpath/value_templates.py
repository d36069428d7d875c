"""Attribute and text value templates (XSLT 5.6)."""

from __future__ import annotations

import re

from xslc.ir.base import Expr, Location
from xslc.ir.expressions import Literal
from xslc.ir.instructions import SimpleContent
from xslc.ir.library import call
from xslc.xpath.cursor import static_error
from xslc.xpath.lexer import END, tokenize
from xslc.xpath.parser import Parser
from xslc.xpath.scope import Scope

_BRACKET = re.compile(r"\{\{|\}\}|[{}]")


def parse_value_template(text: str, scope: Scope, location: Location, text_template: bool = False) -> Expr:
    """Parse a value template into an expression that gives the template's effective value, one xs:string."""
    first_only = scope.static.compatible and not text_template
    parts: list[Expr] = []
    fixed = ""
    position = 0
    while bracket := _BRACKET.search(text, position):
        fixed += text[position : bracket.start()]
        position = bracket.end()
        if len(bracket[0]) == 2:
            fixed += bracket[0][0]
            continue
        place = Location(location.uri, location.line, text, *bracket.span())
        if bracket[0] == "}":
            raise static_error("XTSE0370", 'this "}" closes no expression', place, 'write "}}" for a bracket')
        kinds, _, offsets = tokens = tokenize(text, position, enclosed=True)
        if offsets[-1] == len(text):
            raise static_error("XTSE0350", 'this "{" is never closed', place, 'write "{{" for a bracket')
        position = offsets[-1] + 1
        if kinds[0] == END:
            continue
        if fixed:
            parts.append(Literal(fixed))
            fixed = ""
        parser = Parser(text, scope, location, tokens)
        content = parser.parse_all(parser.expression)
        parts.append(SimpleContent(content, Literal(" "), first_only, location=parser.since(0)))
    fixed += text[position:]
    if fixed or not parts:
        parts.append(Literal(fixed, location=location))
    return parts[0] if len(parts) == 1 else call("fn:concat", parts, scope.static).at(location)
