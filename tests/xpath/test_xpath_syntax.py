"""The XPath parser: what it builds, what it refuses, and that no text makes it crash."""

import random
from decimal import Decimal

import pytest

from xslc.ir.base import Focus, Variable
from xslc.ir.expressions import Call, Literal, Reference, Step
from xslc.ir.library import PREFIXES
from xslc.ir.program import NOWHERE, Package, Static
from xslc.xpath import parse_alternatives, parse_expression, parse_sequence_type, parse_value_template
from xslc.xpath.scope import Scope
from xslc_runtime.model.errors import StaticError
from xslc_runtime.model.values.type_parser import sequence_type


class NoDeclarations:
    def variable(self, name):
        return None

    def variable_names(self):
        return ()

    def function(self, name, arity):
        return None

    def require_extension(self, name, arity, location):
        return False


def scope(host="xpath"):
    namespaces = {**PREFIXES, "xs": "http://www.w3.org/2001/XMLSchema", "p": "urn:p"}
    variables = {name: Variable(name) for name in ("m", "total")}
    return Scope(Static(Package(), None, namespaces), NoDeclarations(), host, variables, Focus())


def shape(node):
    """An IR tree in prefix notation."""
    if isinstance(node, Literal):
        return repr(node.value)
    if isinstance(node, Reference):
        return repr(node.variable)
    if isinstance(node, Step):
        return f"{node.axis}::{node.test.local or '*'}" + "".join(map(shape, node.predicates))
    head = node.function.name if isinstance(node, Call) else getattr(node, "operator", type(node).__name__)
    return f"({' '.join([head, *map(shape, node.children())])})"


def refusal(text, parse=parse_expression, host="xpath"):
    with pytest.raises(StaticError) as caught:
        parse(text, scope(host), NOWHERE)
    return caught.value


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * 3", "(+ 1 (* 2 3))"),
        ("8 - 4 - 2", "(- (- 8 4) 2)"),
        ("1 or 2 and 3 or 4", "(or 1 (and 2 3) 4)"),
        ("1 || 2 to 3", "(fn:concat 1 (Range 2 3))"),
        ("-1 => abs()", "(fn:abs (- 1))"),
        ("--1", "(+ 1)"),
        ("div div div", "(div child::div child::div)"),
        ("* * *", "(* child::* child::*)"),
        ("a-b -c", "(- child::a-b child::c)"),
        ("if/for", "(Path child::if child::for)"),
        ("1 (: don't (: nest :) :) + (: won't :) 2", "(+ 1 2)"),
        ("'a''b'", '"a\'b"'),
        ("1.50", "Decimal('1.50')"),
        ("15e-1", "1.5"),
        ("$m?a/b", "(Path (Lookup $m 'a') child::b)"),
        ("map{$m?a:b}", "(MapConstructor (Lookup $m 'a') child::b)"),
        ("@a[1]", "attribute::a(Predicate 1)"),
        ("(@a)[1]", "(Filter attribute::a (Predicate 1))"),
        ("a | b except c", "(union child::a (except child::b child::c))"),
        ("string-length()", "(fn:string-length (fn:string $item))"),
    ],
)
def test_structure(text, expected):
    # Twice, since tokens are kept between parses.
    assert [shape(parse_expression(text, scope(), NOWHERE)) for _ in range(2)] == [expected] * 2


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("", "XPST0003"),
        ("1 = 2 = 3", "XPST0003"),
        ("7div 2", "XPST0003"),
        ("'open", "XPST0003"),
        ("1 (: open", "XPST0003"),
        ("/ * 2", "XPST0003"),
        ("sideways::a", "XPST0003"),
        ("item()", "XPST0003"),
        ("$missing +", "XPST0003"),
        ("$missing", "XPST0008"),
        ("(let $v := 1 return $v), $v", "XPST0008"),
        ("count(1, 2)", "XPST0017"),
        ("current()", "XPST0017"),
        ("1 instance of xs:whole", "XPST0051"),
        ("1 cast as xs:anyAtomicType", "XPST0080"),
        ("q:a", "XPST0081"),
        ("function($a, $a) { 1 }", "XQST0039"),
    ],
)
def test_refused(text, code):
    assert refusal(text).code == code


@pytest.mark.parametrize(
    ("text", "faulty", "hint"),
    [
        ("1 + $totl", "$totl", "$total"),
        ("$total-1", "$total-1", "subtract"),
        ("2 * conut(a)", "conut(a)", "count()"),
        ("a == b", "=", '"="'),
        ("if (a) then b", "", "else ()"),
    ],
)
def test_errors_point_at_the_fault(text, faulty, hint):
    error = refusal(text)
    assert error.expression[slice(*error.span)] == faulty
    assert hint in error.hint


@pytest.mark.parametrize(
    ("pattern", "priorities"),
    [
        ("/", ["-0.5"]),
        ("a | p:* | * | a/b", ["0", "-0.25", "-0.5", "0.5"]),
        ("(@a | (*:b))", ["0", "-0.25"]),
        ("a[1]", ["0.5"]),
        ("a except b/c", ["0"]),
        ("processing-instruction(a) | comment()", ["0", "-0.5"]),
        ("element(a, xs:untyped) | element(*, xs:untyped)", ["0.25", "0"]),
        ("document-node(element(a))", ["0"]),
        (".", ["-1"]),
        (".[1]", ["1"]),
    ],
)
def test_default_priorities(pattern, priorities):
    alternatives = parse_alternatives(pattern, scope("xslt"), NOWHERE)
    assert [priority for _, _, priority in alternatives] == list(map(Decimal, priorities))


@pytest.mark.parametrize("pattern", ["..", "parent::a", "1", "a + b", "count(a)", "id(@a)", ". | a", "a,b"])
def test_expressions_that_are_no_patterns(pattern):
    assert refusal(pattern, parse_alternatives, "xslt").code == "XTSE0340"


def test_value_templates():
    assert shape(parse_value_template("{{a}}{}{(: } :)}", scope(), NOWHERE)) == "'{a}'"
    assert (
        shape(parse_value_template("a{'}'}", scope(), NOWHERE)) == "(fn:concat 'a' (SimpleContent '}' ' '))"
    )
    assert refusal("a{1", parse_value_template).code == "XTSE0350"
    assert refusal("a}", parse_value_template).code == "XTSE0370"


@pytest.mark.parametrize(
    "text",
    [
        "empty-sequence()",
        "element(p:a)*",
        "document-node(element(a))?",
        "map(xs:string, array(xs:date+))",
        "(function(item()) as xs:int)+",
        "function(item()) as xs:int+",
    ],
)
def test_the_runtime_reads_back_a_written_type(text):
    parsed = parse_sequence_type(text, scope(), NOWHERE)
    assert sequence_type(str(parsed)) == parsed


def test_any_text_gives_a_tree_or_a_static_error():
    words = "1 'a' $m a p:* * . .. / // @ ( ) ( ) [ ] { } , ? : # ! | - => map if then else for in count é"
    vocabulary, chance, trees = words.split(), random.Random(7), 0
    for _ in range(4000):
        text = chance.choice(["", " "]).join(chance.choices(vocabulary, k=chance.randint(1, 6)))
        try:
            nodes = list(parse_expression(text, scope(), NOWHERE).walk())
        except StaticError as error:
            assert 0 <= error.span[0] <= error.span[1] <= len(text), text
        else:
            assert len(set(map(id, nodes))) == len(nodes), text
            trees += 1
    assert trees > 100
