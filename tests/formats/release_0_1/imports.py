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
    # main.xsl:1 match="line" priority 0
    if tag == "line":
        return rule_line_2(item, out, run, params, in_rule(tunnel, MODE_DEFAULT, 0))
    # main.xsl:1 match="/" priority -0.5
    if tag == "#document":
        return rule_root(item, out, run, params, tunnel)
    # ../shared/base.xsl:1 match="line" priority 0
    if tag == "line":
        return rule_line(item, out, run, params, tunnel)
    text_only_copy(item, out, run, params, tunnel, MODE_DEFAULT)


# ../shared/base.xsl:1 match="line"
def rule_line(item, out, run, params, tunnel, position=0, size=0):
    out.text(item.get("price", ""))


# main.xsl:1 match="line"
def rule_line_2(item, out, run, params, tunnel, position=0, size=0):
    out.text("[")
    next_match(item, out, run, NO_PARAMS, tunnel, None, None, imports_only=True)
    out.text("]")


# main.xsl:1 match="/"
def rule_root(item, out, run, params, tunnel, position=0, size=0):
    MODE_DEFAULT.apply(item.descendants_named("line"), out, run, NO_PARAMS, tunnel)
    out.text(" " + " ".join([data.string() for data in run.variable("own")]))


# document('')
def search(run, root):
    return document(run, STATIC, ("",))


# ../shared/more%20parts/deep.xsl:1 $own
def global_own(run):
    items = []
    for node in once(run, search):
        items += node.descendants_named(DATA)
    return in_document_order(items)


# For error messages: where in the stylesheet each line above comes from.
LINE_TABLE = (
    "eNpl0NuKgzAQANBfkbCluzAYE+/71P+wPqTNlAoxStTdhdJ/30RtsSmBkDmZyWWqSk9KARmvGExaixZl0HYSCZAwpMNVGJT0"
    "JAYM/wZlsRWNXpeuxEwKg0tngiNRjcYjsX479KY54/09hc77we2j+9WP7R9hGnGyKQ5fbm07gzse9cKMA5WI/Xqv7M5Ti3r8"
    "3O+/KL18SzEKUkNVsRI4MIjmwaxwBvErJD7kXkmcbCBxUG5KHCTMB+5DtoHMQe5D4UHK18CNwkEO5TNjhmIG5mK+UBY9iCVP"
    "Y+9p27Oj2nUqToHFYOf1uzaEfHmXbaKd8+ULrjvre3kxe7rxuv4Hfe2Org=="
)
# The stylesheet itself: for document(''), and for a later xslc to compile anew.
PACKED = {
    "main.xsl": (
        "eNp1kM1KxDAUhV8lBGFWk9txVi1NnmBcjYsBcRHbW1PIH8mtbRHf3dYyOIquz3d+OPWUbZVptpgNIrE3TLkPXvKjKDibnPW5"
        "WhDJDVGsAMZxFONRhPQKh7Is4XI+wWPSPnchuW/DX/x9URzg8nA6NwadvrKd5EPyVccZTlH7dk84keQzZs5Uva7rXQyJmEm4"
        "sEJANjphCy86o1h0DhtG6KLVhMxpaozktvfI1dOXpmO0834LyqCea7h1bP4wUByIOSQTWsnXGf9FA1c3sVc1s4wWG5I7gLV8"
        "B4q934XRf/yug5+nq0+/rojK"
    ),
    "../shared/base.xsl": (
        "eNptz8EKwjAQBNBfCQse7VY9tTTFD9CTHryGdmsKSRo2q62I/25FRA8eB97ATDUlVya5OUqWSNSVOPVD0LDJclCTdyGVM9Fg"
        "RWKJOI5jNm6ygc+4KooCT4cdHtmE1A3sv4V/fp3nKzztd4fGkjcf22m4cCg7UDRFE9ql0CQabpRA1dVrXR8ad2lJWaYZ+4Fp"
        "sc6jYUnYEsVsNoBvKuSjM0LKG2msBtcHgvq+jdw39Kjw19Tv+P1ePwF4uF2n"
    ),
    "../shared/more%20parts/deep.xsl": (
        "eNptj0FuwjAQRa9izQa6aCaUVSw7J4AVLNiaZNJEssfIHnC4PamUClXq8kvvSe+bOXud5ekpj0SiHpTyFNnCvqpBzcFz1gti"
        "YRS5acRSSlX2VUzfuGuaBi+nA56T4zzEFN7Cf/xXXe/wcjycupGC+2UHC/fEegBF881x/yk0i4UnZVCtGXTvxLVlknFig+s0"
        "P9EPlyZ39aTYBbIQC4PK5Klb7D5290As283mA1cLsDX49237AlhrVuY="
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
    from xslc_runtime.functions.documents import document
    from xslc_runtime.linkage import Linkage
    from xslc_runtime.linkage.packing import PackedFiles
    from xslc_runtime.rules import Mode, NO_PARAMS, Rule, in_rule
    from xslc_runtime.rules.built_in import text_only_copy
    from xslc_runtime.rules.dynamic_context import next_match
    from xslc_runtime.stylesheet import Stylesheet
    from xslc_runtime.tree.axes import in_document_order
    from xslc_runtime.tree.searches import once

    PACKAGE = Package(outputs={"": {"method": "text"}})
    NAMESPACES = {
        "xsl": "http://www.w3.org/1999/XSL/Transform", "xs": "http://www.w3.org/2001/XMLSchema", "f": "urn:f"
    }
    STATIC = StaticContext(PACKAGE, "../shared/more%20parts/deep.xsl", NAMESPACES)
    DATA = "{urn:f}data"
    MODE_DEFAULT = Mode(
        "",
        mode_default,
        text_only_copy,
        actions={"line": mode_default, "#document": rule_root},
        text="copy",
        ignores_remarks=True,
        rules=(
            Rule(rule_line_2, ("line",), None, 1, 0, "0", "main.xsl:1"),
            Rule(rule_root, ("#document",), None, 1, 0, "-0.5", "main.xsl:1"),
            Rule(rule_line, ("line",), None, 0, 0, "0", "../shared/base.xsl:1")
        )
    )
    STYLESHEET = Stylesheet(
        Linkage(
            package=PACKAGE,
            default_mode=MODE_DEFAULT,
            modes={"": MODE_DEFAULT},
            variables={"own": global_own},
            modules=("main.xsl", "../shared/base.xsl", "../shared/more%20parts/deep.xsl"),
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

# Checksum, by which xslc build sees an edit: beb08b16
