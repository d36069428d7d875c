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
    out.text(run.variable("edition") + "|")
    out.text(
        to_string(
            total_of_doubles([string_to_double(price.string()) for price in item.attributes_below("price")])
        )
    )
    out.text("|" + run.variable("chosen").string())


# main.xsl:1 $edition
def global_edition(run):
    return VALUE


# main.xsl:1 $setting
def global_setting(run):
    return "sum(//@price)"


# gold.xsl:1 $chosen
def global_chosen(run):
    return text_document("a", run.bases["gold.xsl"])


# For error messages: where in the stylesheet each line above comes from.
LINE_TABLE = (
    "eNplj90KwjAMhV9lFC8UglvXTdc732P2Yrqqha6V/Yige3fTdsqYhAbypTk5KUszaA2kv8loMKZqZB01tpYESFMps312moRu"
    "O2gZXWwbHUl8JAhfK1mrXlkzvrHqhmYdx4d7q85yg/X7tTrfbCfNOM0/qlZVJ9T4jv3xTva9Mtc/HnQQX62uvSMBZUk5pEAh"
    "8UGRpMUMMAQsWYJ8CeYaewRZNgOFAxxo8iMcSf4tfAhnJcVPDDCznR/P8PFgADljENbkzqhfS4EWwJAlxaKTehnX2U+dDHbB"
    "Oh6MOQ9HuUVcCPEBEcN0Rw=="
)
# The stylesheet itself: for document(''), and for a later xslc to compile anew.
PACKED = {
    "main.xsl": (
        "eNp1ks1uwjAQhF/FspACh8ShnIhInoCe6IEbcp0NtuSfyN6QIODda0oCVdUerflmd2blzRB0EfCsIUgAJCfwQTlb0lWWUzIY"
        "bUMRkZJKxLZgrO/7rF9lzh/Zcr1es/1uyz48t6Fx3rwMf/Fveb5k+/ftTkgwfGKbknbeFg0lMLTc1inCgCU9Q6Ck2tzTtdxz"
        "Qyw3UFKoFcZ4lATkqMTIBdAgoimn7GE5ca/4p4bRFQBR2eM/roA+ivPaiXkyklnMliwW0zhlhe5qIAfpIea9zMYYtyyqv6EH"
        "o53g+lsmXYC0lxBvGlek/MSVvmebJ08meW5yHbYdEgMoXV3S+y0mCcG0miMQw1HIkjJavYJcx9q6g9Q15DB1u8zGRrc45nqZ"
        "CekC2NuG/ZxYPZ6vX1B9Aalbu0c="
    ),
    "setting.xml": (
        "eNqzKU7NSU0usSsuzdXQ13coKMpMTtW00YeKAgCkLAp7"
    ),
    "gold.xsl": (
        "eNptj0EOgjAURK/S/L0UZUVDewJc4YJtxY8lKS3pr7TcXo0xuHA5mfeSmSaTFRQ3i2QQI1sx0OSdhKoogeXZOhIvRIKJcRGc"
        "p5SKVBU+3Pmxrmvedy2/BO1o9GHehX/8qSyPvD+33WBw1l92lPAITozAMC/a3Q4Rc5SwIQFTzXvdqsOkrxaZ0zNKGIwndKB0"
        "w39b9Yn7FfUEVhBL4w=="
    ),
}
RECIPE = {
    "xslc": "0.1.0",
    "stylesheet": "main.xsl",
    "xinclude": False,
    "packages": (),
    "static_params": {"edition": "xs:untypedAtomic('gold')"},
    "options": {
        "optimize": True, "initial_parameters": False, "assertions": True, "libxslt": False,
        "streaming": "fallback", "schema_aware": False, "instrument": None
    },
    "absent": ("local.xsl",),
    "volatile": False,
}

if formats.links(FORMAT):
    from xslc_runtime.context import Package
    from xslc_runtime.functions.aggregates import total_of_doubles
    from xslc_runtime.instructions.constructors import text_document
    from xslc_runtime.linkage import Linkage
    from xslc_runtime.linkage.packing import PackedFiles
    from xslc_runtime.rules import Mode
    from xslc_runtime.rules.built_in import text_only_copy
    from xslc_runtime.stylesheet import Stylesheet
    from xslc_runtime.values.casting import cast, string_to_double, to_string
    from xslc_runtime.values.type_parser import item_type

    PACKAGE = Package(outputs={"": {"method": "text"}})
    XS_UNTYPED_ATOMIC = item_type("xs:untypedAtomic")
    VALUE = cast("gold", XS_UNTYPED_ATOMIC)
    MODE_DEFAULT = Mode(
        "", mode_default, text_only_copy, actions={"#document": rule_root}, text="copy", ignores_remarks=True
    )
    STYLESHEET = Stylesheet(
        Linkage(
            package=PACKAGE,
            default_mode=MODE_DEFAULT,
            modes={"": MODE_DEFAULT},
            variables={"edition": global_edition, "setting": global_setting, "chosen": global_chosen},
            modules=("main.xsl", "setting.xml", "gold.xsl"),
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

# Checksum, by which xslc build sees an edit: 7b38a92d
