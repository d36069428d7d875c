"""Tells a Schematron schema from a stylesheet, without loading the front end for schemas."""

SCHEMATRON = "{http://purl.oclc.org/dsdl/schematron}"
SCHEMATRON_1_5 = "{http://www.ascc.net/xml/schematron}"


def is_schematron(tag: object) -> bool:
    return str(tag).startswith((SCHEMATRON, SCHEMATRON_1_5))
