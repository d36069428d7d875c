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

if formats.links(FORMAT):
    from xslc_runtime.interface.entry_points import function_entry
    from xslc_runtime.interface.packing import PackedFiles
    from xslc_runtime.interface.stylesheet import Stylesheet
    from xslc_runtime.library.functions.aggregates import total_of_doubles
    from xslc_runtime.library.functions.documents import doc, document
    from xslc_runtime.library.functions.format_numbers import format_number
    from xslc_runtime.library.functions.qnames import local_name_from_qname
    from xslc_runtime.library.functions.syntax_support import context_document
    from xslc_runtime.library.instructions.accumulators import accumulator_before
    from xslc_runtime.library.instructions.analyze_string import analyze
    from xslc_runtime.library.instructions.constructors import simple_content
    from xslc_runtime.library.instructions.counting import number_single
    from xslc_runtime.library.instructions.grouping import group_by
    from xslc_runtime.library.instructions.keys import Key
    from xslc_runtime.library.instructions.number_format import format_numbering
    from xslc_runtime.library.instructions.sorting import sort_by, sort_order
    from xslc_runtime.library.regex.compiled import Regex
    from xslc_runtime.library.searches import joined_until_error, once, once_until_error
    from xslc_runtime.model.catching import CAUGHT, caught, error_part, no_match
    from xslc_runtime.model.core import SequenceBuilder
    from xslc_runtime.model.tags import Tag
    from xslc_runtime.model.tree.axes import in_document_order
    from xslc_runtime.model.values.arithmetic import add, divide_integers_whole
    from xslc_runtime.model.values.atomic import Decimal, Untyped
    from xslc_runtime.model.values.casting import (cast, double_to_string, string_to_double, string_to_number)
    from xslc_runtime.model.values.conversion import convert, convert_item
    from xslc_runtime.model.values.lookup import lookup
    from xslc_runtime.model.values.maps import make_map
    from xslc_runtime.model.values.type_parser import item_type, sequence_type
    from xslc_runtime.rules.accumulators import Accumulator
    from xslc_runtime.rules.built_in import text_only_copy
    from xslc_runtime.rules.context import Package, StaticContext
    from xslc_runtime.rules.dynamic_context import next_match
    from xslc_runtime.rules.linkage import Linkage
    from xslc_runtime.rules.modes import Mode, NO_PARAMS, Rule, in_rule

    REGEX = Regex("\\d+", "", "\\d+", None)
    B_TAG = Tag("b")
    NAMESPACES = {
        "xsl": "http://www.w3.org/1999/XSL/Transform",
        "xs": "http://www.w3.org/2001/XMLSchema",
        "my": "urn:my",
        "err": "http://www.w3.org/2005/xqt-errors"
    }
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
    OPTIONAL_NUMERIC = sequence_type("xs:numeric?")
    DECIMAL_99_5 = Decimal("99.5")
    ONE_STRING = sequence_type("xs:string")


def matches_line_price_10(item, run):
    try:
        price_2 = None if (price := item.get("price")) is None else string_to_double(price)
        return price_2 is not None and price_2 > 10
    except CAUGHT as raised:
        return no_match(raised)


# The rules of the unnamed mode, best first.
def mode_default(item, out, run, params, tunnel, position=0, size=0):
    tag = getattr(item, "tag", "")
    if tag == "line":
        # main.xsl:37 match="line[@price > 10]" priority 0.5
        if matches_line_price_10(item, run):
            return rule_line_price_10(item, out, run, params, in_rule(tunnel, MODE_DEFAULT, 0))
        # parts/base.xsl:2 match="line" priority 0
        return rule_line(item, out, run, params, tunnel)
    elif tag == "order":
        parent = item.parent
        # main.xsl:19 match="/order" priority 0.5
        if parent is not None and parent.tag == "#document":
            return rule_order(item, out, run, params, tunnel)
    text_only_copy(item, out, run, params, tunnel, MODE_DEFAULT)


def matches_line(item, run):
    try:
        price_2 = None if (price := item.get("price")) is None else string_to_double(price)
        return price_2 is not None and price_2 > 10
    except CAUGHT as raised:
        return no_match(raised)


def matches_line_price_10_2(item, run):
    return matches_line(item, run)


def matches_order(item, run):
    return (parent := item.parent) is not None and parent.tag == "#document"


# The rules of the unnamed mode, best first.
def mode_default_2(item, out, run, params, tunnel, position=0, size=0):
    text_only_copy(item, out, run, params, tunnel, MODE_DEFAULT_2)


# parts/base.xsl:2 match="line"
def rule_line(item, out, run, params, tunnel, position=0, size=0):
    mark = tunnel.get("mark")
    if mark is None:
        mark = ""
    else:
        mark = mark[0]
    if out.is_sequence:
        out.copying(item)
    out.start(item.start_tag())
    out.text(
        format_numbering(number_single(run, item, None, None, ()), "i. ", None, None, None, None, None, None)
    )
    for substring, groups in analyze(item.string(), REGEX):
        if groups is not None:
            out.leaf(B_TAG, " ".join((double_to_string(string_to_number(substring) * 2.0), mark)))
        else:
            out.text(substring.upper())
    out.end()


# document('')/*/my:motto
def search_mottos(run, root):
    mottos = []
    mottos_2 = []
    for node in document(run, STATIC, ("",)):
        for element in node.elements():
            mottos_2 += element.named(MOTTO)
    for motto in in_document_order(mottos_2):
        mottos.append(motto.string())
    return " ".join(mottos)


# doc('parts/countries.xml')//*[@code = current-grouping-key()]
def search_elements(run, root, found):
    doc_result = doc(run, STATIC, "parts/countries.xml")
    if doc_result is not None:
        for element in doc_result.descendants("*"):
            found.append(element)


# doc('parts/countries.xml')//*[@code = current-grouping-key()]
def key_code(run, item):
    return () if (code := item.get("code")) is None else (code,)


# main.xsl:19 match="/order"
def rule_order(item, out, run, params, tunnel, position=0, size=0):
    out.open(
        REPORT_TAG, {"for": run.variable("reader"), "shop": "Corner Shop", "motto": once(run, search_mottos)}
    )
    out.leaf(EDITION_TAG, simple_content(lookup((run.variable("limits"),), ("most",)), " "))
    population = item.named("line")
    keys = []
    for member in population:
        country_2 = None if (country := member.get("country")) is None else Untyped(country)
        keys.append(() if country_2 is None else (country_2,))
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
        # main.xsl:25 {doc('parts/countries.xml')//*[@code = current-grouping-key()]}
        elements = []
        for element in (
            joined_until_error(run, candidates, key_code, (key_2,))
            if (candidates := once_until_error(run, search_elements))
            else ()
        ):
            elements.append(element.string())
        prices = []
        for node in KEY_BY_COUNTRY.find_text(
            run, first_2.get("country"), context_document(first_2, "XTDE1270")
        ):
            price_2 = None if (price := node.get("price")) is None else string_to_double(price)
            if price_2 is not None:
                prices.append(price_2)
        out.open(
            COUNTRY_TAG, {"name": " ".join(elements), "total": function_money(run, total_of_doubles(prices))}
        )
        MODE_DEFAULT.apply(group_2, out, run, NO_PARAMS, {**tunnel, "mark": ("*",)})
        out.end()
    try:
        values = []
        # main.xsl:31 xs:date(@date) + xs:dayTimeDuration('P30D'), 1 idiv count(none)
        value = add(
            None if (date := item.get("date")) is None else cast(date, XS_DATE),
            cast("P30D", XS_DAY_TIME_DURATION)
        )
        if value is not None:
            values.append(value)
        values.append(divide_integers_whole(1, len(item.named("none"))))
        attempt = values
    except CAUGHT as raised_2:
        error = caught(raised_2, run)
        code = error_part(error, "code")
        sequence = SequenceBuilder(run.bases["main.xsl"])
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
    return () if (country := item.get("country")) is None else (country,)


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


if formats.links(FORMAT):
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
    STATIC = StaticContext(PACKAGE, "main.xsl", NAMESPACES)
    STATIC_2 = StaticContext(PACKAGE_2, "money.xsl", NAMESPACES_2)
    MODE_DEFAULT = Mode(
        "",
        mode_default,
        text_only_copy,
        actions={"line": mode_default, "order": mode_default},
        text="copy",
        ignores_comments=True,
        rules=(
            Rule(rule_line_price_10, ("line",), matches_line_price_10_2, 2, 1, "0.5", "main.xsl:37"),
            Rule(rule_order, ("order",), matches_order, 2, 1, "0.5", "main.xsl:19"),
            Rule(rule_line, ("line",), None, 1, 1, "0", "parts/base.xsl:2")
        ),
        accumulators=("seen",)
    )
    MODE_DEFAULT_2 = Mode("", mode_default_2, text_only_copy, actions={}, text="copy", ignores_comments=True)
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
    "eNptlF1vozoQhv+KlUYCznEaf2DAlc7ZXOz1ao907rK5IMTdRctHZaBqtNr/vjM2NBCqqJg+78wwHs/4eGyGqqKb/ochQ9Pk"
    "tbmQur2YDd3Uedk8vnUVvFZlY46HF1sWhvxLODsBe8lt3+3PeWdGo7ptzHV8x3B2qAx5bi355vy/bdZ839qLsU75ta3Kuuy7"
    "T3Xb9b8RXNoiDPxXinZoelua7vGtroJov//reCggS/IPKQZrTdPvvtt2eCmb77uf5hpGJxehvj65pMJuqEPkwfm687GuASWH"
    "8TXa+61FEXq9dU+XvDfhAZ8R+Zs4cP2/rM3nweZ92TZh8FWyz0FECSflpXwlLlDYwLci/G7VFnm1w2Lunm1b7/77Aq/h1lj7"
    "hFm7z3xQoUWFfVHyohjqocr71u7OBkxNGHTGNMF7jOehKTAn8muwzVN9/e12DCIY13m/a4b6bGy4zWvMkZLggT48sEfGgmiM"
    "AIUht7oAPNxeUZ/lQPDbgBn8bV/zajBQHz7avea2zM+wo625lJjSivsTXmFrcugCwEHTntvLNdic6PGYaiqoTClzPw4o455I"
    "qihPPBIrowwIqDei+b2NjmkMbAack54RzuJ7L86S1fc5S1dmXKxRsoovOEZZkGSWVeJICkTOiRQUc58TBf+rBcmAJHMSMyDp"
    "gvCVDUbOFkTefyueYuAvRaL0PUlWNqmYb94jCUgsrbBEgi8Q1laIOdJYIaGohtIlwjHBuGcc6ggJZyNV7xS3NtHM01tIwZ17"
    "skBibYUZS75AiUccKRTLQSHeYaxoMtG1t8BMpFggvbKS/L5QQqpFe0nHXCrZkqUfsGzNoDrqNgzKIezw2E+RjEeoMBWoDEf3"
    "jHKXjHKNLX2KsGuNMGEIY3+aeCqeounUBUIgSl3IaXfCpeP6gE9FELFj2jN3JNkIMzZrNHbCKwMuCMgOnnp+U4z3BFcUnmpx"
    "h4xTDU64rLxwujm2UPqBHyYKrunoB5vNsAJy1GDCcMnUnSaYGwYB94te9C13Iswc7BqWNPtAVTgOuOi77naqphJPQlMl5lMy"
    "aolwGmezwFSxUc0mNb2pEFuPjQ5VEJC1XnT8NASQME9pOhe5OyKgGYpwId1mBaB3FW64cXF9MBuacT6g9XBJuJ8U7D3Y4Z2Y"
    "rkQYBqwDLFr7docCQox0FOEucKJcidD3HHsOjns+AE6KMXEB6Wk+aa7FsfFOpz/ByDv+"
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
    "absent": ("local.xml",),
    "volatile": False,
}

if not formats.links(FORMAT):
    formats.upgrade(globals())

# Checksum, by which xslc build sees an edit: d0f9c948
