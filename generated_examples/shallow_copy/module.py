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

if formats.links(FORMAT):
    from xslc_runtime.interface.packing import PackedFiles
    from xslc_runtime.interface.stylesheet import Stylesheet
    from xslc_runtime.library.functions.strings import substring_before
    from xslc_runtime.model.values.casting import to_string
    from xslc_runtime.model.values.conversion import convert
    from xslc_runtime.model.values.type_parser import sequence_type
    from xslc_runtime.rules.built_in import shallow_copy
    from xslc_runtime.rules.context import Package
    from xslc_runtime.rules.linkage import Linkage
    from xslc_runtime.rules.modes import Mode

    OPTIONAL_ANY_ATOMIC_TYPE = sequence_type("xs:anyAtomicType?")


# The rules of the unnamed mode, best first.
def mode_default(item, out, run, params, tunnel, position=0, size=0):
    tag = getattr(item, "tag", "")
    if tag == "#text":
        parent = item.parent
        # stylesheet.xsl:6 match="password/text()" priority 0.5
        if parent is not None and parent.tag == "password":
            return rule_password_text(item, out, run, params, tunnel)
    elif tag == "@host":
        # stylesheet.xsl:8 match="@host" priority 0
        return rule_host(item, out, run, params, tunnel)
    elif tag == "#comment":
        # stylesheet.xsl:12 match="comment()" priority -0.5
        return rule_comment(item, out, run, params, tunnel)
    shallow_copy(item, out, run, params, tunnel, MODE_DEFAULT)


# stylesheet.xsl:6 match="password/text()"
def rule_password_text(item, out, run, params, tunnel, position=0, size=0):
    out.text("(hidden)")


# stylesheet.xsl:8 match="@host"
def rule_host(item, out, run, params, tunnel, position=0, size=0):
    value_2 = (
        value[0]
        if (
            value := convert(
                run.variable("domain"), OPTIONAL_ANY_ATOMIC_TYPE, "XPTY0004", "argument 3 of concat()"
            )
        )
        else None
    )
    out.attribute(
        "host", substring_before(item.string(), ".") + "." + ("" if value_2 is None else to_string(value_2))
    )


# stylesheet.xsl:12 match="comment()"
def rule_comment(item, out, run, params, tunnel, position=0, size=0):
    pass


# stylesheet.xsl:4 $domain
def global_domain(run):
    if "domain" in run.params:
        return run.params["domain"]
    return ("example.org",)


if formats.links(FORMAT):
    PACKAGE = Package()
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
    "eNplj+9qwyAUxV9FZJAWbJbE/Ou3vUeaD3a5awJRi5otgz78rmZdHeWCwu+cc492nVrmmVE3AlmUEhIGIvUAlFHrvmewI4BL"
    "VzvTzWOWGciHNuREr8LaL22GVwer2+1P9NnyNmrrgmCXs3VmUpfDGVCDXcpIkiZ7crv5218vg5ZiUs9b3rWUoOKKT2EmcUbD"
    "I5PAKuR1hlSbS0J71nW8YgXjLAuTI+FHBHUESo6gjUGNIC8iUhVRhnvQRJnSgxbBkVUM+8oioLoJ6OFpeLy39sSnyl/QIGjz"
    "APzmnG/k7g/T+y9hF4p1xfImLvWVqFTMn9n9PdmfUheb8j+EWt//ABPhhWA="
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

# Checksum, by which xslc build sees an edit: c414d699
