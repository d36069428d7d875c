"""stylesheet.xsl, compiled by xslc. Edit the stylesheet, not this file.

    result = transform(source, params={...})

Modes: #unnamed, group, line
"""

# mypy: ignore-errors
from xslc_runtime import formats

FORMAT = 2
__all__ = (
    "STYLESHEET", "transform", "transform_many", "transform_to_file", "transform_to_tree",
    "transform_to_items", "call_function"
)

if formats.links(FORMAT):
    from xslc_runtime.interface.packing import PackedFiles
    from xslc_runtime.interface.stylesheet import Stylesheet
    from xslc_runtime.library.functions.regular_expressions import tokenize
    from xslc_runtime.library.functions.sequences import tail
    from xslc_runtime.library.functions.strings import normalize_space, substring_before
    from xslc_runtime.library.instructions.constructors import comment_text
    from xslc_runtime.library.instructions.grouping import group_starting_with
    from xslc_runtime.library.regex.compiled import Regex
    from xslc_runtime.model.catching import CAUGHT, no_match
    from xslc_runtime.model.tags import Tag
    from xslc_runtime.model.values.conversion import convert_item
    from xslc_runtime.model.values.type_parser import sequence_type
    from xslc_runtime.rules.built_in import text_only_copy
    from xslc_runtime.rules.context import Package
    from xslc_runtime.rules.linkage import Linkage
    from xslc_runtime.rules.modes import Mode, NO_PARAMS

    OPTIONAL_STRING = sequence_type("xs:string?")
    SETTINGS_TAG = Tag("settings")
    REGEX = Regex("\\r?\\n", "", "\\r?\\n", None)
    TRANSLATION = {91: None, 93: None}
    GROUP_TAG = Tag("group")
    SETTING_TAG = Tag("setting")


# The rules of the unnamed mode, best first.
def mode_default(item, out, run, params, tunnel, position=0, size=0):
    tag = getattr(item, "tag", "")
    if True:
        # stylesheet.xsl:5 match="." priority -1
        return rule_any(item, out, run, params, tunnel)
    text_only_copy(item, out, run, params, tunnel, MODE_DEFAULT)


def matches_starts_with(item, run):
    try:
        return (
            convert_item(item, OPTIONAL_STRING, "XPTY0004", "argument 1 of starts-with()") or ""
        ).startswith("[")
    except CAUGHT as raised:
        return no_match(raised)


# The rules of the mode group, best first.
def mode_group(item, out, run, params, tunnel, position=0, size=0):
    tag = getattr(item, "tag", "")
    if True:
        # stylesheet.xsl:16 match=".[starts-with(., '[')]" priority 1
        if matches_starts_with(item, run):
            return rule_starts_with(item, out, run, params, tunnel)
    text_only_copy(item, out, run, params, tunnel, MODE_GROUP)


def matches_starts_with_line_23(item, run):
    try:
        return (
            convert_item(item, OPTIONAL_STRING, "XPTY0004", "argument 1 of starts-with()") or ""
        ).startswith(";")
    except CAUGHT as raised:
        return no_match(raised)


def matches_contains(item, run):
    try:
        return "=" in (convert_item(item, OPTIONAL_STRING, "XPTY0004", "argument 1 of contains()") or "")
    except CAUGHT as raised:
        return no_match(raised)


# The rules of the mode line, best first.
def mode_line(item, out, run, params, tunnel, position=0, size=0):
    tag = getattr(item, "tag", "")
    if True:
        # stylesheet.xsl:23 match=".[starts-with(., ';')]" priority 2
        if matches_starts_with_line_23(item, run):
            return rule_starts_with_line_23(item, out, run, params, tunnel)
        # stylesheet.xsl:27 match=".[contains(., '=')]" priority 1
        if matches_contains(item, run):
            return rule_contains(item, out, run, params, tunnel)
        # stylesheet.xsl:32 match="." priority -1
        return rule_any_line_32(item, out, run, params, tunnel)
    text_only_copy(item, out, run, params, tunnel, MODE_LINE)


def matches_item(member, run):
    try:
        return (
            convert_item(member, OPTIONAL_STRING, "XPTY0004", "argument 1 of starts-with()") or ""
        ).startswith("[")
    except CAUGHT as raised:
        return no_match(raised)


# stylesheet.xsl:5 match="."
def rule_any(item, out, run, params, tunnel, position=0, size=0):
    out.start(SETTINGS_TAG)
    population = [
        normalize_space(value)
        for value in tokenize(
            convert_item(item, OPTIONAL_STRING, "XPTY0004", "argument 1 of tokenize()") or "", REGEX
        )
    ]
    keys = []
    for member in population:
        keys.append(matches_item(member, run))
    for keyed_group in group_starting_with(population, keys):
        group = keyed_group[1]
        first = group[0]
        MODE_GROUP.apply_to_one(first, out, run, {"lines": tail(group)}, tunnel)
    out.end()


# stylesheet.xsl:16 match=".[starts-with(., '[')]"
def rule_starts_with(item, out, run, params, tunnel, position=0, size=0):
    lines = params.get("lines", ("",))
    out.start(
        GROUP_TAG,
        {
            "name": (
                convert_item(item, OPTIONAL_STRING, "XPTY0004", "argument 1 of translate()") or ""
            ).translate(TRANSLATION)
        }
    )
    MODE_LINE.apply_to_items(lines, out, run, NO_PARAMS, tunnel)
    out.end()


# stylesheet.xsl:23 match=".[starts-with(., ';')]"
def rule_starts_with_line_23(item, out, run, params, tunnel, position=0, size=0):
    out.comment(
        comment_text(
            (convert_item(item, OPTIONAL_STRING, "XPTY0004", "argument 1 of substring()") or "")[1:] + " "
        )
    )


# stylesheet.xsl:27 match=".[contains(., '=')]"
def rule_contains(item, out, run, params, tunnel, position=0, size=0):
    out.leaf(
        SETTING_TAG,
        "",
        {
            "name": normalize_space(
                substring_before(
                    convert_item(item, OPTIONAL_STRING, "XPTY0004", "argument 1 of substring-before()") or "",
                    "="
                )
            ),
            "value": normalize_space(
                (
                    convert_item(item, OPTIONAL_STRING, "XPTY0004", "argument 1 of substring-after()") or ""
                ).partition("=")[2]
            )
        }
    )


# stylesheet.xsl:32 match="."
def rule_any_line_32(item, out, run, params, tunnel, position=0, size=0):
    pass


if formats.links(FORMAT):
    PACKAGE = Package(outputs={"": {"indent": True}})
    MODE_DEFAULT = Mode(
        "",
        mode_default,
        text_only_copy,
        actions={
            "*": rule_any, "#text": rule_any, "#comment": rule_any, "?*": rule_any, "@*": rule_any,
            "#document": rule_any, "#namespace": rule_any, "": rule_any
        }
    )
    MODE_GROUP = Mode(
        "group",
        mode_group,
        text_only_copy,
        actions={
            "*": mode_group, "#text": mode_group, "#comment": mode_group, "?*": mode_group, "@*": mode_group,
            "#document": mode_group, "#namespace": mode_group, "": mode_group
        }
    )
    MODE_LINE = Mode(
        "line",
        mode_line,
        text_only_copy,
        actions={
            "*": mode_line, "#text": mode_line, "#comment": mode_line, "?*": mode_line, "@*": mode_line,
            "#document": mode_line, "#namespace": mode_line, "": mode_line
        }
    )
    STYLESHEET = Stylesheet(
        Linkage(
            package=PACKAGE,
            default_mode=MODE_DEFAULT,
            modes={"": MODE_DEFAULT, "group": MODE_GROUP, "line": MODE_LINE},
            modules=("stylesheet.xsl",),
            base_uri=formats.base_uri(globals(), "stylesheet.xsl"),
            carried=PackedFiles.of_module(globals()),
            module=formats.this_module()
        )
    )
    transform = STYLESHEET.transform
    transform_many = STYLESHEET.transform_many
    transform_to_file = STYLESHEET.transform_to_file
    transform_to_tree = STYLESHEET.transform_to_tree
    transform_to_items = STYLESHEET.transform_to_items
    call_function = STYLESHEET.call_function

# For error messages: where in the stylesheet each line above comes from.
LINE_TABLE = (
    "eNqNk9tuo0AMhl+F5YZGmkRzYmZQVe2DABe0nTbREqiAqHvovvvaniGBNKpWSAi+3/b8tqEsu1PbsnTa++TUdc3RPyfH/tmn"
    "LB2nX60f995Pu59jm4YY1JLXoT+9AdiV49QM07h9P0z7ux1LsjLb1MvI9tD5m4H3IXBXPvXd1By6kejDJX04tT556YekSndV"
    "irD/4bvDb0+BVTV8r6ou2yTfkq4fjk0LynZ8a5783eZGhZtGqeyfaWi6sW2mULisM7hnm7//U+R+LjKeHsdpOHSviOUm+fhI"
    "siS7VeJTu8HEdQ/ngttHD6l+DidfX0Q3L5MfFsE1K0utmWQ543QJILkEIEwkCoj5RKwAIlUkORDHkdglcdcxhb6OKSwQJRdE"
    "cDzMReKQCLlwGIgCYlZEX2dJA6RYEXudpcSyMcGJUbN2zfA84VZMU26xZvJGnFmOQUhi6ETqFcvz5XCEJka5xYpZsxwZtWHn"
    "E+mqcau5hnCG+XlokUZP69X4CqcVfFYgUuDsrcJHm4ck8GzmJFQMszokkTInOXqHe+FCA5YJEXvioTaPNtzFBUlQhIMPGaW5"
    "ogBBQrswyIIkHIDkUVGoWOZslIp5Rwa3IZRjyoQtoA3wFkUJb8qG06I429SOVI2leNiMwIUFN0vVLFQZcvFMUl1xFgV6RNVw"
    "MmVyRp8srFLAI9MyimjaaPzczqJlOqQKpnDq4JZfcpVmilyZMCPLL5UNVhZRhFaFKSD4IkJlmpSx+CwMDIF+tiDDYUrjt1PX"
    "/wDHX2xx"
)
# The stylesheet itself: for document(''), and for a later xslc to compile anew.
PACKED = {
    "stylesheet.xsl": (
        "eNqdVMFu2zAMvecrWGGAY6Cyt/aULM6wY4Ful/VQoO1BdZhYmCUbkhwnW/fvoyXbTdOs2GYgRmiKj+890l6ccQ6fNVx9vYK1"
        "LBGEhdsv1wncFAimKdGCEi4vwFFcSk0x/VMWyy3ac2gLSTlhEKwzUm8sCL0CXTn6rdAmwPlystjZcm7dnsAKRAdbNFZWOmOX"
        "yXsGO1VqO6cjGSucq+dp2rZt0l4mldmkH2azWXr77Tq9MULbdWUUA9zV1IQ73LmM7dGy5QTA96gaVzcOpF6h7nPpcjJkHaq6"
        "FA6DoIwlvpCSFp3ruIewP029OIq84BtTNTWQYMwJ01XfUcsfOE3OIbo3n+51FMMZqTVKlPSc21rkOI1Zj9VdHoFbJ0zXhrfS"
        "dd3v/APrQ492F8UPbDnWeRairss9H5jbkUbCQJHBGfPYB1V9XQfKa2GEAi0UnfOjY88yhCyneWMMGRUUTuO4M2tESU+0Hw1K"
        "XzvUe5kemhnODeVvTOK0Fyck+vLXunriizCrkPnpupXp2gTEh4juUfyLvRjznwx+1xsWKHTB2CQd9f6/vo8H+jw41EZWRrp9"
        "xi4OteaVUjSjkZdtHsOb1sFcxPD0BBFEgdvf08krTRugreeSHXN5+VoMdh6v+MiEPyKtAg5Y5PC4RVtRNm/XirVDc1D6b0KO"
        "5xMKnz81y8lv0gCLEg=="
    ),
}
RECIPE = {
    "xslc": "0.1.0",
    "stylesheet": "stylesheet.xsl",
    "xinclude": False,
    "packages": (),
    "static_params": {},
    "options": {
        "optimize": True,
        "disabled_passes": ("tuple",),
        "checked": False,
        "initial_parameters": False,
        "assertions": True,
        "libxslt": False,
        "extension_elements": ("tuple",),
        "streaming": "fallback",
        "schema_aware": False,
        "instrument": None,
        "phase": None
    },
    "absent": (),
    "volatile": False,
}

if not formats.links(FORMAT):
    formats.upgrade(globals())

# Checksum, by which xslc build sees an edit: fd78258d
