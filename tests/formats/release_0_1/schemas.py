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
        ("true" if (len(values) == 1 and castable(values[0], CODE) if (values := ("abc",)) else False) else "false") + " " + (
            "true"
            if (len(values_2) == 1 and castable(values_2[0], CODE) if (values_2 := ("abcd",)) else False)
            else "false"
        )
    )


# For error messages: where in the stylesheet each line above comes from.
LINE_TABLE = (
    "eNptjM8KgzAMh18l5OIlbLa1Mn2V2kO1lQ1qBf/AYOzdFzsPO4yQQL4vvxiT9hgJt3uAPSU3BQ/T7AMSTu6RLs814tcuewww"
    "zgt0eO2Q4atw/VDA4NbN9ezcCmM7cPYNWfm/Di0ZIxqSJKjMJZjI2w9QDFR9LrnsEVIlNcRDCJ2PK26pj1tmsialSFan4X9a"
    "WWs/qOM9AA=="
)
# The stylesheet itself: for document(''), and for a later xslc to compile anew.
PACKED = {
    "main.xsl": (
        "eNptkL1uwzAMhF9F0JLJltNMNiw/QTqlQ1ZGpmsD+oNI1wqKvnsTG2k6ZCPx3R0PbDPZhvhqkUZEFl+YaApey0NZSZGd9dTc"
        "JFqOzLFRalmWcjmUIX2qfV3X6nw6qo8EnoaQ3NPwSv9WVXt1fj+ezIgOHtpByzn5ZpACcwTfF4yZtbwiSdG193aTiyFxQatN"
        "eHBIEQz++TZQ2GCA1+qZeuVg8uVtkGoLCTPHmYVDHkOv5f3IAzG6aIFROGAzaqlk972Di9kJA8RwsSiAxNCY0OOPWFH/krXq"
        "f1y3rc/fdr/W539B"
    ),
    "xsd/main.xsd": (
        "eNptjjsOwyAQBa9i7QG8dlKBbE5A0jiFWwT4I/GxWCw4fqJEcpV+3rwZKnHSm/Wqqd4F4pXcCFvOB0cspbTl3sa0Ys8Yw3mS"
        "+Eoq0BKTh2vwj791XY/zQ05fNzRZpdXmp/KWDqXtCGcKfAExfP73oN1pbPPrkFGrvMcwgo7GtpUMoBjw6hRvv0A+AA=="
    ),
    "xsd/code.xsd": (
        "eNptjcsOgjAQRX+l6QcwICsa4AtwBQu2FUcg6YN0qq1/Lw+jMXE595w7t4wkaJhQSxa1MiQiqYpP3i8CIISQhDyxboSsKAro"
        "2wY6Jw3drNP8U/jnn9I0g/7ctPtvXpfbzqwXhd1zQWakxooP9ooHckjezYOfrWEXSSvb/DUy4yEoNKOf2EOq+wpzDnUJv70j"
        "+G68732/fgFPNVD1"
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
    from xslc_runtime.linkage import Linkage
    from xslc_runtime.linkage.packing import PackedFiles
    from xslc_runtime.rules import Mode
    from xslc_runtime.rules.built_in import text_only_copy
    from xslc_runtime.schemas import load_schema
    from xslc_runtime.stylesheet import Stylesheet
    from xslc_runtime.values.casting import castable
    from xslc_runtime.values.type_parser import item_type

    PACKAGE = Package(
        outputs={"": {"method": "text"}},
        schema_aware=True,
        schema=load_schema(
            [
                '<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:xslc',
                ':imports"><xs:import namespace="urn:f" schemaLocation="1"/></xs:schema>'
            ],
            [
                '<xs:schema xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:xs="http://www',
                '.w3.org/2001/XMLSchema" targetNamespace="urn:f"><xs:include schemaLocation="2"/>',
                "</xs:schema>"
            ],
            [
                '<xs:schema xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:xs="http://www',
                '.w3.org/2001/XMLSchema"><xs:simpleType name="code"><xs:restriction base="xs:stri',
                'ng"><xs:length value="3"/></xs:restriction></xs:simpleType></xs:schema>'
            ]
        )
    )
    CODE = item_type("Q{urn:f}code#f363f55160")
    MODE_DEFAULT = Mode(
        "", mode_default, text_only_copy, actions={"#document": rule_root}, text="copy", ignores_remarks=True
    )
    STYLESHEET = Stylesheet(
        Linkage(
            package=PACKAGE,
            default_mode=MODE_DEFAULT,
            modes={"": MODE_DEFAULT},
            modules=("main.xsl", "xsd/main.xsd", "xsd/code.xsd"),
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

# Checksum, by which xslc build sees an edit: 019e155a
