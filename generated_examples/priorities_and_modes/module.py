"""stylesheet.xsl, compiled by xslc. Edit the stylesheet, not this file.

    result = transform(source, params={...})

Modes: #unnamed, contents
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
    from xslc_runtime.model.tags import Tag
    from xslc_runtime.rules.built_in import text_only_copy
    from xslc_runtime.rules.context import Package
    from xslc_runtime.rules.linkage import Linkage
    from xslc_runtime.rules.modes import Mode, NO_PARAMS

    HTML_TAG = Tag("html")
    HEAD_TAG = Tag("head")
    TITLE_TAG = Tag("title")
    BODY_TAG = Tag("body")
    OL_TAG = Tag("ol")
    LI_TAG = Tag("li")
    A_TAG = Tag("a")
    SECTION_TAG = Tag("section")
    H2_TAG = Tag("h2")
    P_TAG = Tag("p")


# The rules of the unnamed mode, best first.
def mode_default(item, out, run, params, tunnel, position=0, size=0):
    tag = getattr(item, "tag", "")
    if tag == "para":
        parent = item.parent
        # stylesheet.xsl:38 match="*[@status = 'draft']" priority 2
        if item.get("status") == "draft":
            return rule_status_draft(item, out, run, params, tunnel)
        # stylesheet.xsl:33 match="warning/para" priority 0.5
        if parent is not None and parent.tag == "warning":
            return rule_warning_para(item, out, run, params, tunnel)
        # stylesheet.xsl:28 match="para" priority 0
        return rule_para(item, out, run, params, tunnel)
    elif tag == "title":
        # stylesheet.xsl:38 match="*[@status = 'draft']" priority 2
        if item.get("status") == "draft":
            return rule_status_draft(item, out, run, params, tunnel)
        # stylesheet.xsl:24 match="title" priority 0
        return rule_title(item, out, run, params, tunnel)
    elif tag == "section":
        # stylesheet.xsl:38 match="*[@status = 'draft']" priority 2
        if item.get("status") == "draft":
            return rule_status_draft(item, out, run, params, tunnel)
        # stylesheet.xsl:20 match="section" priority 0
        return rule_section_line_20(item, out, run, params, tunnel)
    elif tag == "guide":
        # stylesheet.xsl:38 match="*[@status = 'draft']" priority 2
        if item.get("status") == "draft":
            return rule_status_draft(item, out, run, params, tunnel)
        # stylesheet.xsl:6 match="guide" priority 0
        return rule_guide(item, out, run, params, tunnel)
    elif getattr(item, "kind", "") == "element":
        # stylesheet.xsl:38 match="*[@status = 'draft']" priority 2
        if item.get("status") == "draft":
            return rule_status_draft(item, out, run, params, tunnel)
    text_only_copy(item, out, run, params, tunnel, MODE_DEFAULT)


# The rules of the mode contents, best first.
def mode_contents(item, out, run, params, tunnel, position=0, size=0):
    tag = getattr(item, "tag", "")
    if tag == "section":
        # stylesheet.xsl:38 match="*[@status = 'draft']" priority 2
        if item.get("status") == "draft":
            return rule_status_draft(item, out, run, params, tunnel)
        # stylesheet.xsl:16 match="section" priority 0
        return rule_section(item, out, run, params, tunnel)
    elif getattr(item, "kind", "") == "element":
        # stylesheet.xsl:38 match="*[@status = 'draft']" priority 2
        if item.get("status") == "draft":
            return rule_status_draft(item, out, run, params, tunnel)
    text_only_copy(item, out, run, params, tunnel, MODE_CONTENTS)


# stylesheet.xsl:6 match="guide"
def rule_guide(item, out, run, params, tunnel, position=0, size=0):
    out.open(HTML_TAG)
    out.open(HEAD_TAG)
    out.leaf(TITLE_TAG, " ".join(item.strings("title")))
    out.end()
    out.open(BODY_TAG)
    out.open(OL_TAG)
    MODE_CONTENTS.apply(item.named("section"), out, run, NO_PARAMS, tunnel)
    out.end()
    MODE_DEFAULT.apply(item.named("section"), out, run, NO_PARAMS, tunnel)
    out.end()
    out.end()


# stylesheet.xsl:16 match="section"
def rule_section(item, out, run, params, tunnel, position=0, size=0):
    out.open(LI_TAG)
    out.leaf(A_TAG, " ".join(item.strings("title")), {"href": "#" + item.get("id", "")})
    out.end()


# stylesheet.xsl:20 match="section"
def rule_section_line_20(item, out, run, params, tunnel, position=0, size=0):
    MODE_DEFAULT.apply_within(item, out, run, tunnel, SECTION_TAG, {"id": item.get("id", "")})


# stylesheet.xsl:24 match="title"
def rule_title(item, out, run, params, tunnel, position=0, size=0):
    MODE_DEFAULT.apply_within(item, out, run, tunnel, H2_TAG)


# stylesheet.xsl:28 match="para"
def rule_para(item, out, run, params, tunnel, position=0, size=0):
    MODE_DEFAULT.apply_within(item, out, run, tunnel, P_TAG)


# stylesheet.xsl:33 match="warning/para"
def rule_warning_para(item, out, run, params, tunnel, position=0, size=0):
    MODE_DEFAULT.apply_within(item, out, run, tunnel, P_TAG, {"class": "warning"})


# stylesheet.xsl:38 match="*[@status = 'draft']"
def rule_status_draft(item, out, run, params, tunnel, position=0, size=0):
    pass


if formats.links(FORMAT):
    PACKAGE = Package(
        outputs={"": {"method": "html", "html-version": "5.0", "indent": True}},
        space_rules=(("", "warning", True), ("", "section", True), ("", "guide", True))
    )
    MODE_DEFAULT = Mode(
        "",
        mode_default,
        text_only_copy,
        actions={
            "*": mode_default, "para": mode_default, "title": mode_default, "section": mode_default,
            "guide": mode_default
        },
        text="copy",
        ignores_comments=True
    )
    MODE_CONTENTS = Mode(
        "contents",
        mode_contents,
        text_only_copy,
        actions={"*": mode_contents, "section": mode_contents},
        text="copy",
        ignores_comments=True
    )
    STYLESHEET = Stylesheet(
        Linkage(
            package=PACKAGE,
            default_mode=MODE_DEFAULT,
            modes={"": MODE_DEFAULT, "contents": MODE_CONTENTS},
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
    "eNp10t1ugyAUB/BXId40WczGEQG9WLL3sF6YSlsTiotgtr39PHRNjtAFr37nDx4+us6t1pZFuBq2OjfczMhu82iKsvDhxxp/"
    "NSa8fntb3DNYY6fZBeOC/7NltYad54Udi8s6jeZY5AVvTmGa3bNSmIJ9OudzWIZn/jUsbnKXt//qL92HD0NYPXtnh3EZzuHQ"
    "b7m+7DrRllWpSh4HbFKLDURDRaEIKjipohlZpbOkxExNpUkzCjDDqdRZRicNap5GNEbgkRGbNLtMFJFlVJppBflVjYDdaAq4"
    "qYaCSkGngLtuKeDhAScCnOcEOeEZA+xIJIsDT1sG3tCdy0ixBU0JeE6Qk6QXdic8gQooVZxevYoUb1ruSNJHpCPFtVpKgtPH"
    "10TCtUS9I0nvso30aDyOfiP8+l/2s+rd"
)
# The stylesheet itself: for document(''), and for a later xslc to compile anew.
PACKED = {
    "stylesheet.xsl": (
        "eNqdlE1v2zAMhu/5FZx6KDDUVteihwS20QI97NCdmsOAoQfFpmMBsiVITByj6H+f5K90wDysvdimRb58SIlKvkQRPMD+IAsE"
        "4eD79sdTDM+Yk9SNA2ERjtJJwgKolTluoNQWqELIdUPYkLsC0RTzX8ITxRBF2So5ObVx1Cl0FSLBEa3zmim7ja8ZnGrVuI13"
        "SVlFZDact20bt7extnv+bb1e85/PT3xrReO8dM0AT8bniYJ+yjp0LFsB9Dn0gcyBoEaqdBHkasUgPKM55R0D2RSedgjlc6wj"
        "K03kjMgRUGEdCkrZ0A03NAFaYRvZ7EPUFEZYGyUIoRaUV2NAT+QdQurhMxgoiiwhSQqz1/71lvDBTHi/OHnudNFNhje1yvpU"
        "whjVRVNC56mU50rZSMeg1gWmbNoNT5lwrd4J/Y8Inyn4GcPzjZUk/H3Ry21YYhr1lMwSAZXFMmUXr/eyeGPnngjP7R0+kW1U"
        "n7ZL+jMwiv+t9tCf0fUjyXrMeYdvFqX90gdUjbBiEjWLmmZJMszuttXgCI2DvTz6EYYCS3FQBMZKbSV1oEu4ju+uoK1kXsEO"
        "Bbl+VHdhuBtR4zCvC4jj6ed/oEKuhHPzIvsc+qMVJQ13jMKSwA+yh0SLfm4DYecL8zP/T7yvv+69Ex0cpHBZBMHLl+n8XQjl"
        "b4KpDym7Ced8gDnfS9nqN5zCog8="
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

# Checksum, by which xslc build sees an edit: 3f6b0de0
