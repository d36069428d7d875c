"""Stores the modules and pickles by which test_releases.py checks that a release's files still open.

Run it once for each release, with that release installed. It uses only the public interface.

    python tests/formats/releases.py tests/formats/release_0_1

Each stylesheet is stored as a module and a pickle, and its files are deleted. expected.json has its result.
"""

import json
import pickle
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import xslc

XSL = 'xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:xs="http://www.w3.org/2001/XMLSchema"'
SOURCE = b"<order><line price='3'/><line price='4'/></order>"


def module(declarations, element="stylesheet", attributes=""):
    start = f'<xsl:{element} version="3.0" {XSL} xmlns:f="urn:f" expand-text="yes" {attributes}>'
    return f"{start}{declarations}</xsl:{element}>"


def sheet(body, declarations=""):
    return module(f'{declarations}<xsl:output method="text"/><xsl:template match="/">{body}</xsl:template>')


def package(name, declarations, version="1"):
    return module(declarations, "package", f'name="{name}" package-version="{version}"')


def public(name, value):
    return f'<xsl:variable name="{name}" visibility="public" select="{value}"/>'


def catalog(entries):
    return f'<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{entries}</catalog>'


STATIC_VALUES = {
    "text": "'it''s'",
    "none": "()",
    "numbers": "(-1, 2.50, -0e0, xs:float('NaN'), xs:byte(7))",
    "moments": "(xs:date('2024-02-29Z'), xs:dayTimeDuration('-PT90M'), xs:gYear('1999'))",
    "names": "(QName('urn:q', 'q:name'), xs:anyURI('a b'), xs:untypedAtomic('u'), xs:hexBinary('0AFF'))",
    "nested": "map{'a': [1, (2, 3)], 4: map{}}",
}
SHOWN = "serialize(${0}, map{{'method': 'adaptive', 'item-separator': ' '}})"

# By name: the files, and what is given to the compiler beside app/main.xsl.
CASES = {
    "imports": (
        {
            "app/main.xsl": sheet(
                "<xsl:apply-templates select='//line'/> {$own}",
                '<xsl:import href="../shared/base.xsl"/>'
                '<xsl:template match="line">[<xsl:apply-imports/>]</xsl:template>',
            ),
            "shared/base.xsl": module(
                '<xsl:include href="more%20parts/deep.xsl"/>'
                '<xsl:template match="line">{@price}</xsl:template>'
            ),
            "shared/more parts/deep.xsl": module(
                '<f:data>within</f:data><xsl:variable name="own" select="document(\'\')//f:data"/>'
            ),
        },
        {},
    ),
    "entities": (
        {
            "app/main.xsl": '<!DOCTYPE xsl:stylesheet SYSTEM "dtd/main.dtd">'
            + sheet("&word; &part; {document('')//xsl:template/text()[1]}"),
            "app/dtd/main.dtd": '<!ENTITY % words SYSTEM "../../words.ent">%words;'
            '<!ENTITY part SYSTEM "part.xml">',
            "words.ent": '<!ENTITY word "Grüße">',
            "app/dtd/part.xml": "{count(//line)}",
        },
        {},
    ),
    "catalogs": (
        {
            "app/main.xsl": sheet(
                "{$word} {doc('codes.xml')}", '<xsl:import href="http://example.org/lib/base.xsl"/>'
            ),
            "app/codes.xml": "<code>NO</code>",
            "catalog.xml": catalog(
                '<rewriteURI uriStartString="http://example.org/lib/" rewritePrefix="installed/"/>'
                '<public publicId="-//Example//Words" uri="entities/words.ent"/>'
            ),
            "installed/base.xsl": module('<xsl:include href="deep.xsl"/>'),
            "installed/deep.xsl": '<!DOCTYPE x [<!ENTITY % w PUBLIC "-//Example//Words" "nowhere.ent">%w;]>'
            + module('<xsl:variable name="word">&word;</xsl:variable>'),
            "entities/words.ent": '<!ENTITY word "catalogued">',
        },
        {"catalogs": ["catalog.xml"]},
    ),
    "packages": (
        {
            "app/main.xsl": sheet("{$total}", '<xsl:use-package name="urn:shop" package-version="2"/>'),
            "lib/shop1.xsl": package("urn:shop", public("total", "'old'")),
            "lib/shop2.xsl": package(
                "urn:shop", '<xsl:use-package name="urn:tax"/><xsl:include href="parts/total.xsl"/>', "2"
            ),
            "lib/parts/total.xsl": module(public("total", "100 + $rate")),
            "tax/tax.xsl": package("urn:tax", public("rate", "number(doc('rates.xml'))")),
            "tax/rates.xml": "<rate>25</rate>",
        },
        {"packages": ["lib/shop1.xsl", "lib/shop2.xsl", "tax/tax.xsl"]},
    ),
    "static_parameters": (
        {
            "app/main.xsl": sheet(
                '{$edition}|<xsl:value-of _select="{$setting}"/>|{$chosen}',
                '<xsl:param name="edition" static="yes" select="0"/>'
                '<xsl:variable name="setting" static="yes" select="string(doc(\'setting.xml\'))"/>'
                '<xsl:include _href="{$edition}.xsl"/>'
                '<xsl:include href="local.xsl" use-when="doc-available(\'local.xsl\')"/>',
            ),
            "app/setting.xml": "<select>sum(//@price)</select>",
            "app/gold.xsl": module('<xsl:variable name="chosen">a</xsl:variable>'),
        },
        {"static_params": {"edition": "gold"}},
    ),
    "documents": (
        {
            "app/main.xsl": sheet(
                "{doc('codes.xml')} {document('data/list.xml')/*/@kind} {json-doc('data/rates.json')?vat}"
                " {unparsed-text('data/note.txt', 'iso-8859-1')} {doc-available('missing.xml')}"
                '<xsl:source-document href="data/big.xml"> {count(//b)}</xsl:source-document> {$far}',
                '<xsl:import href="../lib/far.xsl"/>',
            ),
            "app/codes.xml": "<code>NO</code>",
            "app/data/list.xml": '<list kind="plain"/>',
            "app/data/rates.json": '{"vat": 25}',
            "app/data/note.txt": "blåbær".encode("iso-8859-1"),
            "app/data/big.xml": "<a><b/><b/></a>",
            "lib/far.xsl": module('<xsl:variable name="far" select="doc(\'far.xml\')"/>'),
            "lib/far.xml": "<far>away</far>",
        },
        {},
    ),
    "document_type": (
        {
            "app/main.xsl": sheet("{doc('list.xml')/*/@kind}"),
            "app/list.xml": '<!DOCTYPE list SYSTEM "dtd/list.dtd"><list/>',
            "app/dtd/list.dtd": '<!ATTLIST list kind CDATA "defaulted">',
        },
        {},
    ),
    "parameter_document": (
        {
            "app/main.xsl": sheet("abc", '<xsl:output parameter-document="output.xml"/>'),
            "app/output.xml": '<serialization-parameters xmlns="http://www.w3.org/2010/xslt-xquery-serialization">'
            '<use-character-maps><character-map character="b" map-string="-"/></use-character-maps>'
            "</serialization-parameters>",
        },
        {},
    ),
    "schemas": (
        {
            "app/main.xsl": sheet(
                "{'abc' castable as f:code} {'abcd' castable as f:code}",
                '<xsl:import-schema namespace="urn:f" schema-location="xsd/main.xsd"/>',
            ),
            "app/xsd/main.xsd": f'<xs:schema {XSL} targetNamespace="urn:f">'
            '<xs:include schemaLocation="code.xsd"/></xs:schema>',
            "app/xsd/code.xsd": f'<xs:schema {XSL}><xs:simpleType name="code">'
            '<xs:restriction base="xs:string">'
            '<xs:length value="3"/></xs:restriction></xs:simpleType></xs:schema>',
        },
        {},
    ),
    "streaming": ({"app/main.xsl": sheet("{sum(//line/@price)}", '<xsl:mode streamable="yes"/>')}, {}),
}


def store(name, files, settings, target):
    """Stores NAME.py and NAME.pickle. Returns the result."""
    for path, content in files.items():
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).write_bytes(content if isinstance(content, bytes) else content.encode())
    command = [sys.executable, "-m", "xslc", "compile", "app/main.xsl", "-o", str(target / f"{name}.py")]
    command += [f"--package={each}" for each in settings.get("packages", ())]
    command += [f"--catalog={each}" for each in settings.get("catalogs", ())]
    command += [f"--static-param={key}={text}" for key, text in settings.get("static_params", {}).items()]
    subprocess.run(command, check=True)
    compiled = xslc.compile("app/main.xsl", **settings)
    (target / f"{name}.pickle").write_bytes(pickle.dumps(compiled))
    return str(compiled.transform(SOURCE))


def unnamed_stylesheets():
    """Those that only xslc.compile takes: with no file, with typed static values, or with a resolver."""
    parts = {"urn:part": module('<xsl:variable name="word">resolved</xsl:variable>').encode()}
    using = sheet("{$word}", '<xsl:use-package name="urn:words"/>')
    words = package("urn:words", public("word", "'packaged'")).encode()
    Path("using.xsl").write_text(using)
    Path("body.xml").write_text(f"<xsl:text {XSL}>included</xsl:text>")
    Path("whole.xsl").write_text(sheet('<include xmlns="http://www.w3.org/2001/XInclude" href="body.xml"/>'))
    typed = sheet(
        "|".join(f"{{{SHOWN.format(name)}}}" for name in STATIC_VALUES)
        + "|{$numbers[5] instance of xs:byte}",
        "".join(f'<xsl:param name="{name}" static="yes" required="yes"/>' for name in STATIC_VALUES),
    )
    return {
        "static_values": xslc.compile(
            typed.encode(), {key: xslc.XPath(text) for key, text in STATIC_VALUES.items()}
        ),
        "bytes": xslc.compile(sheet("{count(//line)} {count(document('')/*)}").encode()),
        "resolver": xslc.compile(
            sheet("{$word}", '<xsl:import href="urn:part"/>').encode(), resolver=parts.get
        ),
        "xinclude": xslc.compile(xslc.Source("whole.xsl", xinclude=True)),
        "package_as_bytes": xslc.compile("using.xsl", packages=[words]),
    }


def raised(work, *arguments):
    try:
        work(*arguments)
    except xslc.XSLTError as error:
        return error
    raise AssertionError("no error was raised")


ATOMIC_VALUES = {
    "1": "float double decimal integer long int short byte nonNegativeInteger positiveInteger unsignedLong"
    " unsignedInt unsignedShort unsignedByte boolean",
    "-1": "nonPositiveInteger negativeInteger",
    "ab": "string untypedAtomic anyURI normalizedString token language NMTOKEN Name NCName ID IDREF ENTITY"
    " hexBinary QName",
    "AAAA": "base64Binary",
    "2024-02-29T12:00:00Z": "dateTime dateTimeStamp",
    "2024-02-29": "date",
    "12:00:00": "time",
    "2024-02": "gYearMonth",
    "2024": "gYear",
    "--02-29": "gMonthDay",
    "--02": "gMonth",
    "---29": "gDay",
    "P1Y": "duration yearMonthDuration",
    "PT1S": "dayTimeDuration",
}
EVERY_ATOMIC = ", ".join(
    f"xs:{kind}('{text}')" for text, kinds in ATOMIC_VALUES.items() for kind in kinds.split()
)


def other_objects():
    """All else that pickles."""

    def running(body):
        return xslc.compile(sheet(body).encode())

    talking = running(
        '<xsl:message error-code="f:note"><b>hello</b></xsl:message>'
        '<xsl:result-document href="more.txt" encoding="utf-16">more</xsl:result-document>blåbær'
    )
    failing = running(f"{{error(xs:QName('f:bad'), 'why', ({EVERY_ATOMIC}, map{{1: [2]}}, /order))}}")
    source = xslc.Source(SOURCE, base_uri="file:///orders/one.xml")
    return {
        "result": talking.transform(SOURCE),
        "outcomes": list(talking.transform_many([source, b"<unclosed>"])),
        "dynamic_error": raised(failing.transform, SOURCE),
        "static_error": raised(running, "{1 +}<xsl:wrong/>"),
        "refusal": raised(running("{doc('file:///orders/secret.xml')}").transform, SOURCE),
        "access": xslc.Access(read="/orders", network="example.org", environment={"A": "b"}),
        "xpath": xslc.XPath("count(//p:line)", {"p": "urn:p"}),
        "items": xslc.XPath("[1, 2], map{'a': 0.5}, xs:date('2024-02-29'), xs:gYear('2024')")(),
    }


def main(target):
    expected = {}
    for name, (files, settings) in CASES.items():
        with tempfile.TemporaryDirectory(prefix="gone-") as folder, chdir(folder):
            expected[name] = store(name, files, settings, target)
    with tempfile.TemporaryDirectory(prefix="gone-") as folder, chdir(folder):
        for name, compiled in unnamed_stylesheets().items():
            (target / f"{name}.pickle").write_bytes(pickle.dumps(compiled))
            expected[name] = str(compiled.transform(SOURCE))
    (target / "objects.pickle").write_bytes(pickle.dumps(other_objects()))
    (target / "expected.json").write_text(json.dumps(expected, indent=2) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
