"""Naming what a stylesheet asks for and xslc lacks: Saxon's extension attributes, and XSLT and XPath 4.0.

XSLT has a processor ignore most of these, which would give wrong output with no sign of why.
"""

from __future__ import annotations

import re

from xslc_runtime.model.errors import StaticError
from xslc_runtime.model.tags import split_name
from xslc_runtime.output.parameters import SAXON_NAMESPACE

NOT_4_0 = "xslc implements XSLT 3.0 and XPath 3.1, not 4.0"

# These ask Saxon for speed or for diagnostics, and the result is the same without them.
_HARMLESS = "allow-all-built-in-types asynchronous explain memo-function read-once threads time trace"
_SAXON_6_CHAIN = "{http://icl.com/saxon}next-in-chain"

# What follows is from the drafts, which still change. It serves only to word errors that are raised anyway.
_ELEMENTS = "array array-member item-type note package-location record record-type select switch"
_FUNCTIONS = """all-different all-equal atomic-equal build-uri chain char characters civil-timezone collation
    collation-available contains-subsequence csv-doc csv-to-arrays csv-to-xml decode-from-uri
    distinct-ordered-nodes divide-decimals do-until duplicate-values element-to-map ends-with-subsequence
    every expanded-QName foot function-annotations function-identity graphemes hash highest html-doc identity
    in-scope-namespaces index-where insert-separator intersperse invisible-xml is-NaN items-at lowest message
    op parse-csv parse-html parse-integer parse-QName parse-uri partial-apply partition replicate scan-left
    scan-right seconds siblings slice some sort-by sort-with starts-with-subsequence subsequence-where
    take-while transitive-closure trunk type-of unix-dateTime unparsed-binary void while-do
    map:build map:empty map:entries map:filter map:items map:keys-where map:of-pairs map:pair map:pairs
    array:build array:empty array:foot array:index-of array:index-where array:items array:members
    array:of-members array:slice array:sort-by array:split array:trunk math:cosh math:e math:sinh math:tanh"""
# Each is sought where the parser stopped, which "^" stands for.
_SYNTAX = {
    "the operator otherwise": r"^otherwise\b",
    "the mapping arrow =!>": r"=^!>",
    "the pipeline operator ->": r"-^>",
    "a string template": r"^`",
    "the keyword fn": r"\bfn\s*(\([^{]*\)\s*)?(^\{|^as\b|\([^)]*^as\b)",
    "a focus function": r"\bfunction\s*^\{",
    "an if with braces": r"\bif\s*\(.*\)\s*^\{",
    "a map constructor without the word map": r"^\{",
    "for member, key or value": r"\bfor\s+^(member|key|value)\b",
    "a positional variable": r"\$\S+\s+^at\b",
    "a type in for, let, some or every": r"\$\S+\s+^as\b",
    "for or let without return between them": r"^(for|let)\s+\$",
    "a keyword argument": r"[(,]\s*[\w:.-]+\s*^:=",
    "a number with 0x, 0b or _": r"^(0[xb]\w|[0-9.]+_)",
    "this sign as an operator": "^[\xd7\xf7]",
    "a choice of node tests": r"(::|@)\s*^\(",
    "a record or enumeration type": r"^(record|enum)\s*\(",
    "a choice of item types": r"(\A|\b(of|as)\s*)^\(.*\|",
    "this axis": r"^(following|preceding)(-sibling)?-or-self\b",
    "a deep or filtering lookup": r"\?\s*^[?[]",
    "a QName literal": r"^#\w",
}
# Marks that place in the text. XML cannot hold it.
_HERE = "\0"


def is_saxon_attribute(name: str) -> bool:
    """Whether it is an extension attribute with which Saxon may give another result."""
    uri, local = split_name(name)
    return name == _SAXON_6_CHAIN or (uri == SAXON_NAMESPACE and local not in _HARMLESS.split())


def explain_4_0(error: StaticError, is_later_version: bool) -> None:
    """Give a hint to an error that comes of using 4.0, or that may in a stylesheet of a later version."""
    if construct := _construct(error):
        error.hint = f"{construct} is from the drafts of version 4.0; {NOT_4_0}"
    elif is_later_version and error.code in ("XPST0003", "XPST0017", "XTSE0010", "XTSE0020", "XTSE0260"):
        error.hint = error.hint or NOT_4_0


def _construct(error: StaticError) -> str | None:
    if error.code == "XTSE0010":
        word = error.message.partition(" ")[0]
        return word if word.removeprefix("xsl:") in _ELEMENTS.split() else None
    if error.expression is None or error.span is None:
        return None
    before, after = error.expression[: error.span[0]], error.expression[error.span[0] :]
    if error.code == "XPST0017":
        name = re.split(r"[\s(#]", after, maxsplit=1)[0].removeprefix("fn:")
        return f"{name}()" if name in _FUNCTIONS.split() else None
    if error.code not in ("XPST0003", "XTSE0340"):
        return None
    text = before[-200:] + _HERE + after[:200]
    # A "^" that negates a character class follows a bracket.
    patterns = {name: re.sub(r"(?<!\[)\^", _HERE, pattern) for name, pattern in _SYNTAX.items()}
    return next((name for name, pattern in patterns.items() if re.search(pattern, text, re.DOTALL)), None)
