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


# doc('list.xml')/*
def search(run, root):
    return document.elements() if (document := doc(run, STATIC, "list.xml")) is not None else ()


# main.xsl:1 match="/"
def rule_root(item, out, run, params, tunnel, position=0, size=0):
    items = []
    for element in once(run, search):
        value = element.get("kind")
        if value is not None:
            items.append(value)
    out.text(" ".join(items))


# For error messages: where in the stylesheet each line above comes from.
LINE_TABLE = (
    "eNpdjdEKgzAMRX+l5MVtBGttJ/q2/6h9kLVjsraCWhDG/n1Vt1FGSCAnufdK6YO1CPPdkOB954wmbtAGEFzX+3yZLOzXMVhD"
    "bsNIWqAtRPjUw/WQ2X6a88XZ7EhP9PLovX6BQilZgyUyLLZikZT1Z1mLR8B58rEBsQERuxQ7qb6k+aHmTyWKxLdQa3aUsQrj"
    "5OdUv6sZx9WjTrKUUm9O40E1"
)
# The stylesheet itself: for document(''), and for a later xslc to compile anew.
PACKED = {
    "main.xsl": (
        "eNptj70KwkAQhF/l2MYfMBu1SsgFH0ArLWyPZOMF7yfcbUxEfHcVES0sh/mGmSnGaPLIV0NRE7G4UIitdxLWSQpitMbF/IlI"
        "0MxdjjgMQzKsEx9OuMyyDI/7LR6CcrHxwX4D//hVmi7xuNvuK01WfdhGQh9c3oCgsVOuXjCNLOFKEURZvNb5nruehSXWvpbw"
        "8gHfFpPtjGISVnGlJSCUt9pX04lpIyfPgskM57g5t66+F/ibKN/y+7x8AKnFXBE="
    ),
    "list.xml": (
        "eNqzUXTxdw6JDHBVyMksLlEIjgwOcfVVUEopSdEHCegBGUp2NiCmvh0ALhUN7w=="
    ),
    "dtd/list.dtd": (
        "eNqzUXQMCfHxDA5RyMksLlHIzsxLUXB2cQxxVFBKSU1LLM0pSU1RsgMA4eML8g=="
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
    from xslc_runtime.linkage import Linkage
    from xslc_runtime.linkage.packing import PackedFiles
    from xslc_runtime.rules import Mode
    from xslc_runtime.rules.built_in import text_only_copy
    from xslc_runtime.stylesheet import Stylesheet
    from xslc_runtime.tree.searches import once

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

# Checksum, by which xslc build sees an edit: ecda0bb2
