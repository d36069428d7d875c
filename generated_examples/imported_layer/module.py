"""stylesheet.xsl, compiled by xslc. Edit the stylesheet, not this file.

    result = transform(source, params={...})

Modes: #unnamed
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
    from xslc_runtime.library.functions.format_numbers import format_number
    from xslc_runtime.model.tags import Tag
    from xslc_runtime.model.values.casting import string_to_double
    from xslc_runtime.rules.built_in import text_only_copy
    from xslc_runtime.rules.context import Package, StaticContext
    from xslc_runtime.rules.dynamic_context import next_match
    from xslc_runtime.rules.linkage import Linkage
    from xslc_runtime.rules.modes import Mode, NO_PARAMS, Rule, in_rule

    UL_TAG = Tag("ul")
    LI_TAG = Tag("li")
    B_TAG = Tag("b")
    SPAN_TAG = Tag("span")
    MARK_TAG = Tag("mark")
    ABBR_TAG = Tag("abbr")


# The rules of the unnamed mode, best first.
def mode_default(item, out, run, params, tunnel, position=0, size=0):
    tag = getattr(item, "tag", "")
    if tag == "name":
        parent = item.parent
        if parent is not None:
            if parent.tag == "dish":
                # stylesheet.xsl:5 match="dish[@special]/name" priority 2
                if parent.get("special") is not None:
                    return rule_dish_special_name(item, out, run, params, in_rule(tunnel, MODE_DEFAULT, 0))
                # stylesheet.xsl:9 match="dish[@diet = 'vegan']/name" priority 1
                if parent.get("diet") == "vegan":
                    return rule_dish_diet_vegan_name(item, out, run, params, in_rule(tunnel, MODE_DEFAULT, 1))
        # base.xsl:13 match="name" priority 0
        return rule_name(item, out, run, params, tunnel)
    elif tag == "price":
        # stylesheet.xsl:14 match="price" priority 0
        return rule_price_line_14(item, out, run, params, in_rule(tunnel, MODE_DEFAULT, 2))
    elif tag == "dish":
        # base.xsl:9 match="dish" priority 0
        return rule_dish(item, out, run, params, tunnel)
    elif tag == "menu":
        # base.xsl:5 match="menu" priority 0
        return rule_menu(item, out, run, params, tunnel)
    text_only_copy(item, out, run, params, tunnel, MODE_DEFAULT)


def matches_dish_special_name(item, run):
    return (parent := item.parent) is not None and parent.tag == "dish" and parent.get("special") is not None


def matches_dish_diet_vegan_name(item, run):
    return (parent := item.parent) is not None and parent.tag == "dish" and parent.get("diet") == "vegan"


# base.xsl:5 match="menu"
def rule_menu(item, out, run, params, tunnel, position=0, size=0):
    out.start(UL_TAG)
    MODE_DEFAULT.apply(item.named("dish"), out, run, NO_PARAMS, tunnel)
    out.end()


# base.xsl:9 match="dish"
def rule_dish(item, out, run, params, tunnel, position=0, size=0):
    out.start(LI_TAG)
    MODE_DEFAULT.apply((*item.named("name"), *item.named("price")), out, run, NO_PARAMS, tunnel)
    out.end()


# base.xsl:13 match="name"
def rule_name(item, out, run, params, tunnel, position=0, size=0):
    out.leaf(B_TAG, item.string())


# base.xsl:17 match="price"
def rule_price(item, out, run, params, tunnel, position=0, size=0):
    currency = params.get("currency")
    if currency is None:
        currency = "EUR"
    else:
        currency = currency[0]
    out.leaf(SPAN_TAG, format_number(STATIC, string_to_double(item.string()), "0.00") + " " + currency)


# stylesheet.xsl:5 match="dish[@special]/name"
def rule_dish_special_name(item, out, run, params, tunnel, position=0, size=0):
    out.start(MARK_TAG)
    next_match(item, out, run, NO_PARAMS, tunnel, None, None)
    out.end()


# stylesheet.xsl:9 match="dish[@diet = 'vegan']/name"
def rule_dish_diet_vegan_name(item, out, run, params, tunnel, position=0, size=0):
    next_match(item, out, run, NO_PARAMS, tunnel, None, None)
    out.leaf(ABBR_TAG, "V", {"title": "vegan"})


# stylesheet.xsl:14 match="price"
def rule_price_line_14(item, out, run, params, tunnel, position=0, size=0):
    next_match(item, out, run, {"currency": ("CHF",)}, tunnel, None, None, imports_only=True)


if formats.links(FORMAT):
    PACKAGE = Package(outputs={"": {"method": "xml", "indent": True, "omit-xml-declaration": True}})
    STATIC = StaticContext(PACKAGE, "base.xsl", {"xsl": "http://www.w3.org/1999/XSL/Transform"})
    MODE_DEFAULT = Mode(
        "",
        mode_default,
        text_only_copy,
        actions={"name": mode_default, "price": mode_default, "dish": rule_dish, "menu": rule_menu},
        text="copy",
        ignores_comments=True,
        rules=(
            Rule(rule_dish_special_name, ("name",), matches_dish_special_name, 1, 0, "2", "stylesheet.xsl:5"),
            Rule(
                rule_dish_diet_vegan_name, ("name",), matches_dish_diet_vegan_name, 1, 0, "1",
                "stylesheet.xsl:9"
            ),
            Rule(rule_price_line_14, ("price",), None, 1, 0, "0", "stylesheet.xsl:14"),
            Rule(rule_price, ("price",), None, 0, 0, "0", "base.xsl:17"),
            Rule(rule_name, ("name",), None, 0, 0, "0", "base.xsl:13"),
            Rule(rule_dish, ("dish",), None, 0, 0, "0", "base.xsl:9"),
            Rule(rule_menu, ("menu",), None, 0, 0, "0", "base.xsl:5")
        )
    )
    STYLESHEET = Stylesheet(
        Linkage(
            package=PACKAGE,
            default_mode=MODE_DEFAULT,
            modes={"": MODE_DEFAULT},
            modules=("stylesheet.xsl", "base.xsl"),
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
    "eNp10ttugzAMANBfidAkNinrkuZCeJi0/6A8UPBWJEgrLtOqqv++OHRbgE55QSd2HDtkmR2bhkbDAchobdFCRdpjBRGN9kUP"
    "m6++cZ/9cG6gPwAMN8DwbmyAvB87sotasOMuWntV94d7jnXu+amry2nj4qAthmc7tnvoHjeUxGzDWPx0JZeHcuw6sOX5er9i"
    "9tafoKyLJn/5r9AUVtUwkFcSf8JHYePf6JxmmTB0SxVlfnEnckvFHBIHaQCKuRQuQhEuhMtQtIuZJaWLOlou6mizqJOIIEUi"
    "SAc6BLUEvQDDgnsoBI6XZ6FsVyJWkoQtaxSc22/LKKk/J7lJguLPMaH4rDQQzsJ5p15wmnomciVqJWk4PobkWhB/fdyMo/G5"
    "qfD5/K24RlIz+mnNrxx/HmzHFTXUqKkvQ9141dSoVLjjX2TaUZRrTMvzb0/Z3sk="
)
# The stylesheet itself: for document(''), and for a later xslc to compile anew.
PACKED = {
    "stylesheet.xsl": (
        "eNqVkkFLAzEQhe/9FWMue3E31p5amkUQxYPgQRFBPMxmp00wm12Sabf996ZbF6UK4jEv8773JmR5lufw4AmqgF6bLII26NcU"
        "gVtgQ9CQ3xRwg9pA2DgCrOsICM4yOzoH9DUkQ9JaP1o87biAPC8ny110i8h7R9EQMWwpRNt6JWbFhYBd43xcpBElDHO3kLLv"
        "+6KfFW1Yy+l8Ppcvj/fyKRWLqzY0opwADETbdG1gMIFWSlQYqUiqkOVkHGBqOoec2iNro0Rto3m9ih1pi+5NemxIQBdsGyzv"
        "lbgc0MnbYHgvB8Jhh3xwy3IpB/0Al9/pf+XVNq2sINvSGn32M3Y6xp4GHlWsqgBs0zMrMSBE+byUB/U/VVKcpu9B2HVunx+f"
        "MB71z5vessk7DNjAoaoSehMCeb0XEMmRZiWy67vbTIwN5a+802bH89cvKCcf4TrNwA=="
    ),
    "base.xsl": (
        "eNqVkj1PwzAQhvf+isNCKkh1XNSpVZONjQmKxOomVxzJdiL7QhJV/e9c0gYYAKnj2c+9z/ljeyMl7AxCbXXpwaFvFtCaMjeA"
        "Hxh62AftuagOQEwFjKQbXiKIRnOVgJTZbNtFu4nUW4wGkYA7Y1n5VKySpYDOWR83jKTCENUbpdq2TdpVUoV39bBer9Xby5Pa"
        "cWo8VMEJwK7WvpCEHaWixyiyGcDoqBqqG+IxyVRFKjhZQOkL9BcQKleS5GVZYG510DSOMWypbDalEDo+LiE4TblJxXDq0cH7"
        "jc1GRte17eVERohoMWdLUUbDWVvF4JCnfgb+rRjbLgpb/q/w2uEC6lDmOJqYv8I0dE+mfXZMTlu1v6b/7L0EDEDN1+hgiE1F"
        "3oSAPu/F17Dzx9fn+XC5Ix/54bLj8IqapG/cHsNdsoD5Mlku5/cnON5OCTzWCP8y2bn+/k7Z7BOhaN9y"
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

# Checksum, by which xslc build sees an edit: 7c13503b
