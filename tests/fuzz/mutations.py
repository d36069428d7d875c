"""Mutations that keep enough of the syntax for an input to get past the parser."""

import re
from copy import deepcopy
from functools import cache

from lxml import etree

from xslc.ir.library import declarations
from xslc.stylesheet.syntax import ELEMENTS, STANDARD_ATTRIBUTES, XSLT

_TOKEN = re.compile(r"""'[^']*'|"[^"]*"|\$?[\w.-]+(?::[\w.-]+)?|\s+|::|:=|=>|//|[!<>]=|\|\||.""", re.DOTALL)
_VALUES = """() . .. / @* * //a text() node() 0 -1 1.5 1e308 -0e0 99999999999999999999999 '' 'a' '%' (1,'a')
    $n $s [] [1,(2,3)] map{} map{1:2} true() last() position() current() concat#2 function($x){$x}
    xs:double('NaN') xs:float('INF') xs:date('2000-02-29') xs:dayTimeDuration('PT0S') xs:duration('P1Y')
    xs:QName('p:a') xs:untypedAtomic('1') xs:anyURI('a') xs:hexBinary('00') namespace::* error()"""
_SYNTAX = """( ) [ ] { } , ? ! | || / // = != < << + - * # => := :: (: :) Q{} div idiv mod to eq lt is and or
    union except intersect if then else for let in return some satisfies ancestor:: preceding:: self::"""
_TYPES = """xs:integer xs:string? xs:double* xs:decimal+ xs:boolean xs:QName xs:NOTATION xs:error item()*
    node() element(a) attribute()? document-node(element(*)) map(*) array(xs:int) function(*)
    empty-sequence() xs:anyAtomicType xs:numeric xs:NMTOKENS"""
_WORDS = """yes no #all #default #current #unnamed p:a a * Q{}a {.} {1} { 1.0 2.0 3.0 -1 1e9 xml xmlns html
    text json utf-16 xsl:original xsl:initial-template % //["""


@cache
def _function_names():
    return sorted(name for name in declarations() if name.startswith(("fn:", "map:", "array:", "math:")))


def _operand(random, depth=2):
    if not depth or random.random() < 0.5:
        return random.choice(_VALUES.split())
    name = random.choice(_function_names())
    count = len(random.choice(declarations()[name]).parameters) - (random.random() < 0.3)
    return f"{name}({', '.join(_operand(random, depth - 1) for _ in range(count))})"


def mutate_expression(text, random):
    tokens = _TOKEN.findall(text) or [""]
    place, choice = random.randrange(len(tokens)), random.randrange(8)
    operands = [index for index, token in enumerate(tokens) if token[:1] in "$'\"0123456789."]
    if choice < 3:
        tokens[random.choice(operands or [place])] = _operand(random)
    elif choice == 3:
        tokens[place : place + random.randrange(2)] = [" ", random.choice(_SYNTAX.split()), " "]
    elif choice == 4:
        del tokens[place : place + random.randint(1, 4)]
    elif choice == 5:
        operator = random.choice(["instance of", "treat as", "cast as", "castable as"])
        return f"({text}) {operator} {random.choice(_TYPES.split())}"
    elif choice == 6:
        return f"({text}) {random.choice(['/', '!', '=', 'lt', '+', 'idiv', '|', ','])} {_operand(random)}"
    else:
        return f"{text}[{_operand(random)}]"
    return "".join(tokens)


def _attribute_value(name, elements, random):
    if random.random() < 0.4:
        return random.choice(random.choice(elements).values() or [""])
    if name in ("select", "test", "use", "value", "key", "xpath", "use-when") or name.startswith("group-"):
        return _operand(random)
    return random.choice((_TYPES if name == "as" else _WORDS).split())


def mutate_stylesheet(text, random):
    """Raises XMLSyntaxError for what is not well-formed."""
    root = etree.fromstring(text.encode(), etree.XMLParser(resolve_entities=False))
    elements = list(root.iter(etree.Element))
    element, other, choice = random.choice(elements), random.choice(elements), random.randrange(9)
    if choice < 3 and element.attrib:
        name = random.choice(element.keys())
        if choice == 0:
            element.set(name, _attribute_value(name, elements, random))
        else:
            element.set(name, mutate_expression(element.get(name), random))
    elif choice == 3 and element is not root:
        element.getparent().remove(element)
    elif choice == 4:
        element.insert(random.randint(0, len(element)), deepcopy(other))
    elif choice == 5 and element.attrib:
        del element.attrib[random.choice(element.keys())]
    elif choice == 6:
        syntax = ELEMENTS.get(etree.QName(element).localname)
        name = random.choice(
            sorted(syntax.attributes if syntax and syntax.attributes else STANDARD_ATTRIBUTES)
        )
        element.set(name, _attribute_value(name, elements, random))
    else:
        kind = random.choice(sorted(ELEMENTS))
        added = etree.Element(XSLT + kind)
        for name in sorted(ELEMENTS[kind].attributes):
            if name in ELEMENTS[kind].required or (name == "select" and random.random() < 0.5):
                added.set(name, _attribute_value(name, elements, random))
        if choice == 7:
            added.extend(list(element))
        element.append(added)
    return etree.tostring(root, encoding="unicode")
