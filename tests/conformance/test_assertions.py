"""Each assertion passes what it should, and nothing else."""

import pytest
from lxml import etree

from tests.conformance import assertions
from tests.conformance.assertions import Checker
from tests.conformance.catalog import Case
from tests.conformance.expressions import evaluate
from tests.conformance.outcomes import Outcome
from tests.conformance.verdicts import Status
from xslc_runtime.input.run_resources import Resources
from xslc_runtime.model.errors import DynamicError

PASSED, WRONG_CODE, FAILED = Status.PASSED, Status.WRONG_CODE, Status.FAILED


class Raising(Outcome):
    def __init__(self, error):
        self.error = error

    def items(self):
        raise self.error


def check(assertion, outcome):
    """The status, and the reasons for which Saxon could not judge."""
    element = etree.fromstring(f"<case><test/><result>{assertion}</result></case>", base_url=__file__)
    checker = Checker(Case("set", "case", element, None))
    return checker.check(checker.case.assertion, outcome).status, checker.unrefereed


def status(assertion, outcome):
    return check(assertion, outcome)[0]


@pytest.mark.parametrize(
    ("assertion", "right", "wrong"),
    [
        ("<assert-true/>", [True], [1]),
        ("<assert-false/>", [False], []),
        ("<assert-empty/>", [], [""]),
        ("<assert-count>2</assert-count>", [1, 2], [2]),
        ("<assert-eq>3</assert-eq>", [3.0], ["3"]),
        ("<assert-deep-eq>'a'</assert-deep-eq>", ["a"], ["a", "a"]),
        ("<assert-permutation>1, 1, 2</assert-permutation>", [1, 2, 1], [1, 2, 2]),
        ("<assert-type>xs:double+</assert-type>", [1.0], [1]),
        ("<assert>$result[2] = 'b'</assert>", ["a", "b"], ["b", "a"]),
        ("<serialization-matches flags='i'>^A$</serialization-matches>", ["a"], ["ab"]),
        ("<assert-string-value>1 b</assert-string-value>", [1, "b"], ["1b"]),
        ("<assert-serialization method='text'>a</assert-serialization>", ["a"], ["b"]),
        ("<not><assert-empty/></not>", [1], []),
        ("<any-of><assert-true/><assert-empty/></any-of>", [], [False]),
        ("<all-of><assert-count>1</assert-count><assert-true/></all-of>", [True], [False]),
    ],
)
def test_values(assertion, right, wrong):
    assert (status(assertion, Outcome(right)), status(assertion, Outcome(wrong))) == (PASSED, FAILED)


@pytest.mark.parametrize(
    ("actual", "expected"),
    [
        ("<p:a y='2' x='1' xmlns:p='u'><![CDATA[t]]></p:a>", PASSED),
        ("<p:a x='1' y='2' xmlns:p='u'>t </p:a>", FAILED),
        ("<p:a x='1' y='2' xmlns:p='u'>t<!--c--></p:a>", FAILED),
        ("<p:a x='1' y='2' xmlns:p='u' xmlns:extra='v'>t</p:a>", FAILED),
        ("<q:a x='1' y='2' xmlns:q='u'>t</q:a>", FAILED),
    ],
)
def test_xml_is_compared_in_canonical_form(actual, expected):
    assertion = "<assert-xml><![CDATA[<p:a xmlns:p='u' x='1' y='2'>t</p:a>]]></assert-xml>"
    assert status(assertion, Outcome([Resources().parse(actual, None)])) is expected


@pytest.mark.parametrize(
    ("assertion", "code", "expected"),
    [
        ("<error code='XTDE0555'/>", "XTDE0555", PASSED),
        ("<error code='Q{urn:e}mine'/>", "{urn:e}mine", PASSED),
        ("<error code='XTDE0555'/>", "XPTY0004", WRONG_CODE),
        ("<error code='*'/>", "XPTY0004", PASSED),
        ("<error code='*'/>", "XSLC0001", FAILED),
        ("<error code='XTTE1510'/>", "XTSE1650", FAILED),
        ("<not><assert-empty/></not>", "XPTY0004", FAILED),
    ],
)
def test_errors(assertion, code, expected):
    assert status(assertion, Raising(DynamicError(code, "cause"))) is expected


def test_a_crash_satisfies_no_assertion():
    with pytest.raises(KeyError):
        status("<any-of><error code='*'/><assert-empty/></any-of>", Raising(KeyError()))


@pytest.mark.parametrize(
    ("expression", "test"),
    [
        ("-0e0, 1e-7, 1 div 0e0", "string-join($result, ' ') = '-0 1.0E-7 INF'"),
        ("xs:float('0.1')", "$result instance of xs:float and $result eq xs:float('0.1')"),
        ("xs:byte(3), 2.0", "$result[1] instance of xs:byte and not($result[2] instance of xs:integer)"),
        ("QName('urn:u', 'p:a')", "prefix-from-QName(.) = 'p' and namespace-uri-from-QName(.) = 'urn:u'"),
        ("xs:date('2020-02-29+01:00')", "string(timezone-from-date(.)) = 'PT1H'"),
        ("map { 1: [(), ('a', 'b')] }", "deep-equal($result, map { 1: [(), ('a', 'b')] })"),
        ("parse-xml('<a><b c=\"1\"/>t<?p d?></a>')//(b, @c)", "$result[2]/.. is $result[1]"),
        ("parse-xml('<a>t<!--c--><?p d?></a>')/a/node()[3]", "name() = 'p' and preceding::comment() = 'c'"),
        ('parse-xml(\'<a xmlns="u"><b xmlns=""/></a>\')', "count(/*:a/b/namespace::*) = 1"),
        ("parse-xml('<a xmlns:p=\"u\"/>')/a/namespace::p", "name() = 'p' and . = 'u' and parent::a"),
    ],
)
def test_saxon_judges_a_faithful_copy_of_the_result(expression, test, monkeypatch):
    pytest.importorskip("saxonche")
    outcome = Outcome(evaluate(expression, {}))
    monkeypatch.delattr(assertions, "evaluate")
    assert check(f"<assert>{test}</assert>", outcome) == (PASSED, [])
    assert check(f"<assert>not({test})</assert>", outcome) == (FAILED, [])


@pytest.mark.parametrize(("value", "expected"), [(1, PASSED), (2, FAILED)])
def test_what_saxon_cannot_judge_is_recorded(value, expected):
    outcome = Outcome(evaluate("abs#1", {}))
    reasons = ["a function cannot be handed to Saxon"]
    assert check(f"<assert>$result(-1) = {value}</assert>", outcome) == (expected, reasons)
