"""XPath 3.1 expressions, patterns, value templates and sequence types, parsed straight into IR."""

from xslc.xpath.parser import parse_expression, parse_sequence_type
from xslc.xpath.patterns import parse_alternatives, parse_pattern
from xslc.xpath.value_templates import parse_value_template

__all__ = [
    "parse_alternatives",
    "parse_expression",
    "parse_pattern",
    "parse_sequence_type",
    "parse_value_template",
]
