"""What xslc claims, as the one table that decides which cases apply."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec

from lxml import etree

from tests.conformance.catalog import Case, Element, children, is_true, local_name

ANY = "*"
_WITH_ICU = {"de", "en", "fr", "it"} if find_spec("icu") else {"en"}

# For each kind of dependency, the values that xslc satisfies. A dependency with no value has the value "".
CLAIMS: dict[str, set[str]] = {
    "spec": {"XSLT10+", "XSLT20+", "XSLT30+", "XSLT30", "XP20+", "XP30+", "XP31+", "XP31"},
    "feature": {
        # The XSLT suite's names. Absent: XML_1.1.
        "HTML4",
        "HTML5",
        "XPath_3.1",
        "XSD_1.1",
        "backwards_compatibility",
        "built_in_derived_types",
        "disabling_output_escaping",
        "dtd",
        "dynamic_evaluation",
        "higher_order_functions",
        "namespace_axis",
        "schema_aware",
        "serialization",
        "streaming",
        "streaming-fallback",
        "xsl-stylesheet-processing-instruction",
        # The XPath suite's names. Absent: static typing, XQuery and the network.
        "advanced-uca-fallback",
        "arbitraryPrecisionDecimal",
        "collection-stability",
        "directory-as-collection-uri",
        "fn-format-integer-CLDR",
        "fn-transform-XSLT",
        "fn-transform-XSLT30",
        "higherOrderFunctions",
        "infoset-dtd",
        "namespace-axis",
        "non_empty_sequence_collection",
        "non_unicode_codepoint_collation",
        "olson-timezone",
        "schemaImport",
        "schemaValidation",
        "simple-uca-fallback",
        "typedData",
    },
    "xml-version": {"1.0", "1.0:5+"},
    "xsd-version": {"1.1"},
    "unicode-version": {unicodedata.unidata_version.removesuffix(".0")},
    "unicode-normalization-form": {"NFC", "NFD", "NFKC", "NFKD"},
    "additional_normalization_form": {"support", "NFD", "NFKC", "NFKD"},
    "default-language": {"en"},
    "language": _WITH_ICU,
    "languages_for_numbering": _WITH_ICU,
    "ordinal_scheme_name": {ANY},
    "combinations_for_numbering": {ANY},
    "format-integer-sequence": {"١", "Α", "α", "①", "⑴", "⒈", "一"},
    "calendar": {"AD", "ISO"},
    "supported_calendars_in_date_formatting_functions": {"AD", "ISO"},
    "default_calendar_in_date_formatting_functions": {"AD"},
    "limits": {"year_lt_0"},
    "year_component_values": {ANY},
    "maximum_number_of_decimal_digits": {ANY},
    "default_html_version": {"5"},
    "default_output_encoding": {"UTF-8"},
    "unparsed_text_encoding": {ANY},
    "on-multiple-match": {"recover"},
    "package_version_resolution": {"highest_version", "unspecified"},
    "detect_accumulator_cycles": {""},
    "recognize_id_as_uri_fragment": {""},
}
# Their value is a list of alternatives; any other list asks for all of its members.
_ALTERNATIVES = {"spec", "xml-version"}
# Options that are off unless a case asks for them, so that xslc satisfies both their presence and absence.
_SWITCHES = {("enable_assertions", ""), ("feature", "xpath-1.0-compatibility")}
_SCHEMA_FEATURES = ("schema_aware", "schemaImport", "schemaValidation", "typedData")
MISSING_FILE = "needs a file that is missing"
GROUPS = ("core", "streaming", "schema")

Dependencies = dict[tuple[str, str], bool]


def dependencies(case: Case) -> Dependencies:
    """Whether the case wants each (kind, value) present or absent. A case overrides its set."""
    test_set = case.element.getparent()
    assert test_set is not None
    own, inherited = dict(_declared(case.element)), _of_set(test_set)
    if any(kind == "spec" for kind, _ in own):
        inherited = {key: wanted for key, wanted in inherited.items() if key[0] != "spec"}
    return inherited | own


@cache
def _of_set(test_set: Element) -> Dependencies:
    return dict(_declared(test_set))


def _declared(holder: Element) -> Iterator[tuple[tuple[str, str], bool]]:
    for element in children(holder, "dependency"):
        yield (element.attrib["type"], element.attrib["value"]), is_true(element.get("satisfied", "true"))
    for group in children(holder, "dependencies"):
        for element in group.iterchildren(etree.Element):
            yield (local_name(element), element.get("value", "")), is_true(element.get("satisfied", "true"))


def _claimed(kind: str, value: str) -> bool:
    claims = CLAIMS.get(kind, set())
    if ANY in claims or value in claims:
        return True
    members = [member in claims for member in value.split()]
    return any(members) if kind in _ALTERNATIVES else bool(members) and all(members)


def is_switched_on(case: Case, kind: str, value: str = "") -> bool:
    return dependencies(case).get((kind, value), False)


def needs_streaming(case: Case) -> bool:
    return is_switched_on(case, "feature", "streaming")


def group_of(case: Case) -> str:
    if any(is_switched_on(case, "feature", name) for name in _SCHEMA_FEATURES) or _validates_a_source(case):
        return "schema"
    return "streaming" if needs_streaming(case) else "core"


def reason_to_skip(case: Case) -> str | None:
    unmet = {
        (kind, value): wanted
        for (kind, value), wanted in dependencies(case).items()
        if (kind, value) not in _SWITCHES and _claimed(kind, value) != wanted
    }
    if any(kind == "spec" for kind, _ in unmet):
        return "is for another language or version"
    for (kind, value), wanted in unmet.items():
        return f"needs {kind} {value}".strip() + ("" if wanted else " to be absent")
    if case.missing_file():
        return MISSING_FILE
    return None


def _validates_a_source(case: Case) -> bool:
    return any(source.get("validation") in ("strict", "lax") for source in case.given("source"))
