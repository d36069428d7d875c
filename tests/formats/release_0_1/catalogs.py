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
    out.text(
        run.variable("word").string() + " " + (
            "" if (found := doc(run, STATIC, "codes.xml")) is None else found.string()
        )
    )


# http://example.org/lib/deep.xsl:1 $word
def global_word(run):
    return text_document("catalogued", run.bases["http://example.org/lib/deep.xsl"])


# For error messages: where in the stylesheet each line above comes from.
LINE_TABLE = (
    "eNpNjd0OgjAMRl9lWUzUpGGOKT++CnAx2VSSjZEBSkJ8d8skhjS96Pl62qJoR2OADk9NxraVVitindIUqJVNG029ob/Uj0aT"
    "u/OkpKykCOfd23n1IbNy9WFfo9RHkzX742c1XtI38oZWWET4HIbuypiepO2Mjpx/MNPcmNK6C48qKAqeQwwcTqE4kjjbAIFA"
    "pJD8wWUB+TqEqpYrcQ5cgEAhDfYZO1lWT3BOQXDIkpXju3CDQxyCS7oNquoLqChOqw=="
)
# The stylesheet itself: for document(''), and for a later xslc to compile anew.
PACKED = {
    "main.xsl": (
        "eNptkMtuwjAQRX/FGlWiXdQOZZUozhfQFV2wNcmkjuSX7ElthPh3AojSRZeje87V1bQlmSbR0WDSiMR+MKbJOwkbXgEr1rjU"
        "LIgETRQaIXLOPG+4j99iXde12O+24isql0Yf7VP4j/+oqrXYf253vUarHuwoYY6uGYFhCcoN74SFJBwxAeva67rJBh+J6Yjj"
        "by0WZYPBW6+ZDuKgEvIFBnF3/ExhJmaRtB8kXDsfEeFiKkJmFfVagoDu9JJ9HM7sNPj+ddX7ARNf1q3ezq34q3T38/mu7gLW"
        "4W93"
    ),
    "http://example.org/lib/base.xsl": (
        "eNptzkEKgzAQheGrhNk3o3VlMJ7AruzCrejYCDFKJjbx9rWLUgrdPr4Hf5XYKg6HJTZEQTzJ87w6DYXMQKTFOlYn0WBC2BRi"
        "jFHGQq7+gXlZlti1Dd5973ha/fI9/PPXLMuxuzXtYGjpP3bSsHunJhCUtt6Nl0ApaDiIQdTVu252g91HEsbTiUeiTZ4zYF3h"
        "b3z9Ak98RnY="
    ),
    "http://example.org/lib/deep.xsl": (
        "eNptj01Lw0AURf/K64O6a15qV0mTLKxZFKIWGrFFXIz2xRTmI8yMnem/N1KkLlxdLpwL5xaT+6dVu9/UEOG1mNSP7brdwxQC"
        "bJ7vmvUKcEZUR6EGyUQvxh4cAmoTeracsPZYTcPyrSqik7nzZ8muZ/ZwYuuORpe4SFKEqKR2+YiU2Hs/5EQhhCQsEmM/aZ5l"
        "Ge22DbVWaNcZq66D//jbNJ3T7qHZfvSsxC/blfhldd4hcByEPsw8R1/imUffi91J2KN4lwxaKC4xjF+wuvmJZUF/gepSr2+q"
        "b2h3YgE="
    ),
    "http://example.org/lib/nowhere.ent": (
        "eNqzUXT1C/EMiVQozy9KUVBKTixJzMlPL01NUbIDAHUxCNI="
    ),
    "codes.xml": (
        "eNqzSc5PSbXz87fRBzMAJ+YE9w=="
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
    from xslc_runtime.context import Package, StaticContext
    from xslc_runtime.functions.documents import doc
    from xslc_runtime.instructions.constructors import text_document
    from xslc_runtime.linkage import Linkage
    from xslc_runtime.linkage.packing import PackedFiles
    from xslc_runtime.rules import Mode
    from xslc_runtime.rules.built_in import text_only_copy
    from xslc_runtime.stylesheet import Stylesheet

    PACKAGE = Package(outputs={"": {"method": "text"}})
    NAMESPACES = {
        "xsl": "http://www.w3.org/1999/XSL/Transform", "xs": "http://www.w3.org/2001/XMLSchema", "f": "urn:f"
    }
    STATIC = StaticContext(PACKAGE, "main.xsl", NAMESPACES)
    MODE_DEFAULT = Mode(
        "", mode_default, text_only_copy, actions={"#document": rule_root}, text="copy", ignores_remarks=True
    )
    STYLESHEET = Stylesheet(
        Linkage(
            package=PACKAGE,
            default_mode=MODE_DEFAULT,
            modes={"": MODE_DEFAULT},
            variables={"word": global_word},
            modules=(
                "main.xsl",
                "http://example.org/lib/base.xsl",
                "http://example.org/lib/deep.xsl",
                "http://example.org/lib/nowhere.ent"
            ),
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

# Checksum, by which xslc build sees an edit: 111366e5
