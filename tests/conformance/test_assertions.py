"""Each assertion passes what it should, and nothing else."""

import pytest
from lxml import etree

from tests.conformance.assertions import Checker
from tests.conformance.catalog import Case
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


def status(assertion, outcome):
    case = Case("set", "case", etree.fromstring(f"<case><test/><result>{assertion}</result></case>"), None)
    return Checker(case).check(case.assertion, outcome).status


@pytest.mark.parametrize(
    ("assertion", "right", "wrong"),
    [
        ("<assert-true/>", [True], [1]),
        ("<assert-false/>", [False], []),
        ("<assert-empty/>", [], [""]),
        ("<assert-count>2</assert-count>", [1, 2], [2]),
        ("<assert-eq>3</assert-eq>", [3.0], ["3"]),
        ("<assert-deep-eq>'a'</assert-deep-eq>", ["a"], ["a", "a"]),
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
