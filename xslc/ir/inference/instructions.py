"""The instructions of XSLT: node constructors, template invocations, sorting and grouping."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import Expr
from xslc.ir.facts import literal, typed_call, update
from xslc.ir.inference.analyzer import Analyzer, bind, bind_focus, infers
from xslc.ir.inference.bindings import item_of
from xslc.ir.inference.conversions import (
    as_text,
    atomized,
    converted,
    first_of,
    in_branches,
    number_of,
    recast,
    string_of,
)
from xslc_runtime.model.values.types import ItemType, NodeType, SequenceType

_CONSTRUCTED = {
    i.Text: "text",
    i.Element: "element",
    i.ComputedElement: "element",
    i.Attribute: "attribute",
    i.ComputedAttribute: "attribute",
    i.Comment: "comment",
    i.ProcessingInstruction: "processing-instruction",
    i.Namespace: "namespace",
    i.Document: "document",
}
_CONSTRUCTED_TYPES = {kind: SequenceType(t.NODE_OF_KIND[name]) for kind, name in _CONSTRUCTED.items()}


@infers(*_CONSTRUCTED)
def _constructor(an: Analyzer, e: Expr) -> Expr:
    e.replace_children(an.infer)
    if type(e) is i.Text and e.raw:
        an.program.disables_escaping = True
    e.type = _CONSTRUCTED_TYPES[type(e)]
    return e


@infers(i.Copy, i.CopyOf)
def _copy(an: Analyzer, e: i.Copy | i.CopyOf) -> Expr:
    e.replace_children(an.infer)
    if type(e) is i.CopyOf and t.family(e.select.type.item) not in ("node", "any", "function"):
        return e.select
    item = e.select.type.item
    if type(item) is NodeType and (type(e) is i.Copy or an.schema_aware):
        # Only the kind and the name are sure to stay: the content and the type annotation may change.
        item = NodeType(item.kind) if item.declaration else NodeType(item.kind, item.uri, item.local)
    e.type = t.with_item(e.select.type, item)
    return e


@infers(i.Named)
def _named(an: Analyzer, e: i.Named) -> Expr:
    e.value = an.infer(e.value)
    return e


@infers(i.SimpleContent)
def _simple_content(an: Analyzer, e: i.SimpleContent) -> Expr:
    content, separator = an.infer(e.content), an.infer(e.separator)
    if e.first_only:
        return string_of(content if t.family(content.type.item) != "function" else atomized(an, content))
    if type(separator) is not x.Literal:
        return typed_call("xslc:simple-content", content, separator)
    return _joined(an, content, separator.value)


def _joined(an: Analyzer, content: Expr, separator: str) -> Expr:
    found = t.family(content.type.item)
    is_simple = found not in ("any", "function") and not (found == "node" and an.schema_aware)
    if is_simple and not content.type.allows_many:
        return string_of(content)
    if changed := in_branches(content, lambda result: _joined(an, result, separator)):
        return changed
    if type(content) is x.Sequence and not separator:
        return typed_call("fn:concat", *(_joined(an, item, "") for item in content.items))
    if is_simple and not (separator and t.may_hold(content.type, "text")):
        texts = as_text(content) if found in t.TEXTS else recast(content, "string")
        return typed_call("fn:string-join", texts, literal(separator))
    return typed_call("xslc:simple-content", content, literal(separator))


def _supplied(an: Analyzer, parameters: list[i.WithParam]) -> None:
    for parameter in parameters:
        parameter.value = an.infer(parameter.value)


def _passed_focus(references: list[Expr]) -> None:
    """Position and size count as used only once it is known that the callee reads them."""
    for each in references:
        update(each)
    for item in references[0].free if references else ():
        item.used = True


@infers(i.ApplyTemplates)
def _apply_templates(an: Analyzer, e: i.ApplyTemplates) -> Expr:
    e.select = an.infer(e.select)
    e.separator = e.separator and an.infer(e.separator)
    _supplied(an, e.parameters)
    return e


@infers(i.CallTemplate)
def _call_template(an: Analyzer, e: i.CallTemplate) -> Expr:
    _supplied(an, e.parameters)
    _passed_focus(e.focus)
    declared = {each.name: each.declared for each in e.template.parameters if not each.tunnel}
    for each in e.parameters:
        if not each.tunnel and (kind := declared[each.name]) is not None:
            each.value = converted(an, each.value, kind, "XTTE0590", f"the parameter ${each.name}")
    e.type = e.template.result
    return e


@infers(i.NextMatch)
def _next_match(an: Analyzer, e: i.NextMatch) -> Expr:
    _supplied(an, e.parameters)
    _passed_focus(e.focus)
    return e


def _sort_keys(an: Analyzer, keys: list[i.SortKey], item: ItemType) -> None:
    for key in keys:
        for option in key.options:
            option.value = an.infer(option.value)
        bind_focus(key.focus, item)
        value = an.infer(key.select)
        data_type = next((option.value for option in key.options if option.name == "data-type"), None)
        if key.static.compatible:
            value = first_of(value if t.family(value.type.item) == "node" else atomized(an, value))
        value = converted(an, value, t.OPTIONAL_ATOMIC, "XTTE1020", "a sort key")
        is_numeric = type(data_type) is x.Literal and data_type.value == "number"
        key.select = number_of(an, value) if is_numeric else as_text(value)


@infers(i.Sort)
def _sort(an: Analyzer, e: i.Sort) -> Expr:
    e.select = an.infer(e.select)
    _sort_keys(an, e.keys, item_of(e.select))
    e.type = SequenceType(e.select.type.item, "*")
    return e


@infers(i.ForEachGroup)
def _for_each_group(an: Analyzer, e: i.ForEachGroup) -> Expr:
    e.select = an.infer(e.select)
    e.collation = e.collation and an.infer(e.collation)
    item = item_of(e.select)
    bind_focus(e.population_focus, item)
    e.criterion = an.infer(e.criterion)
    bind(e.group, SequenceType(item, "+"), e.select.ordering)
    if e.key is not None:
        # An untyped key stays untyped, as in Saxon, though XSLT 14.2 makes it a string.
        e.criterion = atomized(an, e.criterion)
        key_item = e.criterion.type.item
        if t.family(key_item) in t.OPEN or key_item is t.NO_ITEM:
            key_item = e.key.type.item
        bind(e.key, t.with_item(e.key.type, key_item))
    _sort_keys(an, e.sort_keys, item)
    bind_focus(e.focus, item)
    e.body = an.infer(e.body)
    e.type = SequenceType(e.body.type.item, "*")
    return e


@infers(i.AnalyzeString)
def _analyze_string(an: Analyzer, e: i.AnalyzeString) -> Expr:
    e.select, e.regex, e.flags = an.infer(e.select), an.infer(e.regex), an.infer(e.flags)
    bind_focus(e.focus, t.STRING)
    bind(e.groups)
    e.matching, e.non_matching = an.infer(e.matching), an.infer(e.non_matching)
    e.type = SequenceType(t.either([e.matching.type, e.non_matching.type]).item, "*")
    return e


@infers(i.Number)
def _number(an: Analyzer, e: i.Number) -> Expr:
    e.replace_children(an.infer)
    e.type = SequenceType(t.INTEGER, "*")
    return e


@infers(i.ResultDocument)
def _result_document(an: Analyzer, e: i.ResultDocument) -> Expr:
    e.replace_children(an.infer)
    e.type = t.EMPTY
    return e


@infers(i.SourceDocument)
def _source_document(an: Analyzer, e: i.SourceDocument) -> Expr:
    e.href = an.infer(e.href)
    bind_focus(e.focus, t.ANY_NODE)
    e.body = an.infer(e.body)
    e.type = e.body.type
    return e
