import ast
import datetime
import random
import runpy
import shutil
import zipfile
from decimal import Decimal

import pytest
from lxml import etree

import xslc
from tests.precompiling.support import LAYERED, ROOT, lay_out, part, python, sheet, variable
from xslc.api import generate_module
from xslc.codegen.wrapping import wrapped
from xslc_runtime import formats
from xslc_runtime.input.stylesheet_reader import StylesheetReader

SAMPLE = ROOT / "tests/formats/sample"


def run(module):
    return str(runpy.run_path(str(module))["transform"]())


def run_upgraded(module):
    module.write_text(module.read_text().replace(f"\nFORMAT = {formats.CURRENT}\n", "\nFORMAT = 0\n"))
    with pytest.warns(UserWarning, match="recompiled"):
        return run(module)


def test_a_module_is_the_same_whatever_the_folder_and_hash_seed(here):
    made = []
    for seed, place in enumerate(["a", "b b/c/é"]):
        folder = shutil.copytree(SAMPLE, here / place)
        words = ["-m", "xslc", "compile", str(folder / "main.xsl"), "--package", str(folder / "money.xsl")]
        made.append(python(words, folder if seed else here, PYTHONHASHSEED=str(seed)).stdout)
    assert made[0] == made[1]
    assert here.parent.name not in made[0]


def test_a_module_runs_from_a_zip_with_no_stylesheet_and_no_compiler(here, command):
    body = (
        "{$word} {count(document('')/*/*)} {doc($codes)} {unparsed-text('../up.txt')} {matches('a', '\\w')}"
    )
    main = sheet(body, '<xsl:import href="lib/middle.xsl"/>' + variable("codes", "lib/codes.xml"))
    codes = '<!DOCTYPE a SYSTEM "a.dtd"><a>&e;</a>'
    lay_out(here / "all/xsl", LAYERED | {"main.xsl": main, "lib/codes.xml": codes, "../up.txt": "up"})
    lay_out(here, {"all/xsl/lib/a.dtd": '<!ENTITY e "code">'})
    with zipfile.ZipFile("app.zip", "w") as archive:
        archive.writestr("made.py", command("compile", "all/xsl/main.xsl"))
    shutil.rmtree("all")
    script = "import sys, made; print(made.transform(), {'xslc', 'astor', 'elementpath'} & {*sys.modules})"
    assert (
        python(f"import sys; sys.path.insert(0, 'app.zip'); {script}", here).stdout
        == "one 4 code up true set()\n"
    )


def test_a_code_list_beside_the_module_wins_but_a_stylesheet_does_not(here, command):
    lay_out(here, {"a.xsl": sheet("{doc('codes.xml')} {name(document('')/*)}"), "codes.xml": "<a>old</a>"})
    command("compile", "a.xsl", "-o", "a.py")
    lay_out(here, {"a.xsl": "<other/>", "codes.xml": "<a>new</a>"})
    assert run("a.py") == "new xsl:stylesheet"


def test_what_cannot_be_carried_is_told(here, command):
    body = "{doc('gone.xml'), doc('lang/' || /* || '.xml'), collection('all'), doc-available('x'), doc(/*)}"
    lay_out(here, {"a.xsl": sheet(body)})
    notes = command("compile", "a.xsl", "-o", "a.py").splitlines()
    assert [note.split("'")[1] for note in notes] == ["gone.xml", "lang/...", "all"]
    assert all("a.xsl:2: note" in note for note in notes)


def test_a_path_that_a_static_expression_fixes_is_told(here, command):
    declaration = '<xsl:variable name="at" static="yes" select="static-base-uri()"/>'
    lay_out(here, {"a.xsl": sheet("{$at}", declaration)})
    assert "holds the path of this folder" in command("compile", "a.xsl", "-o", "a.py")


@pytest.mark.parametrize("by_catalog", [False, True])
def test_a_library_outside_the_project_does_not_tie_the_module_to_its_folder(here, command, by_catalog):
    library = LAYERED | {"lib/deep.xsl": '<!DOCTYPE x SYSTEM "../a.dtd">' + part(variable("word", "&e;"))}
    lay_out(here / "system", library | {"a.dtd": '<!ENTITY e "one">'})
    start = "urn://library/" if by_catalog else (here / "system").as_uri() + "/"
    catalog = (
        '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">'
        '<rewriteURI uriStartString="urn://library/" rewritePrefix="system/"/></catalog>'
    )
    main = sheet("{$word}", f'<xsl:import href="{start}lib/middle.xsl"/>')
    lay_out(here, {"a/m.xsl": main, "b/c/d/m.xsl": main, "catalog.xml": catalog})
    first, second = (command("compile", f"{at}/m.xsl", "--catalog", "catalog.xml") for at in ("a", "b/c/d"))
    assert first == second
    assert (str(here) in first) != by_catalog
    shutil.rmtree("system")
    lay_out(here, {"m.py": first})
    assert run("m.py") == run_upgraded(here / "m.py") == "one"


def test_a_stylesheet_with_no_file_becomes_a_module(here):
    source = generate_module(sheet("{name(document('')/*)}").encode(), {}, (), StylesheetReader()).source
    lay_out(here, {"m.py": source})
    assert run("m.py") == run_upgraded(here / "m.py") == "xsl:stylesheet"


def test_static_parameters_of_every_kind_survive_an_upgrade(here):
    value = [
        *('it\'s "é"\r\n{x}', -1, 10**30, -0.0, float("nan"), Decimal("1.50"), True, b"\0", {1: [], "a": {}}),
        *(
            datetime.date(2020, 2, 29),
            datetime.timedelta(1),
            etree.QName("urn:a", "b"),
            xslc.XPath("[1, (2, 3)]")(),
        ),
    ]
    text = sheet("{serialize($p, map{'method': 'adaptive'})}", '<xsl:param name="p" static="yes"/>').encode()
    lay_out(here, {"m.py": generate_module(text, {"p": value}, (), StylesheetReader()).source})
    assert run("m.py") == run_upgraded(here / "m.py") == str(xslc.compile(text, {"p": value}).transform())


def test_names_from_the_stylesheet_do_not_displace_the_modules_own(here, command):
    lay_out(here, {"a.xsl": sheet("<recipe>a</recipe><packed>b</packed><format>c</format>")})
    command("compile", "a.xsl", "-o", "a.py")
    assert [type(runpy.run_path("a.py")[name]) for name in ("RECIPE", "PACKED", "FORMAT")] == [
        dict,
        dict,
        int,
    ]


def test_help_shows_parameters_modes_and_entry_points(here, command):
    declarations = """<xsl:param name="who" required="yes" as="element()"/>
        <xsl:param name="s" static="yes" select="1"/>
        <xsl:template match="a" mode="toc"/><xsl:template name="start"/>
        <xsl:function name="Q{urn:a}f" visibility="public"/>"""
    lay_out(here, {"a.xsl": sheet("", declarations)})
    command("compile", "a.xsl", "-o", "a.py", "--static-param", "s=2")
    shown = python("import a; help(a)", here).stdout
    for expected in ("who as element() (required)", "toc", "start", "{urn:a}f#0", "transform_to_tree"):
        assert expected in shown
    assert "PACKED" not in shown


def random_expression(chance, depth):
    if not depth:
        return chance.choice(
            ["item", '"a, (b if \\" or "', "'] \\\\'", "-1", "()", "some_long_name.children()"]
        )
    forms = (
        *(
            "f({}, {}, key={})",
            "({} if {} else {})",
            "({} or {} and {})",
            "({},)",
            "[{} for a, b in {} if {}]",
        ),
        *("{{{}: {}}}", "table[{}, {}]", "(not {})", "any({} for a in {})", "(lambda a, b: {})", "(a := {})"),
        *("({} + {}).name[{}:{}]", "f(*{}, **{})", "({} not in {})"),
    )
    return chance.choice(forms).format(*(random_expression(chance, chance.randrange(depth)) for _ in "1234"))


def test_wrapping_never_changes_the_syntax_tree():
    chance = random.Random(4)
    statements = (
        *("a = {} or {}", "a, b = {} or {}, {}", "return {}, {} or {}", "if {} and {}:", "while {} or {}:"),
        *("for a, b in {} or {}:", "f({})", "a[{}] = {} if {} else 1", "a += {} or {}", "yield {} or {}"),
        *(
            "a = b = {} or {}",
            "if {} or {}: return {}",
            "a = {} or {}  # why, (not",
            "a = lambda b, c: {} or {}",
        ),
        *("a = {} or {}; b = 1", "a = yield {} or {}", "def g(a, b={}, c={}):", "raise {} or {} from None"),
    )
    for _ in range(400):
        line = chance.choice(statements).format(*(random_expression(chance, 4) for _ in "123"))
        body = "\n        pass" if line.endswith(":") else ""
        plain, broken = (
            f"def f():\n{text}{body}" for text in ("    " + line, "\n".join(wrapped("    ", line)))
        )
        assert ast.dump(ast.parse(broken)) == ast.dump(ast.parse(plain)), line


def test_a_small_module_loads_only_the_core_of_the_runtime(here, command):
    lay_out(here, {"main.xsl": sheet("{count(//a)}")})
    (here / "made.py").write_text(command("compile", "main.xsl"))
    loaded = python("import sys, made; made.transform(b'<a/>'); print(*sys.modules)", here).stdout.split()
    parts = [name.split(".")[1:] for name in loaded if name.startswith("xslc_runtime.")]
    assert {part[0] for part in parts} == {
        "formats",
        "host",
        "model",
        "rules",
        "input",
        "output",
        "interface",
    }
    assert not {"batch", "reports", "pickling", "fetching"} & {part[-1] for part in parts}
    # Each file costs start-up time, so this should rise only on purpose.
    assert len(parts) <= 78
