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

if formats.links(FORMAT):
    from xslc_runtime.interface.packing import PackedFiles
    from xslc_runtime.interface.stylesheet import Stylesheet
    from xslc_runtime.model.catching import CAUGHT, Failure, raise_error
    from xslc_runtime.model.tree.walks import Walk
    from xslc_runtime.model.values.arithmetic import multiply
    from xslc_runtime.model.values.casting import (
        integer_to_string, string_to_decimal, string_to_integer, to_string
    )
    from xslc_runtime.model.values.conversion import convert
    from xslc_runtime.model.values.type_parser import sequence_type
    from xslc_runtime.rules.built_in import shallow_skip
    from xslc_runtime.rules.context import Package
    from xslc_runtime.rules.linkage import Linkage
    from xslc_runtime.rules.modes import Mode, NO_PARAMS

    ONE_INTEGER = sequence_type("xs:integer")


# The rules of the unnamed mode, best first.
def mode_default(item, out, run, params, tunnel, position=0, size=0):
    tag = getattr(item, "tag", "")
    if tag == "part":
        # stylesheet.xsl:22 match="part" priority 0
        return rule_part(item, out, run, params, tunnel)
    elif tag == "box":
        # stylesheet.xsl:15 match="box" priority 0
        return rule_box(item, out, run, params, tunnel)
    elif tag == "order":
        # stylesheet.xsl:8 match="order" priority 0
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
    elif type(copies) is Failure:
        copies_ERROR = copies
        del copies
    else:
        copies = convert(copies, ONE_INTEGER, "XTTE0590", "the parameter $copies")[0]
    try:
        count_2 = None if (count := item.get("count")) is None else string_to_integer(count)
        value = None if count_2 is None else copies * count_2
        copies_2 = () if value is None else (value,)
    except CAUGHT as raised:
        copies_2 = Failure(raised, run)
    MODE_DEFAULT.apply_to_elements(item, out, run, NO_PARAMS, {**tunnel, "copies": copies_2})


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
    elif type(copies) is Failure:
        raise copies.error
    else:
        copies = convert(copies, ONE_INTEGER, "XTTE0590", "the parameter $copies")[0]
    value = multiply(copies, None if (weight := item.get("weight")) is None else string_to_decimal(weight))
    out.text(
        "".join(
            (
                integer_to_string(copies),
                " x ",
                item.get("name", ""),
                ": ",
                "" if value is None else to_string(value),
                " ",
                unit,
                "\n"
            )
        )
    )


if formats.links(FORMAT):
    PACKAGE = Package(outputs={"": {"method": "text"}})
    MODE_DEFAULT = Mode(
        "",
        mode_default,
        shallow_skip,
        actions={"part": rule_part, "box": rule_box, "order": rule_order},
        text="skip",
        attributes="skip",
        ignores_comments=True,
        walk=Walk("skip", ("part", "box", "order"), (), (), True)
    )
    STYLESHEET = Stylesheet(
        Linkage(
            package=PACKAGE,
            default_mode=MODE_DEFAULT,
            modes={"": MODE_DEFAULT},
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
    "eNplkFFrgzAUhf9KCHtoRxgmamL61P9hfejqXSvYWDQyR/G/LzdWdrsSuOB37jk5pizd2LaC+wuw0bnjFWp27Wrggg/+p4Xh"
    "AuA/pqHly04/tsC+up4deNfX0B/4q/DZTRG/nbpbAwN7Z9Owa5yHM/Sb/akbnd++um7H3kfb/eGb2cTue6w079j9KayGU3M9"
    "tpv9NzTni9/OQR9d4+eD45Uoy9QIJbRI4pGBZEkASlGSBiJzSnQgBQG5IiBFgB5LQYYhCSUFjc2QWCSaEI3tZCFwSxURmdjG"
    "kCVjaGONBKNVSkiBLpURYuN/5sKgNZcLkwv725LJ+hVPhU+mC6wUplVrO4n1sK/F/mFqSYsv18nwImEm5uniRxW7aHrV0lUL"
    "a1LYkPTPFrSq+gV4uKUs"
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

# Checksum, by which xslc build sees an edit: b1c4516f
