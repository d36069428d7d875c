"""main.xsl, compiled by xslc. Edit the stylesheet, not this file.

    result = transform(source, params={...})

Parameters: reader as xs:string

Modes: #unnamed
"""

# mypy: ignore-errors
from xslc_runtime import formats

FORMAT = 2
__all__ = (
    "STYLESHEET", "transform", "transform_many", "transform_to_file", "transform_to_tree",
    "transform_to_items", "call_function"
)


# The rules of the unnamed mode, best first.
def mode_default(item, out, run, params, tunnel, position=0, size=0):
    tag = getattr(item, "tag", "")
    # main.xsl:37 match="line[@price > 10]" priority 0.5
    holds = tag == "line"
    if holds:
        try:
            matched = (
                (
                    operand_2 := None if (operand := item.get("price")) is None else string_to_double(operand)
                ) is not None
                and operand_2 > 10
            )
        except CAUGHT as raised:
            matched = no_match(raised)
        holds = matched
    if holds:
        return rule_line_price_10(item, out, run, params, in_rule(tunnel, MODE_DEFAULT, 0))
    # main.xsl:19 match="/order" priority 0.5
    if tag == "order" and (parent := item.parent) is not None and parent.tag == "#document":
        return rule_order(item, out, run, params, tunnel)
    # parts/base.xsl:2 match="line" priority 0
    if tag == "line":
        return rule_line(item, out, run, params, tunnel)
    text_only_copy(item, out, run, params, tunnel, MODE_DEFAULT)


def matches_line_price_10(item, run):
    try:
        matched = (
            (
                operand_2 := None if (operand := item.get("price")) is None else string_to_double(operand)
            ) is not None
            and operand_2 > 10
        )
    except CAUGHT as raised:
        matched = no_match(raised)
    return matched


def matches_order(item, run):
    return (parent := item.parent) is not None and parent.tag == "#document"


# The rules of the unnamed mode, best first.
def mode_default_2(item, out, run, params, tunnel, position=0, size=0):
    tag = getattr(item, "tag", "")
    text_only_copy(item, out, run, params, tunnel, MODE_DEFAULT_2)


# parts/base.xsl:2 match="line"
def rule_line(item, out, run, params, tunnel, position=0, size=0):
    mark = tunnel.get("mark")
    if mark is None:
        mark = ""
    else:
        mark = mark[0]
    out.start_like(item, item.start_tag())
    out.text(
        format_numbering(
            number_single(run, item, None, None, True), "i. ", None, None, None, None, None, None
        )
    )
    for substring, groups in analyze(item.string(), REGEX):
        if groups is not None:
            out.leaf(B_TAG, " ".join((double_to_string(string_to_number(substring) * 2.0), mark)))
        else:
            out.text(substring.upper())
    out.end()


# document('')/*/my:motto
def search(run, root):
    items = []
    items_2 = []
    for node in document(run, STATIC, ("",)):
        for element in node.elements():
            items_2 += element.named(MOTTO)
    for motto in in_document_order(items_2):
        items.append(motto.string())
    return " ".join(items)


# doc('parts/countries.xml')//*[@code = current-grouping-key()]
def join_key(run, item):
    return () if (found := item.get("code")) is None else (found,)


# doc('parts/countries.xml')//*[@code = current-grouping-key()]
def search_2(run, root):
    return (
        document_2.descendant_elements()
        if (document_2 := doc(run, STATIC, "parts/countries.xml")) is not None
        else ()
    )


# main.xsl:19 match="/order"
def rule_order(item, out, run, params, tunnel, position=0, size=0):
    out.open(REPORT_TAG, {"for": run.variable("reader"), "shop": "Corner Shop", "motto": once(run, search)})
    out.leaf(EDITION_TAG, simple_content(lookup((run.variable("limits"),), ("most",)), " "))
    population = item.named("line")
    keys = []
    for member in population:
        keys.append(() if (found := member.get("country")) is None else (found,))
    groups = group_by(population, keys, None, False)
    keys_2 = []
    for member_2 in groups:
        group = member_2[1]
        first = group[0]
        key = member_2[0][0]
        keys_2.append(key)
    for keyed_group in sort_by(groups, (keys_2,), (ORDER,)):
        group_2 = keyed_group[1]
        first_2 = group_2[0]
        key_2 = keyed_group[0][0]
        items = []
        for element in (
            joined(run, candidates, join_key, (key_2,)) if (candidates := once(run, search_2)) else ()
        ):
            items.append(element.string())
        items_2 = []
        for node in KEY_BY_COUNTRY.find_text(
            run, first_2.get("country"), context_document(first_2, "XTDE1270")
        ):
            value = None if (operand := node.get("price")) is None else string_to_double(operand)
            if value is not None:
                items_2.append(value)
        out.open(
            COUNTRY_TAG, {"name": " ".join(items), "total": function_money(run, total_of_doubles(items_2))}
        )
        MODE_DEFAULT.apply(group_2, out, run, NO_PARAMS, {**tunnel, "mark": ("*",)})
        out.end()
    try:
        items_3 = []
        value_2 = add(
            None if (operand_2 := item.get("date")) is None else cast(operand_2, XS_DATE),
            cast("P30D", XS_DAY_TIME_DURATION)
        )
        if value_2 is not None:
            items_3.append(value_2)
        items_3.append(divide_integers_whole(1, len(item.named("none"))))
        attempt = items_3
    except CAUGHT as raised:
        error = caught(raised, run)
        code = error_part(error, "code")
        sequence = held_back(out, run.bases["main.xsl"])
        sequence.leaf(CAUGHT_TAG, local_name_from_qname(code) or "")
        attempt = sequence.result
    out.items(attempt)
    out.end()


# main.xsl:37 match="line[@price > 10]"
def rule_line_price_10(item, out, run, params, tunnel, position=0, size=0):
    out.start(DEAR_TAG, {"seen": simple_content(accumulator_before(run, STATIC, "seen", item), " ")})
    next_match(item, out, run, NO_PARAMS, tunnel, None, None)
    out.end()


# money.xsl:2 {urn:my}money#1
def function_money(run, amount):
    return format_number(
        STATIC_2,
        convert_item(amount, OPTIONAL_NUMERIC, "XPTY0004", "argument 1 of format-number()"),
        "#,##0.00"
    )


# main.xsl:12 the key by-country
def key_by_country(item, run):
    return () if (found := item.get("country")) is None else (found,)


# main.xsl:13 the accumulator seen
def accumulator_seen_initial(item, run):
    return (0,)


def accumulator_seen(item, run, previous):
    value = previous[0]
    return (value + 1,)


# main.xsl:9 $edition
def global_edition(run):
    return "gold"


# main.xsl:10 $limits
def global_limits(run):
    return make_map((("most", (DECIMAL_99_5,)),), "XQDY0137")


# main.xsl:11 $reader
def global_reader(run):
    if "reader" in run.params:
        return convert(run.params["reader"], ONE_STRING, "XTTE0590", "the parameter $reader")[0]
    return "nobody"


# For error messages: where in the stylesheet each line above comes from.
LINE_TABLE = (
    "eNptlV1v4jgUhv+K1SIlzBoaO3bsVJrZXsz1alfaO4aLAO5sNPlAgVRF1fz3PefYgYRUQAzPax/b54vNpumrij+c/3Osb5qi"
    "dgdWtwf3wB/qomzW76cKvlZl4zYvx67cO/aNiWQL7Fh059PTrji5MKluG3cJ39Fc11eOvbYd+0HrfzwAX8On6eud6+Il+8Ik"
    "Z4u66H4B7Y9H1632YC5eL+cWntru4Dqy8bGoyro8n/6s29P5N4CXfds35+6C2qHdx5E/mqelO63f6ypaPj192cDMg2Nf2b7v"
    "OtecVz+7tj+Wzc/VL3eJl1s09lFfnukm8amvY+TR7rIKO0ScDZstn7w/lktc9X56PhRnF7/gc8n+YAQu/5a1+953xblsmzj6"
    "O02+R0vOBCsP5RsjQ3EDe+F9P6p2X1QrjMDqtWvr1T9/wdd44bruGU9N23zi1klYvH+K/b6v+6o4t91q52Cqi6OTc010tfHa"
    "N3s8E/vou+a5vvymG4MIk+vivAohWhQ1npGz6JE/PibrJImG0IBj2M0vAY42Zrgh4AQ+i7ei6h04RYR5b0VXFju4xsIdSjzH"
    "jPsIz3DnCsgCwFHT7trDJXrY8s1GCi65yHhCLwFIpkBSMyKpxTn5iCjBFbARMPeLsuR+Uaa55mIEzNhKhkACSMfAAFBjYOGn"
    "HgGbAsjGQAMwY5Ddz0Cjdgzs3S75cCg6aQJEJGqO8hkSU095lgOT03kSnSPFlGEkpJywNEMGXoOY5DwdsBIBK3wrO2B9xUqO"
    "sPV4bFiThWzK5CfzKBmmB9XaM4FTVRpoJq4UzpFdsZwbyChZpjfN7HyeSeaeM2qSaIYYHchOWfYJM3NmBde3TM4JSY45RBun"
    "KsCc0pneCSSPFARxKcYGcxbuLwlivCEEUtGhPZUJTh0SQ2pEgkwO15MZMbI4uEEaYtYzaf3WHo6TL9lSKRtMKfBhGnyUYr2R"
    "2RzdDU9Bew6S8JImydwrCqYbDgmQJnfmNJ0FniLJ7hYBVCRl9woUKvyEp06oHk1oAlCvYAyeuaHCtUMcAKUk2PwmSC9ACqIg"
    "r4KdcHu3gBwDz9RS5aPrRDrUYcZxyIWvSPCzuIlQaDhYPRehUeFK6EbG163PDCo46gFCKZ5P6pRyBgsGFsKQ3lSIjkqCqhJS"
    "jf1krcasxCE301IPqvKq/kyFHICtYVD5tKkEVeek+piGjSFYQTWDeusxkEsqDw0BMkVoS/e9dYahWYA7dIZhvIlCkZjRmWDQ"
    "yVW0wcNAoegE3EVlVxH28Xax3aAnBTdy2niCiu0P1VtbgjwPqqG6hsE3LfoDhLK5F81MhE6DB4aBqhzyCYpT+JJEipuimM5E"
    "S6Uu4M9Ij7sLSSm5zypMwqBh//AtBg1wHMgL1w603W7/B78nfhk="
)
# The stylesheet itself: for document(''), and for a later xslc to compile anew.
PACKED = {
    "main.xsl": (
        "eNp1VU1z2zYQvftXIKxSkq4hSPX0YEVkPVP7kGmSpmMd4vH4AJFrkWMQYAHQEkej/94Fv0Q5Ng+SCOy+fbv7drX8cPPPX6v7"
        "77dkZ8TC2FqAyQAseVh+uP22+ry6Jx/JVunUkLv7u9XtV+KVXFvDmrMpSOvF5GPz8ukxPlu+QnkBbXIlI+9yOvPIrhDSLNAk"
        "8jJrywVj2+12ur2cKr1h86urK/bj7gtbaS7Nk9KFd0bw6Z3e8vl9NpuzH1+/3CUZFLwPUNSRV2mJ3x6BXSKqFKgGUwlLSw1P"
        "+Q4Q7BcuxDgAaP1OhD/Y7j9L8V5p03rAruQypRZ2NvJqMF6Mx03qeVEqbUmGYaKuUGtuYIp3HhusKgO05Mkz3wCRvICOrpJQ"
        "j6xUZcvKklymWOU2DlFFbikSpikkgmtum+K6q6MfhuVFhwtp7kw8YizaJh2KAQEJQvoSQ/rvuIocY5lXnhwrV/Ay2Bnsss7l"
        "5gJ1s0AyecFFeERGm/3hHWANPAXdYg04J6TWKq3HtJ6h7nzXNU1UJa3G1hbcJpnjKcEjWNLIu+7vjq48SaqiEtwq3UEYADkE"
        "z6WFjSOTSywUF/SFiwqNZk1Lf8aguhJwGrnnPWlcyW9k3oVnr3wHToVKwRGmo0vTEWtdixqNrFXx31A6BRCbATmO1ZINBmc9"
        "qIWiRKSBHMORxMS6NDQ0usSpirz9pO3AAblnqoy8X93XJyyoQ8T7VCEt1Fzg+yE7H2IdOjCE62RFejFvM0AZTvrjiPgbJVKf"
        "4JQQqWyAiJS/8FzwtYDAFyrhYooy9sPQi/eTVmp/FsrYw5J1KEMwFwSJU+BJRjdaVeVQ87YDzRld1yMB9M6du3HJ905JpTVm"
        "10Kh9CjKKwjbync+HUynGFeQwG+nub3JwbT0GTt/wKDYz4i8jft48AZc91hlOe6/fVNVHPjAVEXgLP2jtv0L0mcSsutS5wmE"
        "4WGUVC/MshQ17Ttv3s4QU4tPGDSu29xmdDyVBdfPoyE89z1iKylBjNbLgMDeiD4qX1elemgh+7mHJ+11te5Du32CeMG1+wxx"
        "npqDepUXcFO1Gy/wv1/ObvzwgsxJnuYvpIkXuG0Wvm594sYhXia82mQ23jfSoy5l+qRVQf/9hj+DCW73hWtjiPrrTFvSrftJ"
        "HkNiS9aO1XHa+2K8P5ZOsQ9tS0lM5rPHfkJT4Jq4FYDaGC+cNWDdcGbcle9E0MBK/OuhDSRDos73LRLt+3FvxGf/A7XPmAE="
    ),
    "parts/words.ent": (
        "eNqzUXT1C/EMiVQozsgvUFByzi/KSy1SCAZylOy4AIRlCOQ="
    ),
    "parts/base.xsl": (
        "eNp9krtSwzAQRft8xY6GIgEsAanssfQFdFBQ0MhmY3vQayQ5tvl6HD8gDIFytWfv3bmrvA8qC3FQGGrECEf0obGGkz29I9Br"
        "ZUI2IpzUMbqMsa7raLen1lfsPk1T9vL0yJ69NOFgvSZiA5CfFCNqp2RE0DKWNSeqMTh1l76TXmowUiMnWvp3ArE1BkefAQNh"
        "Z2Rp3TCXy4NpdYEeTn4yctJQWPkFkEaq4QOTEH1jKgiosBxBSsBjhT0nr283ZJ1YZqY1RzoJbTHPibwQU+soVYuJPXwJzQts"
        "d3AND7dwNa3PRM5Gnv2h9dPMWJNcMrzo1jqHPillwC3dTT7/SKwxsN85LJGy80znar2V2Mz1928Qm083lLEw"
    ),
    "money.xsl": (
        "eNpN0M+OgjAQBvA7T9GUTXQTpBhPEOAJvO0e9lqaURs7U7Z/Fnn7RanG42Ty+77JtDdvmlGqqzwDI4nQ8eioQUswc/YHzmtL"
        "HT+UFWc3NOSbBXT8EsLYCDFNUzkdSuvOYl/Xtfj5OopvJ8mfrMMnwDllzrzPGGvvjadIKizJqRLnV6P2etBGhwWNcTBaPVBi"
        "o3QSk5FoIwUu3tYefiOQAubBgAodv58hw44iDuC2Hysp2CYv8rwqq2rzufpWvB/VZ+uc3tJn//SFYMs="
    ),
    "parts/countries.xml": (
        "eNqzSc4vzSspykwttrOBMCsVkvNTUm2V3IKU7NyKEvOSU230oTLoSvz8lez88ovKEyuRlOgjTOQCAFv3Ifg="
    ),
}
RECIPE = {
    "xslc": "0.1.0",
    "stylesheet": "main.xsl",
    "xinclude": False,
    "packages": ("money.xsl",),
    "static_params": {"edition": "'gold'", "limits": "map{'most': xs:decimal('99.5')}"},
    "options": {
        "optimize": True, "initial_parameters": False, "assertions": True, "libxslt": False,
        "streaming": "fallback", "schema_aware": False, "instrument": None
    },
    "absent": ("local.xml",),
    "volatile": False,
}

if formats.links(FORMAT):
    from xslc_runtime.context import Package, StaticContext
    from xslc_runtime.errors.catching import CAUGHT, caught, error_part, no_match
    from xslc_runtime.functions.aggregates import total_of_doubles
    from xslc_runtime.functions.documents import doc, document
    from xslc_runtime.functions.format_numbers import format_number
    from xslc_runtime.functions.qnames import local_name_from_qname
    from xslc_runtime.functions.syntax_support import context_document
    from xslc_runtime.instructions.accumulators import Accumulator, accumulator_before
    from xslc_runtime.instructions.analyze_string import analyze
    from xslc_runtime.instructions.constructors import simple_content
    from xslc_runtime.instructions.counting import number_single
    from xslc_runtime.instructions.grouping import group_by
    from xslc_runtime.instructions.keys import Key
    from xslc_runtime.instructions.number_format import format_numbering
    from xslc_runtime.instructions.sorting import sort_by, sort_order
    from xslc_runtime.linkage import Linkage
    from xslc_runtime.linkage.entries import function_entry
    from xslc_runtime.linkage.packing import PackedFiles
    from xslc_runtime.output.attempts import held_back
    from xslc_runtime.output.tags import Tag
    from xslc_runtime.regex import Regex
    from xslc_runtime.rules import Mode, NO_PARAMS, Rule, in_rule
    from xslc_runtime.rules.built_in import text_only_copy
    from xslc_runtime.rules.dynamic_context import next_match
    from xslc_runtime.stylesheet import Stylesheet
    from xslc_runtime.tree.axes import in_document_order
    from xslc_runtime.tree.searches import joined, once
    from xslc_runtime.values.arithmetic import add, divide_integers_whole
    from xslc_runtime.values.atomic import Decimal
    from xslc_runtime.values.casting import cast, double_to_string, string_to_double, string_to_number
    from xslc_runtime.values.conversion import convert, convert_item
    from xslc_runtime.values.lookup import lookup
    from xslc_runtime.values.maps import make_map
    from xslc_runtime.values.type_parser import item_type, sequence_type

    KEY_BY_COUNTRY = Key(
        "by-country",
        ((("line",), key_by_country),),
        False,
        "http://www.w3.org/2005/xpath-functions/collation/codepoint",
        False
    )
    PACKAGE = Package(
        keys={"by-country": KEY_BY_COUNTRY},
        accumulators={
            "seen": Accumulator("seen", accumulator_seen_initial, ((False, ("line",), accumulator_seen),))
        },
        outputs={"": {"indent": True, "omit-xml-declaration": True}},
        functions={
            ("{urn:my}money", 1): function_entry(
                function_money, "private", "function(xs:anyAtomicType?) as item()*", ""
            )
        }
    )
    PACKAGE_2 = Package(
        functions={
            ("{urn:my}money", 1): function_entry(
                function_money, "public", "function(xs:anyAtomicType?) as item()*", ""
            )
        }
    )
    REGEX = Regex("\\d+", "", "\\d+", 0)
    B_TAG = Tag("b")
    NAMESPACES = {
        "xsl": "http://www.w3.org/1999/XSL/Transform",
        "xs": "http://www.w3.org/2001/XMLSchema",
        "my": "urn:my",
        "err": "http://www.w3.org/2005/xqt-errors"
    }
    STATIC = StaticContext(PACKAGE, "main.xsl", NAMESPACES)
    MOTTO = "{urn:my}motto"
    REPORT_TAG = Tag("report")
    EDITION_TAG = Tag("edition")
    ORDER = sort_order("http://www.w3.org/2005/xpath-functions/collation/codepoint", None)
    COUNTRY_TAG = Tag("country")
    XS_DATE = item_type("xs:date")
    XS_DAY_TIME_DURATION = item_type("xs:dayTimeDuration")
    CAUGHT_TAG = Tag("caught")
    DEAR_TAG = Tag("dear")
    NAMESPACES_2 = {"xsl": "http://www.w3.org/1999/XSL/Transform", "my": "urn:my"}
    STATIC_2 = StaticContext(PACKAGE_2, "money.xsl", NAMESPACES_2)
    OPTIONAL_NUMERIC = sequence_type("xs:numeric?")
    DECIMAL_99_5 = Decimal("99.5")
    ONE_STRING = sequence_type("xs:string")
    MODE_DEFAULT = Mode(
        "",
        mode_default,
        text_only_copy,
        actions={"line": mode_default, "order": mode_default},
        text="copy",
        ignores_remarks=True,
        rules=(
            Rule(rule_line_price_10, ("line",), matches_line_price_10, 2, 1, "0.5", "main.xsl:37"),
            Rule(rule_order, ("order",), matches_order, 2, 1, "0.5", "main.xsl:19"),
            Rule(rule_line, ("line",), None, 1, 1, "0", "parts/base.xsl:2")
        ),
        accumulators=("seen",)
    )
    MODE_DEFAULT_2 = Mode("", mode_default_2, text_only_copy, actions={}, text="copy", ignores_remarks=True)
    STYLESHEET = Stylesheet(
        Linkage(
            package=PACKAGE,
            default_mode=MODE_DEFAULT,
            modes={"": MODE_DEFAULT},
            variables={"edition": global_edition, "limits": global_limits, "reader": global_reader},
            parameters={"reader": False},
            libraries=(("urn:money", "1", "money.xsl"),),
            modules=("main.xsl", "parts/words.ent", "parts/base.xsl", "money.xsl"),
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

# Checksum, by which xslc build sees an edit: 077876dc
