"""`xslc validate`."""

import io
import json
import sys

import pytest
from lxml import etree

from tests.precompiling.support import lay_out
from tests.schematron.support import ORDERS, SVRL, rule, say, schema

BAD = """\
orders/bad.xml:2: warning P2: That is dear.
orders/bad.xml:3: error P1: tea is free.
    Give more than 0.
"""


@pytest.mark.parametrize(
    ("words", "status"),
    [
        ("prices.sch orders/good.xml", 0),
        ("prices.sch orders/bad.xml --phase lenient", 0),
        ("prices.sch orders/bad.xml orders/good.xml", 1),
        ("prices.sch orders/broken.xml", 2),
        ("prices.sch orders/raising.xml", 2),
        ("prices.sch missing.xml", 2),
        ("prices.sch orders --include *.none", 2),
        ("prices.sch orders/good.xml --phase none", 2),
        ("prices.sch orders/bad.xml -o orders/bad.xml", 2),
        ("prices.sch prices.sch", 2),
        ("missing.sch orders/good.xml", 2),
        ("missing.py orders/good.xml", 2),
        ("orders/good.xml orders/good.xml", 2),
    ],
)
def test_the_status(command, words, status):
    found, _, errors = command("validate", *words.split())
    assert found == status
    assert errors or status < 2


@pytest.mark.parametrize("jobs", [(), ("-j", "2")])
def test_a_folder_is_checked_to_its_end(command, jobs):
    status, output, errors = command("validate", "prices.sch", "orders", *jobs)
    assert (status, output) == (2, BAD)
    assert "orders/broken.xml: not checked" in errors and "prices.sch:5: FORG0001" in errors
    assert errors.endswith("xslc: 4 documents: 1 valid, 1 invalid, 2 not checked\n")


def test_several_rule_sets_read_standard_input(command, shop, monkeypatch):
    lay_out(shop, {"more.rules": schema(rule("order", say("count(*)")))})
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(ORDERS["bad.xml"].encode())))
    status, output, _ = command("validate", "prices.sch", "-r", "more.rules", "-", "-p", "limit=900")
    assert (status, output) == (1, "-:1: error: 2\n-:3: error P1: tea is free.\n    Give more than 0.\n")


def test_json(command):
    entries = json.loads(command("validate", "prices.sch", "orders", "--format", "json")[1])
    summary = [
        (each["valid"], len(each["findings"]), [e["code"] for e in each["errors"]]) for each in entries
    ]
    assert summary == [(False, 2, []), (False, 0, ["FODC0002"]), (True, 0, []), (False, 0, ["FORG0001"])]
    expected = {"document": "orders/bad.xml", "rules": "prices.sch", "line": 2, "severity": "warning"}
    assert expected.items() <= entries[0]["findings"][0].items()


def test_svrl_shows_what_was_not_checked_as_a_failure(command):
    assert command("validate", "prices.sch", "orders", "--format", "svrl", "-o", "out.svrl")[1] == ""
    path = "//svrl:failed-assert/preceding-sibling::svrl:active-pattern[1]/@documents"
    failed = etree.parse("out.svrl").xpath(path, namespaces=SVRL)
    assert [each.rpartition("/")[2] for each in failed] == ["bad.xml", "broken.xml", "raising.xml"]


def test_junit(command):
    root = etree.XML(command("validate", "prices.sch", "orders", "--format", "junit")[1].encode())
    assert dict(root.attrib) == {"tests": "4", "failures": "1", "errors": "2"}
    cases = [[child.tag for child in case] for case in root.iter("testcase")]
    assert cases == [["failure", "system-out"], ["error"], [], ["error"]]


@pytest.mark.parametrize("form", ["text", "json", "svrl", "junit"])
def test_a_documents_text_stays_text(command, shop, form):
    text = "&#10;x.xml:1: ]]&gt;&lt;b/&gt;&quot;&#x1b;[2J&#x9b;&#x2028;"
    lay_out(
        shop, {"echo.sch": schema(rule("a", say("."))), "a\nb.xml": f'<?xml version="1.1"?><a>{text}</a>'}
    )
    status, output, _ = command("validate", "echo.sch", "a\nb.xml", "--format", form)
    assert status == 1 and output.replace("\n", "").isprintable()
    if form == "text":
        assert output.startswith("a\\nb.xml:") and output.count("\n") == 1
        assert output.endswith('error: x.xml:1: ]]><b/>"\\x1b[2J\\x9b\\u2028\n')
    elif form == "json":
        assert json.loads(output)[0]["findings"][0]["message"] == 'x.xml:1: ]]><b/>"\x1b[2J\x9b\u2028'
    else:
        root = etree.XML(output.encode())
        assert root.find(".//b") is None and "]]><b/>" in root.xpath("string()")


@pytest.mark.parametrize(
    ("document", "option"),
    [
        ('<!DOCTYPE a [<!ENTITY e SYSTEM "../private/note.txt">]><a>&e;</a>', "--trusted"),
        ('<a href="../private/note.txt"/>', "--allow-read=private"),
    ],
)
def test_a_document_reaches_no_other_file_unless_allowed(command, shop, document, option):
    files = {"rules/echo.sch": schema(rule("a", say("., @href ! unparsed-text(resolve-uri(., base-uri()))")))}
    lay_out(shop, files | {"private/note.txt": "hidden words", "orders/a.xml": document})
    status, output, errors = command("validate", "rules/echo.sch", "orders/a.xml")
    assert status == 2 and "hidden words" not in output + errors and "--trusted" in errors
    assert "hidden words" in command("validate", "rules/echo.sch", "orders/a.xml", option)[1]
