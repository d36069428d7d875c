"""stylesheet.xsl, compiled by xslc. Edit the stylesheet, not this file.

    result = transform(source, params={...})

Modes: #unnamed, cell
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
    from xslc_runtime.library.functions.format_dates import format_date
    from xslc_runtime.library.functions.format_numbers import format_number
    from xslc_runtime.library.functions.higher_order import sort
    from xslc_runtime.library.functions.nodes import nilled
    from xslc_runtime.library.functions.strings import string_join
    from xslc_runtime.library.instructions.constructors import simple_content
    from xslc_runtime.model.catching import CAUGHT, no_match
    from xslc_runtime.model.tags import Tag
    from xslc_runtime.model.values.conversion import atomize, convert_item, effective_boolean
    from xslc_runtime.model.values.type_parser import item_type, sequence_type
    from xslc_runtime.rules.built_in import check_typed, text_only_copy
    from xslc_runtime.rules.context import Package, StaticContext
    from xslc_runtime.rules.linkage import Linkage
    from xslc_runtime.rules.modes import Mode, NO_PARAMS
    from xslc_runtime.schemas.extra import load_schema



# The rules of the unnamed mode, best first.
def mode_default(item, out, run, params, tunnel, position=0, size=0):
    check_typed(item, MODE_DEFAULT, True)
    tag = getattr(item, "tag", "")
    if tag == "part":
        # stylesheet.xsl:16 match="part" priority 0
        if SCHEMA_ELEMENT_PART.matches(item):
            return rule_part(item, out, run, params, tunnel)
    elif tag == "stock":
        # stylesheet.xsl:9 match="stock" priority 0
        if SCHEMA_ELEMENT_STOCK.matches(item):
            return rule_stock(item, out, run, params, tunnel)
    text_only_copy(item, out, run, params, tunnel, MODE_DEFAULT)


def matches_nilled(item, run):
    try:
        return nilled(item)
    except CAUGHT as raised:
        return no_match(raised)


# The rules of the mode cell, best first.
def mode_cell(item, out, run, params, tunnel, position=0, size=0):
    check_typed(item, MODE_CELL, True)
    if getattr(item, "kind", "") == "element":
        # stylesheet.xsl:21 match="*[nilled()]" priority 0.5
        if matches_nilled(item, run):
            return rule_nilled(item, out, run, params, tunnel)
        # stylesheet.xsl:34 match="element(*, words)" priority 0
        if ELEMENT_WORDS.matches(item):
            return rule_element_words(item, out, run, params, tunnel)
        # stylesheet.xsl:31 match="element(*, xs:boolean)" priority 0
        if ELEMENT_XS_BOOLEAN.matches(item):
            return rule_element_xs_boolean(item, out, run, params, tunnel)
        # stylesheet.xsl:28 match="element(*, xs:date)" priority 0
        if ELEMENT_XS_DATE.matches(item):
            return rule_element_xs_date(item, out, run, params, tunnel)
        # stylesheet.xsl:25 match="element(*, money)" priority 0
        if ELEMENT_MONEY.matches(item):
            return rule_element_money(item, out, run, params, tunnel)
        # stylesheet.xsl:22 match="element(*, xs:integer)" priority 0
        if ELEMENT_XS_INTEGER.matches(item):
            return rule_element_xs_integer(item, out, run, params, tunnel)
        # stylesheet.xsl:20 match="*" priority -0.5
        return rule_any(item, out, run, params, tunnel)
    text_only_copy(item, out, run, params, tunnel, MODE_CELL)


# stylesheet.xsl:9 match="stock"
def rule_stock(item, out, run, params, tunnel, position=0, size=0):
    out.open(TABLE_TAG)
    out.open(TR_TAG)
    part = item.first("part")
    if part is not None:
        for element in part.elements():
            out.leaf(TH_TAG, element.lexical_name())
    out.end()
    MODE_DEFAULT.apply(item.named("part"), out, run, NO_PARAMS, tunnel)
    out.end()


# stylesheet.xsl:16 match="part"
def rule_part(item, out, run, params, tunnel, position=0, size=0):
    out.open(TR_TAG)
    MODE_CELL.apply_to_children(item, out, run, NO_PARAMS, tunnel)
    out.end()


# stylesheet.xsl:20 match="*"
def rule_any(item, out, run, params, tunnel, position=0, size=0):
    out.leaf(TD_TAG, simple_content((item,), " "))


# stylesheet.xsl:21 match="*[nilled()]"
def rule_nilled(item, out, run, params, tunnel, position=0, size=0):
    out.leaf(TD_TAG, "none", {"class": "missing"})


# stylesheet.xsl:22 match="element(*, xs:integer)"
def rule_element_xs_integer(item, out, run, params, tunnel, position=0, size=0):
    out.leaf(
        TD_TAG,
        format_number(
            STATIC, convert_item(item, OPTIONAL_NUMERIC, "XPTY0004", "argument 1 of format-number()"), "#,##0"
        ),
        {"class": "number"}
    )


# stylesheet.xsl:25 match="element(*, money)"
def rule_element_money(item, out, run, params, tunnel, position=0, size=0):
    out.leaf(
        TD_TAG,
        format_number(
            STATIC,
            convert_item(item, OPTIONAL_NUMERIC, "XPTY0004", "argument 1 of format-number()"),
            "$#,##0.00"
        ),
        {"class": "number"}
    )


# stylesheet.xsl:28 match="element(*, xs:date)"
def rule_element_xs_date(item, out, run, params, tunnel, position=0, size=0):
    out.leaf(
        TD_TAG,
        format_date(
            convert_item(item, OPTIONAL_DATE, "XPTY0004", "argument 1 of format-date()"), "[D] [MNn] [Y]"
        )
        or ""
    )


# stylesheet.xsl:31 match="element(*, xs:boolean)"
def rule_element_xs_boolean(item, out, run, params, tunnel, position=0, size=0):
    out.leaf(TD_TAG, "yes" if effective_boolean(atomize((item,))) else "no")


# stylesheet.xsl:34 match="element(*, words)"
def rule_element_words(item, out, run, params, tunnel, position=0, size=0):
    out.leaf(TD_TAG, string_join(sort(run, STATIC, atomize((item,))), ", "))


if formats.links(FORMAT):
    PACKAGE = Package(
        outputs={"": {"method": "html", "html-version": "5.0", "indent": True}},
        schema_aware=True,
        schema=load_schema(
            [
                '<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:xslc',
                ':imports"><xs:import schemaLocation="1"/></xs:schema>'
            ],
            [
                '<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">\n',
                '  <xs:simpleType name="money">\n',
                '    <xs:restriction base="xs:decimal"><xs:fractionDigits value="2"/></xs:restric',
                "tion>\n",
                "  </xs:simpleType>\n",
                '  <xs:simpleType name="words"><xs:list itemType="xs:NCName"/></xs:simpleType>\n',
                "\n",
                '  <xs:element name="stock">\n',
                "    <xs:complexType>\n",
                '      <xs:sequence><xs:element ref="part" maxOccurs="unbounded"/></xs:sequence>\n',
                "    </xs:complexType>\n",
                "  </xs:element>\n",
                '  <xs:element name="part">\n',
                "    <xs:complexType>\n",
                "      <xs:sequence>\n",
                '        <xs:element name="name" type="xs:string"/>\n',
                '        <xs:element name="count" type="xs:nonNegativeInteger"/>\n',
                '        <xs:element name="price" type="money"/>\n',
                '        <xs:element name="due" type="xs:date" nillable="true"/>\n',
                '        <xs:element name="fragile" type="xs:boolean" default="false"/>\n',
                '        <xs:element name="tags" type="words"/>\n',
                "      </xs:sequence>\n",
                "    </xs:complexType>\n",
                "  </xs:element>\n",
                "</xs:schema>"
            ]
        )
    )
    SCHEMA_ELEMENT_PART = item_type("schema-element(Q{}part#47171671f0)")
    SCHEMA_ELEMENT_STOCK = item_type("schema-element(Q{}stock#8309060eea)")
    ELEMENT_WORDS = item_type("element(*, Q{}words#7b4fdd8fd5)")
    ELEMENT_XS_BOOLEAN = item_type("element(*, xs:boolean)")
    ELEMENT_XS_DATE = item_type("element(*, xs:date)")
    ELEMENT_MONEY = item_type("element(*, Q{}money#09bc541152)")
    ELEMENT_XS_INTEGER = item_type("element(*, xs:integer)")
    TABLE_TAG = Tag("table")
    TR_TAG = Tag("tr")
    TH_TAG = Tag("th")
    TD_TAG = Tag("td")
    NAMESPACES = {"xsl": "http://www.w3.org/1999/XSL/Transform", "xs": "http://www.w3.org/2001/XMLSchema"}
    STATIC = StaticContext(PACKAGE, "stylesheet.xsl", NAMESPACES)
    OPTIONAL_NUMERIC = sequence_type("xs:numeric?")
    OPTIONAL_DATE = sequence_type("xs:date?")
    MODE_DEFAULT = Mode(
        "",
        mode_default,
        text_only_copy,
        actions={
            "*": mode_default, "#text": mode_default, "#comment": mode_default, "?*": mode_default,
            "@*": mode_default, "#document": mode_default, "#namespace": mode_default, "": mode_default
        }
    )
    MODE_CELL = Mode(
        "cell",
        mode_cell,
        text_only_copy,
        actions={
            "*": mode_cell, "#text": mode_cell, "#comment": mode_cell, "?*": mode_cell, "@*": mode_cell,
            "#document": mode_cell, "#namespace": mode_cell, "": mode_cell
        }
    )
    STYLESHEET = Stylesheet(
        Linkage(
            package=PACKAGE,
            default_mode=MODE_DEFAULT,
            modes={"": MODE_DEFAULT, "cell": MODE_CELL},
            modules=("stylesheet.xsl", "schema.xsd"),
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
    "eNqNk1tvm0AQhf/Kyq6EbW0sZi9c+tzX9r0iPJB4k7iFpQKsxqry3zsz4GQpblpheeGbncPZs0tR+FNdy9Xw5MTJ+6pxB9G0"
    "B7eSq344165/cm7YP/f1apxDNXHvanreFf5Y1+6w2ZZTtTvVTjy0nbjF7vb+++1qWfhRdcM1vmP4a/9ypfT2omudrnaN88Nm"
    "J8Vz//HoB/fouu0ohzOaarjxp+bOdZu9FNFartdxtH15V6dpvTv/VeIDa+zjf8qgnUM1uLkQEZYpPpWi+PzF4//X8j+k7tq2"
    "dpWf1I4PYoNS1Wa/3Qrs8yI6uz4Sru6diHwbva/3s+0O/STVD93RP958a49+07fd8KqLJvGHzkpZFDqXSiYy5guQGI0AZiRF"
    "kgfA0hQFE9FIEkCShsAsppCKNgFJYyLhnJSFs5AkRGxIyLBSAckUkTgkWeDYEqAmiAOS08sBQgILYhbELggZBBWS9M93QQxh"
    "pgkjMg3pDOklMkuUhatNGeULBLMtyhmZJcrCLCFmxmJ6xlQe7gIoYpoCVMmMGRXuHxhm7CSfMT5ArzsPvC5L9rSasyw8M5Ax"
    "Iy/azlhyWTtfJZ1rayVYif8qHZfNScaXuEDSYKbgMokbxAuNqQtw+VMKuNdYYjOYE2bDA+/nVLWTVz3e62RsTfAWWzW/UWtu"
    "xZXk+q146TSG7/Ezy8eo6AmjCGuZBL0sWjIPJpF84KeivoRsJLXhkEzR4kHCcwlwiZEc5zK1Y6DkUGo9FckyDkn2VtRTEIjt"
    "2Dp+01zFNJSh5MvyNzvlkPI="
)
# The stylesheet itself: for document(''), and for a later xslc to compile anew.
PACKED = {
    "stylesheet.xsl": (
        "eNqtVM1v2jAUv/eveHMnJVQ4oat2AEFO005tL92hFeJgkgfJ6o/INiOo2v++F4ekH2q1dSpCAdvv/b4ce/6Jc/hurBLeAYq8"
        "hBylhPUBKppweYlKgD/UmMC1AbuTCBtjQXRl99rsHQgNKFGh9pEDLRTVcp6dzBsnZ84fJLoS0cMvtK4yesEukgmDRkntZlSy"
        "YKX39SxN9/t9sr9IjN2m59PpNL29uUx/WKEdESp2AvTpm17r+TKZnKe3V5c3QTMDbHK5K5BbdDvpeW1xUzVIrY1rF2uhC+6x"
        "8Qt2QMcywg+CK1Ub6/nReffDpcmFD9q7iaRxBUuHHrPz9c6DQl+aotWmJIP2yQfPXxlUuqCIOrrHXmUKDAFTo/O2yv3LxTbR"
        "BWvzZn3hEaIv86hqKTwC7WJetjgmvw+WqMCLtcTufzuyWWihTHnYbkdbl5OqWli/PF+lZyyb+zJ7aFnj0e95SoN5+rSFhoTS"
        "A7Yroq7lgfcq3DPMzg0VpoOQDq4vf9tGaO9dHHW/pGoTOoaTDsL+TvDY1ZMF30X2kLSWi+wlxL8gLHUlJRbxaBWwIJfC0fum"
        "KucqvWWZNhr/F/x4wOKzMTRuVmmPW7SjIZ2BTO/UGi3LHjbhTPNuHCdjiE7Hp6eTaNT5eyWl96lQZObwPgGfg4Jk8nEiKIqC"
        "qp7IGHjb+cC6/LaC5dW1pufd6iOZ18ZIFPoZebWBmJhFnIxG4EvUENFZjeh+dAiRNtEH0e+NLdwz5vbu0Fv+01Q6dnSDDTIo"
        "Avq+7bsbP97T2ckfbav49w=="
    ),
    "schema.xsd": (
        "eNqdU71OwzAQ3nkKyw9Ql7JVbRZYkKAMMLA69jW18E+wz0369jhOUqWiBMQSyXffn32XTRvWQRzAcNIabcO6DVt6QKzXjDVN"
        "s2juFs5XbLVc3rL356fXDKXFDSGbjqlMreHtVAOx3MCWGmfhlNs9wENArwQqZ0nJQ0KkogShDNe06BB7z3P7QVUKAzlyHRNq"
        "RVmxYZcC2ZRduP6Yo3Feht5Aq4BEIZiunf1397sEGh2maoMcaDBgcdAK6MTH5E7CdYR29B/LAT4jWAHFVMHDfktr7pESw9sX"
        "IaJP7xtt6aKVIM8ZRm5vwr675NqgWlyNmV3+nnKoXVPqvpTg+FzdAGyVos5QRLoPTjjW2R1UHNURHi1CBX6eX6cZnz37JZrF"
        "yzhNKDmmo1Va81KnEvoI8/y0dZXSU43SOQ3cUiJhz6PGhOE6/CKDvAqjRr9yZ/i/5tqT8j9W3HwBsSIr6Q=="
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

# Checksum, by which xslc build sees an edit: 010abbc8
