"""The elements of XSLT 3.0, with their attributes and content, as data.

An attribute is written `name=type`, or `name!=type` if it is required. A type is a list of keywords and
of these, which the grammar checks: <boolean> <decimal> <integer> <integers> <char> <ncname> <nmtoken>
<qname>, and <name> (a QName outside the reserved namespaces). It is in braces for a value template. An
attribute with no type holds text that is checked where it is used.

Content is a regular expression over the children's names, in which `@` is a member of a sequence
constructor and `#` is text.
"""

from __future__ import annotations

import re
from functools import cached_property
from typing import NamedTuple

from xslc_runtime.model.values.atomic import XSLT_NAMESPACE

XSLT = f"{{{XSLT_NAMESPACE}}}"
ORIGINAL = XSLT + "original"
INITIAL_TEMPLATE = XSLT + "initial-template"

RESERVED_NAMESPACES = frozenset(
    [
        XSLT_NAMESPACE,
        "http://www.w3.org/2005/xpath-functions",
        "http://www.w3.org/2005/xpath-functions/math",
        "http://www.w3.org/2005/xpath-functions/map",
        "http://www.w3.org/2005/xpath-functions/array",
        "http://www.w3.org/XML/1998/namespace",
        "http://www.w3.org/2001/XMLSchema",
        "http://www.w3.org/2001/XMLSchema-instance",
        "http://www.w3.org/2005/xqt-errors",
        "http://www.w3.org/2000/xmlns/",
    ]
)

# Allowed on every XSLT element, and in the XSLT namespace on any other.
STANDARD_ATTRIBUTES = frozenset(
    [
        "default-collation",
        "default-mode",
        "default-validation",
        "exclude-result-prefixes",
        "expand-text",
        "extension-element-prefixes",
        "use-when",
        "version",
        "xpath-default-namespace",
    ]
)

CONSTRUCTOR = "@*"
_TOKEN = re.compile(r"[a-z][a-z-]*|[@#]")


class AttributeType(NamedTuple):
    choices: tuple[str, ...]
    is_template: bool


class ElementSyntax:
    """`role` is "declaration", "instruction", "both" or "part".

    `exclusive` is the error for having both a select attribute and content.
    """

    def __init__(self, role: str, attributes: str = "", content: str = "", exclusive: str = "") -> None:
        self.is_declaration = role in ("declaration", "both")
        self.is_instruction = role in ("instruction", "both")
        self.content = content
        self.exclusive = exclusive
        self.children = frozenset(_TOKEN.findall(content))
        self.attributes: dict[str, AttributeType] = {}
        self.required: list[str] = []
        for entry in attributes.split():
            name, _, kind = entry.partition("=")
            if name.endswith("!"):
                name = name[:-1]
                self.required.append(name)
            choices = tuple(kind.strip("{}").split("|")) if kind else ()
            self.attributes[name] = AttributeType(choices, kind.startswith("{"))

    @cached_property
    def model(self) -> re.Pattern[str]:
        """Matches the children's names, each followed by a comma."""
        return re.compile(_TOKEN.sub(r"(?:\g<0>,)", self.content).replace(" ", ""))


def _templates(attributes: str) -> str:
    return re.sub(r"=(\S+)", r"={\1}", attributes)


_VISIBILITY = "visibility=public|private|final|abstract"
_VALIDATION = "type validation=strict|lax|preserve|strip"
_MODULE = "id version! input-type-annotations=preserve|strip|unspecified"
_COMPONENTS = "component!=template|function|attribute-set|variable|mode|* names!"
_CONTEXT_ITEM = "as use=required|optional|absent"
_KEY_ORDER = (
    "select lang collation order={ascending|descending} case-order={upper-first|lower-first}"
    " data-type={text|number|<qname>}"
)
_SERIALIZATION = (
    "method allow-duplicate-names=<boolean> build-tree=<boolean> byte-order-mark=<boolean>"
    " cdata-section-elements doctype-public doctype-system encoding escape-uri-attributes=<boolean>"
    " html-version=<decimal> include-content-type=<boolean> indent=<boolean> item-separator"
    " json-node-output-method media-type normalization-form=<nmtoken> omit-xml-declaration=<boolean>"
    " parameter-document standalone=<boolean>|omit suppress-indentation undeclare-prefixes=<boolean>"
    " use-character-maps"
)

ELEMENTS = {
    "package": ElementSyntax("part", f"{_MODULE} name package-version declared-modes=<boolean>"),
    "stylesheet": ElementSyntax("part", _MODULE),
    "transform": ElementSyntax("part", _MODULE),
    "use-package": ElementSyntax("declaration", "name! package-version", "(accept|override)*"),
    "expose": ElementSyntax("part", f"{_COMPONENTS} visibility!=public|private|final|abstract"),
    "accept": ElementSyntax("part", f"{_COMPONENTS} visibility!=public|private|final|abstract|hidden"),
    "override": ElementSyntax("part", "", "(template|function|variable|param|attribute-set)*"),
    "include": ElementSyntax("declaration", "href!"),
    "import": ElementSyntax("declaration", "href!"),
    "import-schema": ElementSyntax("declaration", "namespace schema-location", CONSTRUCTOR),
    "strip-space": ElementSyntax("declaration", "elements!"),
    "preserve-space": ElementSyntax("declaration", "elements!"),
    "decimal-format": ElementSyntax(
        "declaration",
        "name=<name> decimal-separator=<char> grouping-separator=<char> infinity minus-sign=<char>"
        " exponent-separator=<char> NaN percent=<char> per-mille=<char> zero-digit=<char> digit=<char>"
        " pattern-separator=<char>",
    ),
    "template": ElementSyntax(
        "declaration", f"match name=<name> priority mode as {_VISIBILITY}", "context-item? param* @*"
    ),
    "mode": ElementSyntax(
        "declaration",
        "name=<name> streamable=<boolean> use-accumulators on-multiple-match=use-last|fail"
        " on-no-match=deep-copy|shallow-copy|deep-skip|shallow-skip|text-only-copy|fail"
        " warning-on-no-match=<boolean> warning-on-multiple-match=<boolean>"
        " typed=<boolean>|strict|lax|unspecified visibility=public|private|final",
    ),
    "context-item": ElementSyntax("part", _CONTEXT_ITEM),
    "global-context-item": ElementSyntax("declaration", _CONTEXT_ITEM),
    "variable": ElementSyntax(
        "both", f"name!=<name> select as static=<boolean> {_VISIBILITY}", CONSTRUCTOR, "XTSE0620"
    ),
    "param": ElementSyntax(
        "declaration",
        "name!=<name> select as required=<boolean> tunnel=<boolean> static=<boolean>",
        CONSTRUCTOR,
        "XTSE0620",
    ),
    "with-param": ElementSyntax("part", "name!=<qname> select as tunnel=<boolean>", CONSTRUCTOR, "XTSE0620"),
    "attribute-set": ElementSyntax(
        "declaration", f"name!=<name> use-attribute-sets {_VISIBILITY} streamable=<boolean>", "attribute*"
    ),
    "function": ElementSyntax(
        "declaration",
        f"name!=<name> as {_VISIBILITY} override-extension-function=<boolean> override=<boolean>"
        " streamability=unclassified|absorbing|inspection|filter|shallow-descent|deep-descent|ascent|<qname>"
        " new-each-time=<boolean>|maybe cache=<boolean>",
        "param* @*",
    ),
    "namespace-alias": ElementSyntax(
        "declaration", "stylesheet-prefix!=#default|<ncname> result-prefix!=#default|<ncname>"
    ),
    "accumulator": ElementSyntax(
        "declaration", "name!=<name> initial-value! as streamable=<boolean>", "accumulator-rule+"
    ),
    "accumulator-rule": ElementSyntax("part", "match! phase=start|end select", CONSTRUCTOR, "XTSE0010"),
    "key": ElementSyntax("declaration", "name!=<name> match! use composite=<boolean> collation", CONSTRUCTOR),
    "output": ElementSyntax("declaration", f"name=<name> version=<nmtoken> {_SERIALIZATION}"),
    "character-map": ElementSyntax("declaration", "name!=<name> use-character-maps", "output-character*"),
    "output-character": ElementSyntax("part", "character!=<char> string!"),
    "apply-templates": ElementSyntax("instruction", "select mode separator", "(sort|with-param)*"),
    "apply-imports": ElementSyntax("instruction", "", "with-param*"),
    "next-match": ElementSyntax("instruction", "", "(with-param|fallback)*"),
    "call-template": ElementSyntax("instruction", "name!=<qname>", "with-param*"),
    "evaluate": ElementSyntax(
        "instruction",
        "xpath! as base-uri with-params context-item namespace-context schema-aware={<boolean>}",
        "(with-param|fallback)*",
    ),
    "for-each": ElementSyntax("instruction", "select!", "sort* @*"),
    "iterate": ElementSyntax("instruction", "select!", "param* on-completion? @*"),
    "next-iteration": ElementSyntax("instruction", "", "with-param*"),
    "break": ElementSyntax("instruction", "select", CONSTRUCTOR, "XTSE3125"),
    "on-completion": ElementSyntax("part", "select", CONSTRUCTOR, "XTSE3125"),
    "if": ElementSyntax("instruction", "test!", CONSTRUCTOR),
    "choose": ElementSyntax("instruction", "", "when+ otherwise?"),
    "when": ElementSyntax("part", "test!", CONSTRUCTOR),
    "otherwise": ElementSyntax("part", "", CONSTRUCTOR),
    "try": ElementSyntax(
        "instruction", "select rollback-output=<boolean>", "(@|fallback)* catch (catch|fallback)*", "XTSE3140"
    ),
    "catch": ElementSyntax("part", "errors select", CONSTRUCTOR, "XTSE3150"),
    "element": ElementSyntax(
        "instruction",
        f"name! namespace inherit-namespaces=<boolean> use-attribute-sets {_VALIDATION}",
        CONSTRUCTOR,
    ),
    "attribute": ElementSyntax(
        "instruction", f"name! namespace select separator {_VALIDATION}", CONSTRUCTOR, "XTSE0840"
    ),
    "text": ElementSyntax("instruction", "disable-output-escaping=<boolean>", "#*"),
    "value-of": ElementSyntax(
        "instruction", "select separator disable-output-escaping=<boolean>", CONSTRUCTOR, "XTSE0870"
    ),
    "document": ElementSyntax("instruction", _VALIDATION, CONSTRUCTOR),
    "processing-instruction": ElementSyntax("instruction", "name! select", CONSTRUCTOR, "XTSE0880"),
    "namespace": ElementSyntax("instruction", "name! select", CONSTRUCTOR, "XTSE0910"),
    "comment": ElementSyntax("instruction", "select", CONSTRUCTOR, "XTSE0940"),
    "copy": ElementSyntax(
        "instruction",
        f"select copy-namespaces=<boolean> inherit-namespaces=<boolean> use-attribute-sets {_VALIDATION}",
        CONSTRUCTOR,
    ),
    "copy-of": ElementSyntax(
        "instruction", f"select! copy-accumulators=<boolean> copy-namespaces=<boolean> {_VALIDATION}"
    ),
    "sequence": ElementSyntax("instruction", "select", CONSTRUCTOR, "XTSE3185"),
    "where-populated": ElementSyntax("instruction", "", CONSTRUCTOR),
    "on-empty": ElementSyntax("instruction", "select", CONSTRUCTOR, "XTSE3185"),
    "on-non-empty": ElementSyntax("instruction", "select", CONSTRUCTOR, "XTSE3185"),
    "number": ElementSyntax(
        "instruction",
        "value select level=single|multiple|any count from format lang ordinal start-at={<integers>}"
        " letter-value={alphabetic|traditional} grouping-separator grouping-size={<integer>}",
    ),
    "sort": ElementSyntax("part", f"{_KEY_ORDER} stable={{<boolean>}}", CONSTRUCTOR, "XTSE1015"),
    "perform-sort": ElementSyntax("instruction", "select", "sort+ @*", "XTSE1040"),
    "for-each-group": ElementSyntax(
        "instruction",
        "select! group-by group-adjacent group-starting-with group-ending-with composite=<boolean> collation",
        "sort* @*",
    ),
    "merge": ElementSyntax("instruction", "", "merge-source+ merge-action fallback*"),
    "merge-source": ElementSyntax(
        "part",
        "name=<ncname> for-each-item for-each-source select! streamable=<boolean> use-accumulators"
        f" sort-before-merge=<boolean> {_VALIDATION}",
        "merge-key+",
    ),
    "merge-key": ElementSyntax("part", _KEY_ORDER, CONSTRUCTOR, "XTSE3200"),
    "merge-action": ElementSyntax("part", "", CONSTRUCTOR),
    "fork": ElementSyntax("instruction", "", "(sequence|fallback)* | fallback* for-each-group fallback*"),
    "analyze-string": ElementSyntax(
        "instruction", "select! regex! flags", "matching-substring? non-matching-substring? fallback*"
    ),
    "matching-substring": ElementSyntax("part", "", CONSTRUCTOR),
    "non-matching-substring": ElementSyntax("part", "", CONSTRUCTOR),
    "source-document": ElementSyntax(
        "instruction", f"href! streamable=<boolean> use-accumulators {_VALIDATION}", CONSTRUCTOR
    ),
    "map": ElementSyntax("instruction", "", CONSTRUCTOR),
    "map-entry": ElementSyntax("instruction", "key! select", CONSTRUCTOR, "XTSE3280"),
    "message": ElementSyntax("instruction", "select terminate={<boolean>} error-code", CONSTRUCTOR),
    "assert": ElementSyntax("instruction", "test! select error-code", CONSTRUCTOR),
    "fallback": ElementSyntax("instruction", "", CONSTRUCTOR),
    "result-document": ElementSyntax(
        "instruction",
        f"format href {_VALIDATION} " + _templates(f"output-version=<nmtoken> {_SERIALIZATION}"),
        CONSTRUCTOR,
    ),
}

# The attributes in the XSLT namespace that a literal result element may have, besides the standard ones.
LITERAL_ELEMENT = ElementSyntax(
    "instruction", f"inherit-namespaces=<boolean> use-attribute-sets {_VALIDATION}", CONSTRUCTOR
)
