"""The library functions that are written as Python's own operations, or with constants made ready."""

from __future__ import annotations

import re
from typing import Any

from xslc.codegen.calls import intrinsic_strings, intrinsic_tests, intrinsic_values, library_call
from xslc.codegen.code import (
    BLANK,
    Name,
    Sum,
    conditional,
    constant,
    negated,
    quoted,
    relation,
    tight,
    tuple_of,
    within,
)
from xslc.codegen.conversions import is_count, only_counts_nodes
from xslc.codegen.loops import exists
from xslc.codegen.operators import as_bool
from xslc.codegen.steps import element_test, is_exact, origin_of
from xslc.codegen.writer import Writer
from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Expr
from xslc.ir.lowered import ComputedStep, Recast
from xslc_runtime.library.functions.strings import translation_table
from xslc_runtime.library.regex.compiled import Regex, translate_regex
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values.atomic import CODEPOINT_COLLATION, WHITESPACE, parse_qname
from xslc_runtime.model.values.types import is_subtype

# Beyond this many strings, joining is faster than adding.
_LONGEST_SUM = 4
_PLAIN_PATTERN = re.compile(r"(?:[^.\\?*+{}()|^$\[\]]|\\[.\\?*+{}()|^$\[\]-])+")
_PLAIN_REPLACEMENT = re.compile(r"(?:[^$\\]|\\[$\\])*")


def literal_of(e: Expr) -> Any:
    return e.value if type(e) is x.Literal else None


def _by_codepoints(e: x.Call) -> bool:
    return len(e.arguments) == 2 and e.static.collation == CODEPOINT_COLLATION


@intrinsic_tests("fn:boolean", "fn:not", "fn:exists", "fn:empty")
def _test(w: Writer, e: x.Call) -> str:
    name, operand = e.function.name, e.arguments[0]
    if name == "fn:not" and type(operand) is x.Call and operand.function is e.function:
        return w.test(operand.arguments[0])
    code = w.test(operand) if name in ("fn:boolean", "fn:not") else exists(w, operand)
    return negated(code) if name in ("fn:not", "fn:empty") else code


@intrinsic_values("fn:boolean", "fn:not", "fn:exists", "fn:empty")
def _boolean(w: Writer, e: x.Call) -> str:
    return as_bool(_test(w, e))


@intrinsic_values("fn:count")
def _count(w: Writer, e: x.Call) -> str:
    items = e.arguments[0]
    if type(items) is ComputedStep and items.axis == "preceding-sibling":
        return f"{w.use('count_preceding_siblings')}({origin_of(w, items.origin)}, {w.value(items.test)})"
    is_of_elements = type(items) is x.Step and items.test.kind == "element" and is_exact(items)
    if type(items) is x.Step and items.axis == "preceding-sibling" and is_of_elements:
        test = element_test(w, items.test)[0]
        return f"{w.use('count_preceding_siblings')}({origin_of(w, items.origin)}, {test})"
    return f"len({w.many(items)})"


@intrinsic_values("fn:sum")
def _sum(w: Writer, e: x.Call) -> str | None:
    is_of_doubles = len(e.arguments) == 1 and e.arguments[0].type.item is t.DOUBLE
    return f"{w.use('total_of_doubles')}({w.many(e.arguments[0])})" if is_of_doubles else None


@intrinsic_values("xslc:has-name")
def _has_name(w: Writer, e: x.Call) -> str:
    return relation(w.module.name(literal_of(e.arguments[1])), "in", w.value(e.arguments[0]))


@intrinsic_values("xslc:has-tag")
def _has_tag(w: Writer, e: x.Call) -> str:
    tags = tuple_of([w.module.name(literal_of(each)) for each in e.arguments[1].children()])
    return relation(
        f"{origin_of(w, e.arguments[0])}.tag", "in", w.module.constant("tags", f"frozenset({tags})")
    )


@intrinsic_values("xslc:tag")
def _tag(w: Writer, e: x.Call) -> str:
    return f"{origin_of(w, e.arguments[0])}.tag"


@intrinsic_values("xslc:contains-from")
def _contains_from(w: Writer, e: x.Call) -> str:
    text, part, start = map(w.value, e.arguments)
    return relation(f"{tight(text)}.find({part}, {start})", ">=", "0")


@intrinsic_values("fn:root")
def _root(w: Writer, e: x.Call) -> str | None:
    return None if e.arguments[0].type.allows_empty else f"{tight(w.value(e.arguments[0]))}.root()"


@intrinsic_values("fn:data")
def _data(w: Writer, e: x.Call) -> str:
    return f"{w.use('atomize')}({w.many(e.arguments[0])})"


@intrinsic_strings("fn:string")
def _string(w: Writer, e: x.Call) -> str:
    return w.string(e.arguments[0])


@intrinsic_values("fn:string")
def _exact_string(w: Writer, e: x.Call) -> str:
    operand = e.arguments[0]
    is_exact = t.family(operand.type.item) not in t.TEXTS or (
        type(operand) is Recast and operand.to == "string"
    )
    return _string(w, e) if is_exact else f"str({_string(w, e)})"


@intrinsic_values("fn:concat")
def _concat(w: Writer, e: x.Call) -> str:
    parts = [code for code in map(w.string, e.arguments) if code is not BLANK]
    if len(parts) < 2:
        return f"str({parts[0]})" if parts else BLANK
    if len(parts) > _LONGEST_SUM:
        return f'"".join({tuple_of(parts)})'
    return Sum(" + ".join([tight(part) if type(part) is not Sum else part for part in parts]))


@intrinsic_values("fn:string-join")
def _string_join(w: Writer, e: x.Call) -> str | None:
    if t.family(e.arguments[0].type.item) not in t.TEXTS:
        return None
    separator = tight(w.value(e.arguments[1])) if e.arguments[1:] else BLANK
    return f"{separator}.join({w.many(e.arguments[0])})"


@intrinsic_values("fn:string-length")
def _string_length(w: Writer, e: x.Call) -> str:
    return f"len({w.string(e.arguments[0])})"


@intrinsic_values("fn:contains", "fn:starts-with", "fn:ends-with")
def _containment(w: Writer, e: x.Call) -> str | None:
    if not _by_codepoints(e):
        return None
    if e.function.name == "fn:ends-with" and (element := _named_element(*e.arguments)):
        return f"{tight(w.value(element))}.tag.endswith({w.string(e.arguments[1])})"
    text, part = map(w.string, e.arguments)
    if e.function.name == "fn:contains":
        return relation(part, "in", text)
    return f"{tight(text)}.{e.function.name[3:].replace('-', '')}({part})"


def _named_element(name: Expr, ending: Expr) -> Expr | None:
    """The element whose name this is, if its tag has the ending just when its name has."""
    if type(name) is not x.Call or name.function.name not in ("fn:name", "fn:local-name"):
        return None
    node, text = name.arguments[0], literal_of(ending)
    is_element = not node.type.occurrence and is_subtype(node.type.item, t.NODE_OF_KIND["element"])
    return node if is_element and type(text) is str and ":" not in text and "}" not in text else None


@intrinsic_values("fn:substring-after")
def _substring_after(w: Writer, e: x.Call) -> str | None:
    if not _by_codepoints(e) or not literal_of(e.arguments[1]):
        return _on_string(w, e)
    return f"{tight(w.string(e.arguments[0]))}.partition({w.value(e.arguments[1])})[2]"


@intrinsic_values("fn:normalize-space")
def _normalize_space(w: Writer, e: x.Call) -> str:
    text = e.arguments[0]
    nodes = text.operand if type(text) is Recast and text.to == "string" else None
    if type(nodes) is x.Convert and only_counts_nodes(nodes) and nodes.code == "XPTY0004":
        return f"{w.use('normalized_string')}({w.value(nodes.operand)})"
    return _on_string(w, e)


@intrinsic_tests("fn:normalize-space")
def _has_words(w: Writer, e: x.Call) -> str:
    return f"{tight(w.string(e.arguments[0]))}.strip({quoted(WHITESPACE)})"


@intrinsic_values("fn:substring-before")
def _substring_before(w: Writer, e: x.Call) -> str:
    if not _by_codepoints(e) or not literal_of(e.arguments[1]) or type(e.arguments[0]) is not x.Reference:
        return _on_string(w, e)
    text, part = w.string(e.arguments[0]), w.value(e.arguments[1])
    if not isinstance(text, Name):
        return library_call(w, e, {0: text})
    return conditional(f"{text}.partition({part})[0]", relation(part, "in", text), BLANK)


def _on_string(w: Writer, e: x.Call) -> str:
    return library_call(w, e, {0: w.string(e.arguments[0])})


@intrinsic_values("fn:upper-case", "fn:lower-case")
def _case(w: Writer, e: x.Call) -> str:
    return f"{tight(w.string(e.arguments[0]))}.{e.function.name[3:8]}()"


def _count_plus(e: Expr) -> tuple[Expr | None, int] | None:
    """A double that is a whole number, as a count or a length and a constant that is added to it."""
    value = literal_of(e)
    if type(value) is float and abs(value) < 2**31 and value.is_integer():
        return None, int(value)
    if type(e) is Recast and e.to in ("number", "double") and is_count(e.operand):
        return e.operand, 0
    if type(e) is x.Arithmetic and e.operator in ("+", "-") and t.is_one(e.type, "double"):
        left, right = _count_plus(e.left), _count_plus(e.right)
        if left and right and right[0] is None:
            return left[0], left[1] + right[1] if e.operator == "+" else left[1] - right[1]
    return None


def _sum_of(w: Writer, count: Expr | None, more: int) -> str:
    if count is None:
        return str(more)
    return Sum(f"{w.value(count)} {'+' if more > 0 else '-'} {abs(more)}") if more else w.value(count)


@intrinsic_values("fn:substring")
def _substring(w: Writer, e: x.Call) -> str:
    bounds = [bound for each in e.arguments[1:] if (bound := _count_plus(each))]
    if len(bounds) < len(e.arguments) - 1:
        return _on_string(w, e)
    text, (count, start) = w.string(e.arguments[0]), bounds[0]
    if start >= 1 and len(bounds) == 1:
        return f"{tight(text)}[{_sum_of(w, count, start - 1) if count or start > 1 else ''}:]"
    if start >= 1 and count is None and bounds[1][1] >= 0:
        return f"{tight(text)}[{start - 1 or ''}:{_sum_of(w, bounds[1][0], start - 1 + bounds[1][1])}]"
    return library_call(w, e, dict(enumerate([text, *[_sum_of(w, *each) for each in bounds]])))


@intrinsic_values("fn:translate")
def _translate(w: Writer, e: x.Call) -> str:
    old, new = map(literal_of, e.arguments[1:])
    if old is None or new is None:
        return _on_string(w, e)
    text = tight(w.string(e.arguments[0]))
    if len(old) == 1:
        return f"{text}.replace({quoted(old)}, {quoted(new[:1])})"
    return f"{text}.translate({w.module.constant('translation', constant(translation_table(old, new)))})"


@intrinsic_values("str:replace")
def _replace_text(w: Writer, e: x.Call) -> str | None:
    text, old, new = e.arguments
    if type(literal_of(old)) is not str or not literal_of(old) or type(literal_of(new)) is not str:
        return None
    return f"{tight(w.value(text))}.replace({w.value(old)}, {w.value(new)})"


@intrinsic_values("fn:name", "fn:local-name")
def _name(w: Writer, e: x.Call) -> str | None:
    node = e.arguments[0]
    method = "lexical_name" if e.function.name == "fn:name" else "local_name"
    return None if node.type.allows_empty else f"{within(w.value(node), Sum)}.{method}()"


@intrinsic_strings("fn:namespace-uri")
def _namespace_uri(w: Writer, e: x.Call) -> str | None:
    node = e.arguments[0]
    return None if node.type.allows_empty else f"{within(w.value(node), Sum)}.namespace_uri()"


def regex_constant(w: Writer, pattern: Expr, flags: Expr | None) -> str | None:
    """A Regex that is translated now, if it is known now. An invalid one is an error only if it is used."""
    text, letters = literal_of(pattern), "" if flags is None else literal_of(flags)
    if type(text) is not str or type(letters) is not str:
        return None
    try:
        translation = () if Regex(text, letters).literal else translate_regex(text, letters)
    except DynamicError:
        return None
    return w.module.constant("regex", w.use("Regex") + constant((text, letters, *translation)))


def _plain_text(e: Expr, syntax: re.Pattern[str]) -> str | None:
    """The one text that a literal pattern or replacement stands for, without its escapes."""
    written = literal_of(e)
    return re.sub(r"\\(.)", r"\1", written) if type(written) is str and syntax.fullmatch(written) else None


@intrinsic_values("fn:matches", "fn:replace", "fn:tokenize")
def _with_regex(w: Writer, e: x.Call) -> str:
    arguments = e.arguments
    flags = arguments[3 if e.function.name == "fn:replace" else 2 :]
    text = _plain_text(arguments[1], _PLAIN_PATTERN) if arguments[1:] and not flags else None
    if text and e.function.name == "fn:matches":
        return relation(quoted(text), "in", w.string(arguments[0]))
    if text and e.function.name == "fn:replace":
        new = _plain_text(arguments[2], _PLAIN_REPLACEMENT)
        if new is not None:
            return f"{tight(w.string(arguments[0]))}.replace({quoted(text)}, {quoted(new)})"
    ready = {0: w.string(arguments[0])}
    if arguments[1:] and (regex := regex_constant(w, arguments[1], flags[0] if flags else None)):
        ready[1] = regex
    return library_call(w, e, ready)


@intrinsic_values("fn:key")
def _key(w: Writer, e: x.Call) -> str | None:
    name, wanted, top = e.arguments
    try:
        key = e.static.package.keys.get(parse_qname(literal_of(name) or "", e.static.namespaces).clark)
    except DynamicError:
        return None
    if key is None or w.module.stands_alone:
        return None
    if not wanted.type.allows_many and t.family(wanted.type.item) in t.TEXTS and not key.composite:
        return f"{w.module.name_of[key]}.find_text(run, {w.value(wanted)}, {w.value(top)})"
    return f"{w.module.name_of[key]}.find(run, {w.many(wanted)}, {w.value(top)})"
