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


# document('')//xsl:template
def search(run, root):
    items = []
    for node in document(run, STATIC, ("",)):
        items += node.descendants_named(TEMPLATE)
    return in_document_order(items)


# main.xsl:1 match="/"
def rule_root(item, out, run, params, tunnel, position=0, size=0):
    items = []
    for template in once(run, search):
        text_2 = (
            found[0] if (found := [text for text in template.children() if text.tag == "#text"]) else None
        )
        if text_2 is not None:
            items.append(text_2)
    out.text(
        "Grüße " + integer_to_string(
            item.count_descendants("line")
        ) + " " + simple_content(in_document_order(items), " ")
    )


# For error messages: where in the stylesheet each line above comes from.
LINE_TABLE = (
    "eNpdjl2KwzAMhK9i/NIGxPondrLpBXoIxw8hUdiC7ZSsDYXSu9dOWwhFINA3mpGMCck5oPEPSQph8DgRv0xIgfrhEn5u/46+"
    "1DU5JPOykp6ynmZ4XvvE+TyWPs1I7uOSQjwy5i4Bqwe5T8uYPGZ0OFSM5aRTRH91Q0QW8RaPlRH2QS0YIzqQIIBvJTKRv++h"
    "VJ1B3ew2NtBuQIGsQXcv1L2R5qCbDSn1ZVPdLpjbclxpkBxUCx97TuZlVUNOVA0o+SW0INpiaOr9D9baJ9WLVjA="
)
# The stylesheet itself: for document(''), and for a later xslc to compile anew.
PACKED = {
    "main.xsl": (
        "eNptkE1rg0AQhv/Kdg75ONTR5qRRL21uCS3oISH0sLhjDbi7sjtWQ+l/b4KUtKW3GZ7nHYY3vXt6fiwPLxsx+jbxfG7JN0Qs"
        "ikNRbnYCFCvU8mSCywB5+sd6J+dP1mSwCkIQo26NTy5KBg1zlyAOwxAMq8C6N4ziOMZ9scXSSeNr6/Qt8J//EIYR7nfbompI"
        "y2+3zqB3JqlB0NhJo+6ZRs7gTB7E9J3tuetZaOLGqgyuHHBCTLprJZPQkqsmA4R8Nlin1mLWScdr8aFs1WsyvJjPl4g/M3g9"
        "tFgeo9fP9BfIp/VWSv4FDS11EA=="
    ),
    "dtd/main.dtd": (
        "eNqzUXT1C/EMiVRQVSjPL0opVgiODA5x9VVQ0tPTByKwmF5qXomSnSqYbW0D01CQWFQCVw3i6FXk5ijZAQDUVxit"
    ),
    "../words.ent": (
        "eNqzUXT1C/EMiVQozy9KUVByLzq85/D8VCU7AGDQCLg="
    ),
    "dtd/part.xml": (
        "eNqrTs4vzSvR0NfPycxL1awFAC2DBXk="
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
    from xslc_runtime.instructions.constructors import simple_content
    from xslc_runtime.linkage import Linkage
    from xslc_runtime.linkage.packing import PackedFiles
    from xslc_runtime.rules import Mode
    from xslc_runtime.rules.built_in import text_only_copy
    from xslc_runtime.stylesheet import Stylesheet
    from xslc_runtime.tree.axes import in_document_order
    from xslc_runtime.tree.searches import once
    from xslc_runtime.values.casting import integer_to_string

    PACKAGE = Package(outputs={"": {"method": "text"}})
    NAMESPACES = {
        "xsl": "http://www.w3.org/1999/XSL/Transform", "xs": "http://www.w3.org/2001/XMLSchema", "f": "urn:f"
    }
    STATIC = StaticContext(PACKAGE, "main.xsl", NAMESPACES)
    TEMPLATE = "{http://www.w3.org/1999/XSL/Transform}template"
    MODE_DEFAULT = Mode(
        "", mode_default, text_only_copy, actions={"#document": rule_root}, text="copy", ignores_remarks=True
    )
    STYLESHEET = Stylesheet(
        Linkage(
            package=PACKAGE,
            default_mode=MODE_DEFAULT,
            modes={"": MODE_DEFAULT},
            modules=("main.xsl", "dtd/main.dtd", "../words.ent", "dtd/part.xml"),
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

# Checksum, by which xslc build sees an edit: a25b4a2f
