"""A schema goes wherever a stylesheet does: modules, the cache, builds, pickles, warnings and coverage."""

import json
import pickle

import pytest

import xslc
from tests.precompiling.support import edit_unnoticeably, lay_out, python
from tests.schematron.support import SCH, XSL, rule, say, schema

IDS = "print(*(each.id for each in prices.validate('orders/bad.xml').findings))"


def test_a_module_validates_without_the_compiler_or_the_schema(command, shop):
    assert command("compile", "prices.sch", "-o", "prices.py")[0] == 0
    (shop / "prices.sch").unlink()
    script = f"import prices, sys; {IDS}; print(prices.__all__, 'xslc' in sys.modules)"
    assert python(script, shop).stdout == "P1 P2\n('RULES', 'validate', 'validate_many') False\n"
    assert command("validate", "prices.py", "orders/bad.xml")[0] == 1
    assert "already compiled" in command("validate", "prices.py", "orders/bad.xml", "--phase", "lenient")[2]


def test_a_module_of_another_format_keeps_its_phase(command, shop):
    command("compile", "prices.sch", "-o", "prices.py", "--phase", "lenient")
    module = shop / "prices.py"
    module.write_text(module.read_text().replace("\nFORMAT = ", "\nFORMAT = 1000 + "))
    assert python(f"import prices; {IDS}", shop).stdout == "P2\n"


def test_the_import_hook(shop):
    script = (
        f"import xslc; xslc.install_import_hook(); import prices; {IDS}; print(type(prices.RULES).__name__)"
    )
    assert python(script, shop).stdout == "P1 P2\nSchematron\n"


def test_the_cache_sees_an_included_file_and_the_phase(shop):
    files = {"main.sch": schema('<include href="part.sch"/>')}
    lay_out(shop, files | {"part.sch": f'<pattern {SCH}><rule context="/">{say(1)}</rule></pattern>'})
    assert xslc.Schematron("main.sch").linkage is xslc.Schematron("main.sch").linkage
    edit_unnoticeably(shop / "part.sch", '"1"', '"2"')
    assert xslc.Schematron("main.sch").validate(b"<a/>").findings[0].message == "2"
    verdicts = [xslc.Schematron("prices.sch", each).validate("orders/bad.xml") for each in (None, "lenient")]
    assert [each.is_valid for each in verdicts] == [False, True]


def test_a_pickle_carries_all_that_the_schema_reads(shop):
    lay_out(shop, {"main.sch": schema(rule("/", say("doc('codes.xml')"))), "codes.xml": "<c>EUR</c>"})
    pickled = pickle.dumps(xslc.Schematron("main.sch"))
    for name in ("main.sch", "codes.xml"):
        (shop / name).unlink()
    assert pickle.loads(pickled).validate(b"<a/>").findings[0].message == "EUR"


def test_a_build_takes_schemas_and_folders_of_them(command, shop):
    files = {
        "pyproject.toml": """[tool.xslc.modules]
            "prices.py" = { stylesheet = "prices.sch", phase = "lenient" }
            "made" = "rules"
        """,
        "rules/main.sch": schema('<include href="part.sch"/>'),
        "rules/part.sch": f"<pattern {SCH}/>",
        "rules/both.sch": schema("<pattern/>"),
        "rules/both.xsl": f'<a xsl:version="3.0" {XSL}/>',
    }
    lay_out(shop, files)
    assert [command("build", *words)[0] for words in (["--check"], [], ["--check"])] == [1, 0, 0]
    assert sorted(path.name for path in (shop / "made").glob("*.py")) == ["both.py", "main.py"]
    assert python(f"import prices; {IDS}", shop).stdout == "P2\n"


def test_running_a_schema_says_to_validate(command):
    command("compile", "prices.sch", "-o", "prices.py")
    for words in (["run", "prices.sch"], ["run", "prices.py"], ["prices.sch"]):
        status, output, errors = command(*words, "orders/good.xml")
        assert status and not output and "xslc validate" in errors
    with pytest.raises(xslc.StaticError, match=r"xslc\.Schematron"):
        xslc.compile("prices.sch")


def test_check_warns_in_every_phase(command, shop):
    body = """<phase id="a"><active pattern="one"/></phase><phase id="b"><active pattern="two"/></phase>
        <pattern id="one"><rule context="a | @b"><let name="idle" value="1"/>
          <assert test="1" rol="warning"/></rule></pattern>
        <pattern id="two"><rule context="* | /"/>
          <rule context="line"/></pattern>"""
    lay_out(shop, {"s.sch": schema(body, 'defaultPhase="a"')})
    assert command("check", "prices.sch", "--strict") == (0, "", "")
    lines = command("check", "s.sch")[2].splitlines()
    assert [line.split(": warning: ")[0] for line in lines] == ["s.sch:2", "s.sch:3", "s.sch:5"]
    assert "$idle is never used" in lines[0] and "did you mean role?" in lines[1]
    assert "can never win" in lines[2] and "comes first in the pattern" in lines[2]


def test_coverage_shows_the_rules_that_never_fired(shop):
    body = """
        <pattern><rule context="a">
          <let name="n" value="1"/>
          <assert test="$n" diagnostics="d"/></rule>
          <rule context="b">
            <report test="1"/></rule></pattern>
        <diagnostics><diagnostic id="d">Never given.</diagnostic></diagnostics>"""
    files = {
        "s.sch": schema(body),
        ".coveragerc": "[run]\nplugins = xslc.coverage\ncore = ctrace\nsource = .\nomit = *.py\n",
        "use.py": "import xslc; xslc.Schematron('s.sch').validate(b'<a/>')",
    }
    lay_out(shop, files)
    for words in (["run", "use.py"], ["json"]):
        python(["-m", "coverage", *words], shop)
    measured = json.loads((shop / "coverage.json").read_text())["files"]
    assert (measured["s.sch"]["executed_lines"], measured["s.sch"]["missing_lines"]) == ([2, 3, 4], [5, 6, 7])
    assert measured["prices.sch"]["executed_lines"] == []
