"""What the html and xhtml output methods know about HTML. All names are in lower case."""

from __future__ import annotations


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


XHTML = "http://www.w3.org/1999/xhtml"
SVG = "http://www.w3.org/2000/svg"
MATHML = "http://www.w3.org/1998/Math/MathML"

EMPTY_IN_HTML4 = _names("area base basefont br col embed frame hr img input isindex link meta param")
VOID_IN_HTML5 = _names("area base br col embed hr img input keygen link meta param source track wbr")
FORMATTED = _names("pre script style textarea title")
UNESCAPED = _names("script style")

# Whitespace beside these is not rendered. Every other element, known or not, is treated as inline.
BLOCKS = _names(
    "address article aside base blockquote body caption center col colgroup dd details dialog dir div dl dt"
    " fieldset figcaption figure footer form frame frameset h1 h2 h3 h4 h5 h6 head header hgroup hr html"
    " isindex legend li link main menu meta nav noframes ol optgroup option p param pre search section"
    " source style summary table tbody td tfoot th thead title tr track ul"
)

BOOLEAN_ATTRIBUTES = _names(
    "allowfullscreen async autofocus autoplay checked compact controls declare default defer disabled"
    " formnovalidate hidden inert ismap itemscope loop multiple muted nohref nomodule noresize noshade"
    " novalidate nowrap open playsinline readonly required reversed scoped seamless selected typemustmatch"
)

# Serialization, appendix D, by element.
URI_ATTRIBUTES = {
    "a": ("href", "name"),
    "applet": ("codebase",),
    "area": ("href",),
    "audio": ("src",),
    "base": ("href",),
    "blockquote": ("cite",),
    "body": ("background",),
    "button": ("datasrc", "formaction"),
    "command": ("icon",),
    "del": ("cite",),
    "div": ("datasrc",),
    "embed": ("src",),
    "form": ("action",),
    "frame": ("longdesc", "src"),
    "head": ("profile",),
    "html": ("manifest",),
    "iframe": ("longdesc", "src"),
    "img": ("longdesc", "src", "usemap"),
    # The appendix lists value too, but it is text that the user sees, and the W3C tests leave it alone.
    "input": ("datasrc", "formaction", "src", "usemap"),
    "ins": ("cite",),
    "link": ("href",),
    "object": ("archive", "classid", "codebase", "data", "datasrc", "usemap"),
    "q": ("cite",),
    "script": ("for", "src"),
    "select": ("datasrc",),
    "source": ("src",),
    "span": ("datasrc",),
    "table": ("datasrc",),
    "textarea": ("datasrc",),
    "track": ("src",),
    "video": ("poster", "src"),
}
