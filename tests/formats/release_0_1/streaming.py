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
    if is_open(item):
        def passing(*, run=run, item=item):
            for node in passing_descendants(item, "line", True, False):
                found = False
                if node.tag == "line":
                    if (parent := node.parent) is not None:
                        if not (parent.kind == "attribute"):
                            for node_2 in ancestors_or_self(parent)[::-1]:
                                if node_2 is item:
                                    found = True
                                    break
                node_3 = node if found else None
                if node_3 is not None:
                    price = node_3.attribute("price")
                    if price is not None:
                        yield Untyped(price.string())
        out.text("" if (found := total(short_sum(passing()))) is None else to_string(found))
    else:
        items = []
        for line in item.descendants_named("line"):
            value = None if (operand := line.get("price")) is None else string_to_double(operand)
            if value is not None:
                items.append(value)
        out.text(to_string(total_of_doubles(items)))


# For error messages: where in the stylesheet each line above comes from.
LINE_TABLE = (
    "eNpdjk0KgzAQRq8iWbUwNP9Vd71HzELalAoxFq1QKL17J0bBhiEDeV8mb4wJs/dAXg9XzCG0vbsV/XBzBEjfduH0njxJ6Th7"
    "V9yHsWgIbQjCzzT3B0p9Fxy9PMfu6o5fYsEYXoMADmwpjkTwHFQ7IBFItgCFB6cjUTp7osr1iQZeJVJvQ2JDWmRTWq6XpWxc"
    "D3/mJWCv+U6alFLG4MyyAEUMsNfl3pgStSQ6T3ATtGDXmSWumII/i7U/Fq5brg=="
)
# The stylesheet itself: for document(''), and for a later xslc to compile anew.
PACKED = {
    "main.xsl": (
        "eNptkMFuwjAQRH/F2lM5kA3llCiO+gH0RA9cTbKpI3lty96QoKr/DihC9NDj6L2RRtMs2dVZro6yJRJ1oZTH4DXsixLUws7n"
        "+q5osCKxRpznuZj3RUjfuKuqCk/HA34l4/MQEr8K//nvZbnD0+fh2Fli83QHDVPy9QCKlmh8vxVaRMOVMqi2eazj0JPKksiw"
        "OTtaGa4sTBInUUxiQ6/h0X0iIY7OCCk20lkNCO1PnvgN0Y2e8COmsaPNb4N/5XaNr0PaG2WdZLI="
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
    from xslc_runtime.functions.aggregates import total, total_of_doubles
    from xslc_runtime.linkage import Linkage
    from xslc_runtime.linkage.packing import PackedFiles
    from xslc_runtime.rules.built_in import text_only_copy
    from xslc_runtime.streaming.modes import StreamingMode
    from xslc_runtime.streaming.nodes import is_open
    from xslc_runtime.streaming.reductions import short_sum
    from xslc_runtime.streaming.selections import passing_descendants
    from xslc_runtime.stylesheet import Stylesheet
    from xslc_runtime.tree.axes import ancestors_or_self
    from xslc_runtime.values.atomic import Untyped
    from xslc_runtime.values.casting import string_to_double, to_string

    PACKAGE = Package(outputs={"": {"method": "text"}})
    MODE_DEFAULT = StreamingMode(
        "",
        mode_default,
        text_only_copy,
        actions={"#document": rule_root},
        text="copy",
        ignores_remarks=True,
        streamed=()
    )
    STYLESHEET = Stylesheet(
        Linkage(
            package=PACKAGE,
            default_mode=MODE_DEFAULT,
            modes={"": MODE_DEFAULT},
            streams=True,
            has_accumulators=False,
            modules=("main.xsl",),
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

# Checksum, by which xslc build sees an edit: 163ef034
