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


# document('data/list.xml')/*
def search(run, root):
    items = []
    for node in document(run, STATIC, ("data/list.xml",)):
        items += node.elements()
    return in_document_order(items)


# main.xsl:1 match="/"
def rule_root(item, out, run, params, tunnel, position=0, size=0):
    items = []
    for element in once(run, search):
        value = element.get("kind")
        if value is not None:
            items.append(value)
    out.text(
        "".join(
            (
                "" if (found := doc(run, STATIC, "codes.xml")) is None else found.string(),
                " ",
                " ".join(items),
                " ",
                simple_content(
                    lookup(
                        () if (found_2 := json_doc(run, STATIC, "data/rates.json")) is None else (found_2,),
                        ("vat",)
                    ),
                    " "
                ),
                " ",
                unparsed_text(run, STATIC, "data/note.txt", "iso-8859-1") or "",
                " ",
                "true" if doc_available(run, STATIC, "missing.xml") else "false"
            )
        )
    )
    document_2 = source_document(run, STATIC, "data/big.xml", ())
    out.text(" " + integer_to_string(document_of(document_2).count_descendants("b")))
    out.text(" " + ("" if (found_3 := run.variable("far")) is None else found_3.string()))


# ../lib/far.xsl:1 $far
def global_far(run):
    return doc(run, STATIC_2, "far.xml")


# For error messages: where in the stylesheet each line above comes from.
LINE_TABLE = (
    "eNplkutunDAQhV8FoUpsquFifMH8at9jww/v4qQ0YCIwq5WivHtnDBtRIiSLOd/x+AzmfHZL30Ps/9hocc4Mto2GsbUxxIPp"
    "XHaf+3il09Lb6GWcouc4f45R/GjH6ym5onnO7kOfPH1GJC2Ddf6UtMabvO9mv7L8Z/77rXMtev7Oo0vD3uCZjMcGJCZPv27G"
    "o2Nx72aabZt6e3+0cqO3mb/7BKKkm8dUa1mn7HFoam6m682lt6dk6Oa5c69bJgwafVzHBTPl+WWrf7yY6XOb62amjjZGJKKW"
    "ZRj7kmOxDR+ihpIaxg2cz6yGEhgU4WGolHor6OEocLVzBKEKgoCyAMlXqd4koR+SKA/bFD8K8ijUoL+ECoWqCEJN0cSqsF26"
    "oqEJ8GymAFcu9yEoggDGQUioi40wYNQFJc4IKHYAioYSFeHdjER0eJXo24hUoMOemtw4dckORGKBhIEud4S6yXCOrKDiG8GI"
    "jIv/UP0NrRnwK33Ng3fBlCSGbklMVd+YwgKBAC0CC9+pXAGaCPADkHQSrloHQL+AWi+EMcBV7G+maZp/VAjeNw=="
)
# The stylesheet itself: for document(''), and for a later xslc to compile anew.
PACKED = {
    "main.xsl": (
        "eNptkcFuwjAQRH/FsioFqsaGVpUAkbQfQE/0wNUkG+I2tiPvhgSh/nudkLQXrjtvdsfjbYfVBulSAZYAxM7gUTub8Bex4Kwz"
        "lcVNQBJeEtUbKdu2Fe2LcP4kl+v1Wh72O/nplcXCefNvuMc/LxZLefjY7bMSjJrYIuGNt5uCM+hqZfOYoKOEXwA5S7d9Om1q"
        "54mVHgIrhKz0URbKi6BxeUNcQ3VDzACVLk94v2KSCExdKQJmFGVlwiVPr7nLZlHmckARQkTzH9aPGgOWZlGuSIUbSDdNPsr3"
        "b23zwHyhs/HgHRgftqLoh9H87awoEI2tlUe4PWLErCMQ1FH0xCKNLl6tXtfxcjoaq7PSlTpWMIuMRtT2NGYa0qNrfAbxlG4s"
        "Ydh71APJU3bNXBOSS3kMLnnHFpCH0NgoTo2kI/v3+ekv1Qu3FQ=="
    ),
    "../lib/far.xsl": (
        "eNptz00OgjAQBeCrNLNRFzIgKwjlBLjCBdsKUyHpD2krlNuLC2NM3E6+9/Kmil6VPmyK/EgU2ELOT9ZwyJMUWNTK+HInHMYQ"
        "5hJxXddkzRPrHpgVRYFd2+DNCeOldfob+OcvaZphd23afiQtPlZyeDpTSmAUZ2GGc6AYOGzkgdXVe90i3CTuipgRmjhI4YB5"
        "UtTvbLD98bBfkr3scAKsK/x9qH4B/FVMmA=="
    ),
    "../lib/far.xml": (
        "eNqzSUssskssT6y00QexACqWBUg="
    ),
    "codes.xml": (
        "eNqzSc5PSbXz87fRBzMAJ+YE9w=="
    ),
    "data/list.xml": (
        "eNqzycksLlHIzsxLsVUqyEnMzFPStwMASqUGwQ=="
    ),
    "data/rates.json": (
        "eNqrVipLLFGyUjAyrQUAFO0DSQ=="
    ),
    "data/note.txt": (
        "eNpLynma9KwIAAtmA24="
    ),
    "data/big.xml": (
        "eNqzSbSzSdKHYP1EOwAgbAP8"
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
    "absent": ("missing.xml",),
    "volatile": False,
}

if formats.links(FORMAT):
    from xslc_runtime.context import Package, StaticContext
    from xslc_runtime.functions.documents import doc, doc_available, document
    from xslc_runtime.functions.external_text import unparsed_text
    from xslc_runtime.functions.json_input import json_doc
    from xslc_runtime.instructions.accumulators import source_document
    from xslc_runtime.instructions.constructors import simple_content
    from xslc_runtime.linkage import Linkage
    from xslc_runtime.linkage.packing import PackedFiles
    from xslc_runtime.rules import Mode
    from xslc_runtime.rules.built_in import text_only_copy
    from xslc_runtime.stylesheet import Stylesheet
    from xslc_runtime.tree.axes import document_of, in_document_order
    from xslc_runtime.tree.searches import once
    from xslc_runtime.values.casting import integer_to_string
    from xslc_runtime.values.lookup import lookup

    PACKAGE = Package(outputs={"": {"method": "text"}})
    NAMESPACES = {
        "xsl": "http://www.w3.org/1999/XSL/Transform", "xs": "http://www.w3.org/2001/XMLSchema", "f": "urn:f"
    }
    STATIC = StaticContext(PACKAGE, "main.xsl", NAMESPACES)
    STATIC_2 = StaticContext(PACKAGE, "../lib/far.xsl", NAMESPACES)
    MODE_DEFAULT = Mode(
        "", mode_default, text_only_copy, actions={"#document": rule_root}, text="copy", ignores_remarks=True
    )
    STYLESHEET = Stylesheet(
        Linkage(
            package=PACKAGE,
            default_mode=MODE_DEFAULT,
            modes={"": MODE_DEFAULT},
            variables={"far": global_far},
            modules=("main.xsl", "../lib/far.xsl"),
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

# Checksum, by which xslc build sees an edit: c7890c36
