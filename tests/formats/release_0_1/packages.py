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


# The rules of the unnamed mode, best first.
def mode_default_2(item, out, run, params, tunnel, position=0, size=0):
    tag = getattr(item, "tag", "")
    text_only_copy(item, out, run, params, tunnel, MODE_DEFAULT_2)


# The rules of the unnamed mode, best first.
def mode_default_3(item, out, run, params, tunnel, position=0, size=0):
    tag = getattr(item, "tag", "")
    text_only_copy(item, out, run, params, tunnel, MODE_DEFAULT_3)


# main.xsl:1 match="/"
def rule_root(item, out, run, params, tunnel, position=0, size=0):
    out.text(double_to_string(run.variable("total")))


# ../lib/parts/total.xsl:1 $total
def global_total(run):
    return 100.0 + run.variable("rate")


# ../tax/tax.xsl:1 $rate
def global_rate(run):
    return string_to_number("" if (found := doc(run, STATIC, "rates.xml")) is None else found.string())


# For error messages: where in the stylesheet each line above comes from.
LINE_TABLE = (
    "eNplj+uKgzAQhV8lhEJbdtDcbOuzWH/ENUsLUUuMRVj23TcTs1ulDBnCd+acSaqqn6wF6m+GTH2vO9OSbmgNBdrpe5/Now3X"
    "LMvtvcnH2/AQL+T1jCcBTHCTNeRrcORK8ysN8HvnB6/tT9Kf2t11E2YW/Ep+aOfHPMIUxxkjH2TntDdv5gT7qWuMO7TD52GP"
    "aMzmzu6PR1pDVfESBHBgsXgg4gJyA6QCtQGKrSwFggIu/+CM4BRBiQYeScHWIQwJjwR1EDIxkSZi1fg+FUYkhB403HoC/rci"
    "WEOX5WrXkhsE7EyuNyxS+F2UxLukFErnramufwEbN4EK"
)
# The stylesheet itself: for document(''), and for a later xslc to compile anew.
PACKED = {
    "main.xsl": (
        "eNptkMtuwkAMRX9lZHWbOMAqUSZfQFewYGsFh6k6L804TRDi3wEFShdd2j7HurrtnG2T5Ww5G2ZRP5zyV/AaNmUFanbW5+aO"
        "aDAisUGcpqmcNmVIJ1zVdY2H3Rb3iXweQnJv4T9+XVUrPHxud71hRy920DAm3wygeI7kj4XwLBrOnEF17SPdmLmI1H/TiZUn"
        "x4uQTYignvviN/YacLHCKHEU5VhMOGp4fH2dhF20JKwcSW80IHSXDwlC9triX6Bbxnc93Q33i2m4"
    ),
    "../lib/shop1.xsl": (
        "eNptj7sSgjAURH8lcxsqCUgFQ/gCrbSwvcAFMoYkk0TAvxdHfBTWe3bnbLl4VVhsrtgTm8h5abSALE6ALaPSvlhzAUMItuB8"
        "nud4zmLjep7mec4vpwM/O9S+M278Fv7x+yRJ+eV4ODUDjfhmOwE3p4sOGC0WdbsLtAQBd/LANI70iv1gLLBNcveRTKEqn/YT"
        "Oom1oq0RTEAFbJJe1lLJcBdgb7WSDTBPipp1PzKqjYBXJf95Xz0AinRbKw=="
    ),
    "../lib/shop2.xsl": (
        "eNptkDsOgzAQRK9ibQ9LoMICTpBUSZF2RRaMArZlm+DcPqB8i9TzRvN2q+hHaam9Us/ixs4PRtdQpBmIOI3ayzWvQYVgJeKy"
        "LOlSpMb1uCvLEs/HPZ4cad8ZN30L//g8y3Z4PuyPreKJ3mxXw+y07EBwtKQvSeAYarizB6Fp4mfslbEgXpLJRzKHptrsZ8/J"
        "+4JvKVAEfAKDbsf5wkI5XgctueAxmEBjuqYbhD9PaB4XGl40"
    ),
    "../tax/tax.xsl": (
        "eNptkLsSgjAURH8lcxu1kIBWMIQvwEoL20u8aMYkMEmA+Pfi+Cys9+zOmS2j10WP8opnYiM5rzorYJukwKLR1hdzLuASQl9w"
        "Pk1TMm2Tzp15luc5P+5rfnBofds58y384zdpmvHjrt7LCxl8s62AwdmiBUaxR3taB4pBwI08MIuGnnHACOzluP44ZlCVD/kR"
        "ncJG06vgMBCwUXnVKK3CTUA/NFpJYJ40yXndDqYhtzx1crl40D6ZZRarFfCq5D93VHfOumEG"
    ),
    "../lib/parts/total.xsl": (
        "eNptz8sOgjAQheFXmUzcGWnRFYTyBLrCBduCgzQphXRGLm+vLowxcf/9yTnFyj5n2TxxTyQwU2Q3BoOnRCOsgw+cv4jBXmTK"
        "lVqWJVlOyRjvKs2yTNXVWV2jDdyNcfgG//xR61TVl3PV9jTYj+0MPmLIOwRaJxtuB6FVDG7ECGXxXjfb6GzjCYIdyKCMYj3C"
        "7Ng1zjvZDE6PxrsWgclT+4pTrWEPu2iFUJWF+v1YPgEE9lMq"
    ),
    "../tax/rates.xml": (
        "eNqzKUosSbUzMrXRBzMAJzkE4w=="
    ),
}
RECIPE = {
    "xslc": "0.1.0",
    "stylesheet": "main.xsl",
    "xinclude": False,
    "packages": ("../lib/shop1.xsl", "../lib/shop2.xsl", "../tax/tax.xsl"),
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
    from xslc_runtime.values.casting import double_to_string, string_to_number

    PACKAGE = Package(outputs={"": {"method": "text"}})
    PACKAGE_2 = Package()
    PACKAGE_3 = Package()
    NAMESPACES = {
        "xsl": "http://www.w3.org/1999/XSL/Transform", "xs": "http://www.w3.org/2001/XMLSchema", "f": "urn:f"
    }
    STATIC = StaticContext(PACKAGE_3, "../tax/tax.xsl", NAMESPACES)
    MODE_DEFAULT = Mode(
        "", mode_default, text_only_copy, actions={"#document": rule_root}, text="copy", ignores_remarks=True
    )
    MODE_DEFAULT_2 = Mode("", mode_default_2, text_only_copy, actions={}, text="copy", ignores_remarks=True)
    MODE_DEFAULT_3 = Mode("", mode_default_3, text_only_copy, actions={}, text="copy", ignores_remarks=True)
    STYLESHEET = Stylesheet(
        Linkage(
            package=PACKAGE,
            default_mode=MODE_DEFAULT,
            modes={"": MODE_DEFAULT},
            variables={"total": global_total, "rate": global_rate},
            libraries=(
                ("urn:shop", "1", "../lib/shop1.xsl"),
                ("urn:shop", "2", "../lib/shop2.xsl"),
                ("urn:tax", "1", "../tax/tax.xsl")
            ),
            modules=(
                "main.xsl", "../lib/shop1.xsl", "../lib/shop2.xsl", "../tax/tax.xsl", "../lib/parts/total.xsl"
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

# Checksum, by which xslc build sees an edit: 901c148c
