"""main.xsl, compiled by xslc. Edit the stylesheet, not this file.

    result = transform(source, params={...})

Modes: #unnamed
"""

# mypy: ignore-errors
from xslc_runtime import formats

FORMAT = 1
__all__ = (
    "STYLESHEET", "transform", "transform_many", "transform_to_file", "transform_to_tree",
    "transform_to_items", "call_function"
)


# The rules of the unnamed mode, best first.
def mode_default(item, out, run, params, tunnel, position=0, size=0):
    tag = getattr(item, "tag", "")
    # main.xsl:1 match="/" priority -0.5
    if tag == "#document":
        return rule_root(item, out, run, params, tunnel)
    text_only_copy(item, out, run, params, tunnel, MODE_DEFAULT)


# main.xsl:1 match="/"
def rule_root(item, out, run, params, tunnel, position=0, size=0):
    out.text("abc")


# For error messages: where in the stylesheet each line above comes from.
LINE_TABLE = (
    "eNpNyU0KgCAQQOGrDLMeyp9NnWV0IWQUjAqW0PGT2sjbfY85NxHC+4jQcg4pbpDKFpEwhTNPzyX439okwl4qOJwdoidmvZIh"
    "TepLdzHLALaDVTTku3j/Au7zH4A="
)
# The stylesheet itself: for document(''), and for a later xslc to compile anew.
PACKED = {
    "main.xsl": (
        "eNpt0E0OgkAMBeCrTLqXgqwgDCfAlS7cjlAcE+YnM0Xg9mIMQROXzfv60rSa41BGXgaKmojFk0J8OCshT1IQsxlsLFciQTP7"
        "EnGapmTKExfumBVFgddzg5egbOxdMPvCP39M0wyvp+bcajJqs72EMdiyB0GzV7Y7MM0sYaEIoq7e17mR/cjCq6AMMYVD59rR"
        "kF3VJ0rWJsAfvELtOgnvsi1iMn5QTMIobrUEhFrd2gq/s/oz7g+pX95dZco="
    ),
    "output.xml": (
        "eNp1zkEKwyAQheGryOwnk7a7ot7FBkkENdaZoO3p66oQaJf/W3w8zb4GF8PbSdgzFldd8uIrq55iZgObSLkTtdamdpv2utJ1"
        "vszUOQr25+HrC08EWH2wx2Ub0jIgTK6w1adW3zLwADUWZKkhrwYQyGr6JdC/p/YDr8BHoA=="
    ),
}
RECIPE = {
    "xslc": "0.1.0",
    "stylesheet": "main.xsl",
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
    from xslc_runtime.linkage import Linkage
    from xslc_runtime.linkage.packing import PackedFiles
    from xslc_runtime.rules import Mode
    from xslc_runtime.rules.built_in import text_only_copy
    from xslc_runtime.stylesheet import Stylesheet

    PACKAGE = Package(outputs={"": {"method": "text", "use-character-maps": {"b": "-"}}})
    MODE_DEFAULT = Mode(
        "", mode_default, text_only_copy, actions={"#document": rule_root}, text="copy", ignores_remarks=True
    )
    STYLESHEET = Stylesheet(
        Linkage(
            package=PACKAGE,
            default_mode=MODE_DEFAULT,
            modes={"": MODE_DEFAULT},
            modules=("main.xsl", "output.xml"),
            base_uri=formats.base_uri(globals(), "main.xsl"),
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

# Checksum, by which xslc build sees an edit: b9eff717
