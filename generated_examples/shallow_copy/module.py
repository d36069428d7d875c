"""stylesheet.xsl, compiled by xslc. Edit the stylesheet, not this file.

    result = transform(source, params={...})

Parameters: domain

Modes: #unnamed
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
    # stylesheet.xsl:6 match="password/text()" priority 0.5
    if tag == "#text" and (parent := item.parent) is not None and parent.tag == "password":
        return rule_password_text(item, out, run, params, tunnel)
    # stylesheet.xsl:8 match="@host" priority 0
    if tag == "@host":
        return rule_host(item, out, run, params, tunnel)
    # stylesheet.xsl:12 match="comment()" priority -0.5
    if tag == "#comment":
        return rule_comment(item, out, run, params, tunnel)
    shallow_copy(item, out, run, params, tunnel, MODE_DEFAULT)


# stylesheet.xsl:6 match="password/text()"
def rule_password_text(item, out, run, params, tunnel, position=0, size=0):
    out.text("(hidden)")


# stylesheet.xsl:8 match="@host"
def rule_host(item, out, run, params, tunnel, position=0, size=0):
    out.attribute(
        "host",
        substring_before(item.string(), ".") + "." + (
            ""
            if (
                found_2 := found[0]
                if (
                    found := convert(
                        run.variable("domain"), OPTIONAL_ANY_ATOMIC_TYPE, "XPTY0004", "argument 3 of concat()"
                    )
                )
                else None
            ) is None
            else to_string(found_2)
        )
    )


# stylesheet.xsl:12 match="comment()"
def rule_comment(item, out, run, params, tunnel, position=0, size=0):
    pass


# stylesheet.xsl:4 $domain
def global_domain(run):
    if "domain" in run.params:
        return run.params["domain"]
    return ("example.org",)


# For error messages: where in the stylesheet each line above comes from.
LINE_TABLE = (
    "eNplkN1qwzAMhV8lmEFa0LL6L2nu9h5pLpJFawpxXGJn66APP9kpm6FYIPMdnSPjppnXaQLmR8zWee4MDpmxAzJgzv9M6EZE"
    "X9zcxLaZZZ0w+7RLdmLXzrlvuwxvHm9+tz+x55H30TofBbf2zi+X+fzaI2m4KyDLi3yf3e+hh/YyWNNd5ueUD2sMzumKr265"
    "dD0N/HtyvHXmOmFhl3POWmgawUGAhEM8nIiQBMoUlASOKagJcJEQWSYeSUDxxKMCEATqBJQ8DSkDCSHqAaoA6ghCDJeRVAdI"
    "ThveryRwDUqFChs0KSJujIIuof7jSgROc9Egjw+BV8CPm6KpNEj9UOiyeSqgX9AyOFOlbX8Brs6KMQ=="
)
# The stylesheet itself: for document(''), and for a later xslc to compile anew.
PACKED = {
    "stylesheet.xsl": (
        "eNqNUUFqwzAQvOcVW1FwApHVklNMbPKAHgrtoVfF3lgGSzLSunYgj+/acdNeCj0tzM7MzkiHBynhNWCnA0bQUHp3buo+aGq8"
        "g7MPjJ36GpjhA2Wg2xaayLSuwWrLK5pJg9EEZBBC37JPabSrMQUpi9VhjG0W6cK4QST4xBDZOxe79EnAaFsXM6bkwhB1mVLD"
        "MKTDLvWhVs/7/V59vL2o96Bd5DtWFCuA2dH6CsE76by0mkqTi2g4nB8kZ7sIdSdyM23BaYu5qLzVjRMQscWScpHgqG3X4nQt"
        "mTTfIkKGNSEs3p2OcfChUoQjrTeiWJumqtBtDuo3/W+Do/GR5vQLQROFhp8Pl2jz/h4s9qfIe1fLE3JvXKdbSNJkA9frNKfx"
        "uJS5Nf1njNJbi25qwLKb6OdritUXtS2viQ=="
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
    from xslc_runtime.functions.strings import substring_before
    from xslc_runtime.linkage import Linkage
    from xslc_runtime.linkage.packing import PackedFiles
    from xslc_runtime.rules import Mode
    from xslc_runtime.rules.built_in import shallow_copy
    from xslc_runtime.stylesheet import Stylesheet
    from xslc_runtime.values.casting import to_string
    from xslc_runtime.values.conversion import convert
    from xslc_runtime.values.type_parser import sequence_type

    PACKAGE = Package()
    OPTIONAL_ANY_ATOMIC_TYPE = sequence_type("xs:anyAtomicType?")
    MODE_DEFAULT = Mode(
        "",
        mode_default,
        shallow_copy,
        actions={"#text": mode_default, "@host": rule_host, "#comment": rule_comment}
    )
    STYLESHEET = Stylesheet(
        Linkage(
            package=PACKAGE,
            default_mode=MODE_DEFAULT,
            modes={"": MODE_DEFAULT},
            variables={"domain": global_domain},
            parameters={"domain": False},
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

# Checksum, by which xslc build sees an edit: fe3de968
