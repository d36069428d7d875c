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


# The rules of the unnamed mode, best first.
def mode_default(item, out, run, params, tunnel, position=0, size=0):
    tag = getattr(item, "tag", "")
    # stylesheet.xsl:5 match="." priority -1
    return rule_any(item, out, run, params, tunnel)


# The rules of the mode group, best first.
def mode_group(item, out, run, params, tunnel, position=0, size=0):
    tag = getattr(item, "tag", "")
    # stylesheet.xsl:16 match=".[starts-with(., '[')]" priority 1
    holds = True
    if holds:
        try:
            matched = (
                convert_item(item, OPTIONAL_STRING, "XPTY0004", "argument 1 of starts-with()") or ""
            ).startswith("[")
        except CAUGHT as raised:
            matched = no_match(raised)
        holds = matched
    if holds:
        return rule_starts_with(item, out, run, params, tunnel)
    text_only_copy(item, out, run, params, tunnel, MODE_GROUP)


# The rules of the mode line, best first.
def mode_line(item, out, run, params, tunnel, position=0, size=0):
    tag = getattr(item, "tag", "")
    # stylesheet.xsl:23 match=".[starts-with(., ';')]" priority 2
    holds = True
    if holds:
        try:
            matched = (
                convert_item(item, OPTIONAL_STRING, "XPTY0004", "argument 1 of starts-with()") or ""
            ).startswith(";")
        except CAUGHT as raised:
            matched = no_match(raised)
        holds = matched
    if holds:
        return rule_starts_with_2(item, out, run, params, tunnel)
    # stylesheet.xsl:27 match=".[contains(., '=')]" priority 1
    holds_2 = True
    if holds_2:
        try:
            matched_2 = "=" in (
                convert_item(item, OPTIONAL_STRING, "XPTY0004", "argument 1 of contains()") or ""
            )
        except CAUGHT as raised_2:
            matched_2 = no_match(raised_2)
        holds_2 = matched_2
    if holds_2:
        return rule_contains(item, out, run, params, tunnel)
    # stylesheet.xsl:32 match="." priority -1
    return rule_any_2(item, out, run, params, tunnel)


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
        holds = True
        if holds:
            try:
                matched = (
                    convert_item(member, OPTIONAL_STRING, "XPTY0004", "argument 1 of starts-with()") or ""
                ).startswith("[")
            except CAUGHT as raised:
                matched = no_match(raised)
            holds = matched
        keys.append(holds)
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
def rule_starts_with_2(item, out, run, params, tunnel, position=0, size=0):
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
def rule_any_2(item, out, run, params, tunnel, position=0, size=0):
    pass


# For error messages: where in the stylesheet each line above comes from.
LINE_TABLE = (
    "eNqNUutumzAUfhWWPwTJiXxsg42qaQ9C+EFbt0EjpAKi3bp33znHEJwumqYQEn+Xc3VV9ZeuE5vp6JNL3zcn/5yczs9+Izbj"
    "9KPz49H7af997DZBQ1zyOpwvbwjsq3FqhmncfWun43YvkrRKszpWdm3v7wofgnBfPZ37qWn7kdHPq324dD55OQ/JYbM/bAg8"
    "f/V9+9Oz8HAYvhwOfZoln5L+PJyaDpnd+NY8+W1G4qbttk+XYfD9tONyt1l2J/LdBjjdr2lo+rFrppCwqlN8p9nv/wnysAQZ"
    "L4/jNLT9K8EqS97fkzRJ74X4awyhiI+9XQPuHj1a/SLnuv6hbl4mP0TiWlQVlEKJXEj+ACKqQACKGdGIGIOI0jOSI5I7QmyE"
    "WImIVjGSR4EdARS4iAGLgIuAksKWMVB+sIDUcXUAjFF9YG8xyg7uBgP2lreYuaNzcb+gGaNKlLnBlI2nADlj7C1vMOPi2XAb"
    "uRTRp6ZFoECB0Ibc3CJPnQrSXI3WojQLg2VzbIyDplwFE6qKxUSMFjkEEzOLqQhnPOnQgOUZBAaTFZgJFgZAgArLwrlYJ7Tk"
    "rZUUw0hi8C+2BQQxgYIZR63Dx85EKYAIh/PIRSmpJSKujRJhhSOZnJmlZrwaOQbACogBSY8MLpCOtgqI6CJsE/CN9c0kTggk"
    "mtVKzk2B4vkBK2TYMJh1mRFbRKwKXqAB0o8rryQsl0jzVQNt5ymXtDgQRs0klgr0tStphQlWXjZoirZ68ai5Ku1o3mDUGtlS"
    "ZJhJSmnwJuUracOmQIejofGpK035TF3XfwCt5XJ/"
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
        "optimize": True, "initial_parameters": False, "assertions": True, "libxslt": False,
        "streaming": "fallback", "schema_aware": False, "instrument": None
    },
    "absent": (),
    "volatile": False,
}

if formats.links(FORMAT):
    from xslc_runtime.context import Package
    from xslc_runtime.errors.catching import CAUGHT, no_match
    from xslc_runtime.functions.regular_expressions import tokenize
    from xslc_runtime.functions.sequences import tail
    from xslc_runtime.functions.strings import normalize_space, substring_before
    from xslc_runtime.instructions.constructors import comment_text
    from xslc_runtime.instructions.grouping import group_starting_with
    from xslc_runtime.linkage import Linkage
    from xslc_runtime.linkage.packing import PackedFiles
    from xslc_runtime.output.tags import Tag
    from xslc_runtime.regex import Regex
    from xslc_runtime.rules import Mode, NO_PARAMS
    from xslc_runtime.rules.built_in import text_only_copy
    from xslc_runtime.stylesheet import Stylesheet
    from xslc_runtime.values.conversion import convert_item
    from xslc_runtime.values.type_parser import sequence_type

    PACKAGE = Package(outputs={"": {"indent": True}})
    OPTIONAL_STRING = sequence_type("xs:string?")
    SETTINGS_TAG = Tag("settings")
    REGEX = Regex("\\r?\\n", "", "\\r?\\n", 0)
    TRANSLATION = {91: None, 93: None}
    GROUP_TAG = Tag("group")
    SETTING_TAG = Tag("setting")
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
            carried=PackedFiles(PACKED),
            module=formats.this_module()
        )
    )
    transform = STYLESHEET.transform
    transform_many = STYLESHEET.transform_many
    transform_to_file = STYLESHEET.transform_to_file
    transform_to_tree = STYLESHEET.transform_to_tree
    transform_to_items = STYLESHEET.transform_to_items
    call_function = STYLESHEET.call_function
else:
    formats.upgrade(globals())

# Checksum, by which xslc build sees an edit: 04688fbc
