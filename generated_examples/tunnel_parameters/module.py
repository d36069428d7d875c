"""stylesheet.xsl, compiled by xslc. Edit the stylesheet, not this file.

    result = transform(source, params={...})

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
    # stylesheet.xsl:22 match="part" priority 0
    if tag == "part":
        return rule_part(item, out, run, params, tunnel)
    # stylesheet.xsl:15 match="box" priority 0
    if tag == "box":
        return rule_box(item, out, run, params, tunnel)
    # stylesheet.xsl:8 match="order" priority 0
    if tag == "order":
        return rule_order(item, out, run, params, tunnel)
    shallow_skip(item, out, run, params, tunnel, MODE_DEFAULT)


# stylesheet.xsl:8 match="order"
def rule_order(item, out, run, params, tunnel, position=0, size=0):
    out.text("Order " + item.get("number", "") + "\n")
    MODE_DEFAULT.apply_to_elements(item, out, run, NO_PARAMS, {**tunnel, "unit": (item.get("unit", ""),)})


# stylesheet.xsl:15 match="box"
def rule_box(item, out, run, params, tunnel, position=0, size=0):
    copies = tunnel.get("copies")
    if copies is None:
        copies = 1
    else:
        copies = convert(copies, ONE_INTEGER, "XTTE0590", "the parameter $copies")[0]
    MODE_DEFAULT.apply_to_elements(
        item,
        out,
        run,
        NO_PARAMS,
        {
            **tunnel,
            "copies": ()
            if (
                found := None
                if (
                    operand_2 := None
                    if (operand := item.get("count")) is None
                    else string_to_integer(operand)
                ) is None
                else copies * operand_2
            ) is None
            else (found,)
        }
    )


# stylesheet.xsl:22 match="part"
def rule_part(item, out, run, params, tunnel, position=0, size=0):
    unit = tunnel.get("unit")
    if unit is None:
        unit = raise_error("XTDE0700", "the parameter $unit needs a value")
    else:
        unit = unit[0]
    copies = tunnel.get("copies")
    if copies is None:
        copies = 1
    else:
        copies = convert(copies, ONE_INTEGER, "XTTE0590", "the parameter $copies")[0]
    out.text(
        "".join(
            (
                integer_to_string(copies),
                " x ",
                item.get("name", ""),
                ": ",
                ""
                if (
                    found := multiply(
                        copies,
                        None if (operand := item.get("weight")) is None else string_to_decimal(operand)
                    )
                ) is None
                else to_string(found),
                " ",
                unit,
                "\n"
            )
        )
    )


# For error messages: where in the stylesheet each line above comes from.
LINE_TABLE = (
    "eNptkdlqwzAQRX9FmD4kZSgeLbaUJ/9BPyDJQxY1Mdhy8EJTQv69M0pN1QWBkM7V1VyN1uswNQ1k49mLKYRd64+i7Y4+g2wY"
    "Pxo/nL0fX65Dkz3O9FPjxVvXi03W9UffbzISXnklblWY2r3v75sQ3X0dTotqCvW4/Gved9dofTp0l9oP4llch1UdRn/y/aI6"
    "dFP4z3XZ9WO03b58d3HluhT7vhK3H5cd/aFud82ievf16Twu76RzGI63hfUaHUgoII8DiUgkIGVKNBE0KSmJ2AQonQDFwBBw"
    "KSj4kjwhOk+vLZhwaSxSEl1lQgqXxrNESr5HqpRwcUr9TWw8YxKCOUL+PbbcCw6tgeZY1oGGElA/wlsJNGMuORCCYUmSZKKn"
    "QFAcDC1wWMkVTAlKgnFgcFZwlixQx2g2cpa47SUnpb0CqyA2gyI7wMcTND/bGoidfAiKvCwVbHcUvZwlOmr4YywtLTgJEn9L"
    "jr6BXEip1KypWUPQirVCzhLtDbVp+wkByciT"
)
# The stylesheet itself: for document(''), and for a later xslc to compile anew.
PACKED = {
    "stylesheet.xsl": (
        "eNq1U01v2zAMvedXcNqwpQNsJ+spXhxk9w47tIdeVYe1jOgLEj07CPLfJ/kj6YbkMGDzQYDJJz6+R2r9LkngG1he7mtdgaw9"
        "pfAkEIzbofvkodE1eeB6BxSiulEv6MC8wovp0INDXgroD8sdBYwzTSXANTJkSXCaQfz22rSgDYlIEm6HWiqFJNnM1p2XuadD"
        "wAtEgp/ofG10we7TBYNOSe3zACmYILJ5lrVtm7b3qXFVtlytVtnz40P25Lj2r8Yp1rNNl67d+bJYLLPn7w+PZeiAM8DOBm0J"
        "YUcFO6Bnm1Ci78k0ZBsChSTMrmARwbJzVpld8Egn2iSKUykK5gWX0rSJ39c2AickobKSE8KI643tac6AjjY/YhSO28Hg08f3"
        "y8XXdXZOX9DcWnlIpqJ+yIy5tiaRhDlwBZorLFgcHgOPEssgz5ML9s+3MXrHgBqtUQ6qs5Ehu0ExtTKEbosLW/FW2tteSmPr"
        "wAQ8zKXzea0Jq2DEubvl9Y7+WvPEM9X9MATgM1xY59vSNPp/mRBfwi0XhomMHgwDua37H9nXb9Bx9OEEXVyzUPOUw/E3c3ZY"
        "1orL+bbFuhJ0dwr52O+1bfzTi+H/8o43s194v3CZ"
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
    from xslc_runtime.errors.catching import raise_error
    from xslc_runtime.linkage import Linkage
    from xslc_runtime.linkage.packing import PackedFiles
    from xslc_runtime.rules import Mode, NO_PARAMS
    from xslc_runtime.rules.built_in import shallow_skip
    from xslc_runtime.rules.walks import Walk
    from xslc_runtime.stylesheet import Stylesheet
    from xslc_runtime.values.arithmetic import multiply
    from xslc_runtime.values.casting import (
        integer_to_string, string_to_decimal, string_to_integer, to_string
    )
    from xslc_runtime.values.conversion import convert
    from xslc_runtime.values.type_parser import sequence_type

    PACKAGE = Package(outputs={"": {"method": "text"}})
    ONE_INTEGER = sequence_type("xs:integer")
    MODE_DEFAULT = Mode(
        "",
        mode_default,
        shallow_skip,
        actions={"part": rule_part, "box": rule_box, "order": rule_order},
        text="skip",
        ignores_remarks=True,
        walk=Walk("skip", ("part", "box", "order"), (), ())
    )
    STYLESHEET = Stylesheet(
        Linkage(
            package=PACKAGE,
            default_mode=MODE_DEFAULT,
            modes={"": MODE_DEFAULT},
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

# Checksum, by which xslc build sees an edit: d22ae938
