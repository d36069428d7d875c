"""The instructions that make nodes and documents, as events for a Receiver."""

from __future__ import annotations

from xslc.codegen.code import FALSE, FIRST, NONE, constant, dict_of, quoted
from xslc.codegen.invocations import apply_within
from xslc.codegen.writer import Output, Writer, events, pushes, values
from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import Expr
from xslc.ir.content import may_add_attributes
from xslc.ir.lowered import StringContent
from xslc.ir.safety import cannot_fail
from xslc_runtime.model.values.types import NodeType, is_subtype

_ELEMENT = t.NODE_OF_KIND["element"]


def _items(content: Expr) -> list[Expr]:
    return content.items if type(content) is x.Sequence else [content]


def _string_on_its_line(w: Writer, e: Expr, value: Expr) -> str:
    """A value that joins its element's statement, unless an error in it would then get the wrong line."""
    place = value.location or e.location
    if place is None or w.location is None or place.line == w.location.line or cannot_fail(value):
        return w.string(value)
    outer, w.location = w.location, place
    name = w.name(w.string(value), "text")
    w.location = outer
    return name


@events(i.Text)
def _text(w: Writer, e: i.Text, out: Output) -> None:
    w.emit(f"{out.name}.{'raw_text' if e.raw else 'text'}({w.string(e.value)})")


@events(i.Element)
def _element(w: Writer, e: i.Element, out: Output) -> None:
    tag, items, attributes = e.tag, _items(e.content), {}
    count = 0
    for attribute in items:
        if type(attribute) is not i.Attribute:
            break
        if attribute.name[0] == "{" and attribute.name not in tag.attribute_prefixes:
            tag = tag.with_attribute(attribute.name, attribute.prefix)
        attributes[quoted(attribute.name)] = _string_on_its_line(w, attribute, attribute.value)
        count += 1
    written = f", {dict_of(attributes.items())}" if attributes else ""
    is_safe = len(items) == count + 1 and all(cannot_fail(each.children()[0]) for each in items[:count])
    _tagged(w, w.module.tag(tag), written, items[count:], out, is_safe)


def _tagged(w: Writer, tag: str, attributes: str, items: list[Expr], out: Output, is_safe: bool) -> None:
    """`is_safe` tells that the tag and the attributes cannot fail, so they may go on the content's line."""
    if not items:
        return w.emit(f'{out.name}.leaf({tag}, ""{attributes})')
    if len(items) == 1 and type(text := items[0]) is i.Text and not text.raw:
        return w.emit(f"{out.name}.leaf({tag}, {_string_on_its_line(w, text, text.value)}{attributes})")
    stays_open = may_add_attributes(x.Sequence(items))
    if len(items) == 1 and is_safe and not stays_open and apply_within(w, items[0], out, tag + attributes):
        return
    w.emit(f"{out.name}.{'start' if stays_open else 'open'}({tag}{attributes})")
    for item in items:
        w.push(item, out)
    w.emit(f"{out.name}.end()")


def _name_arguments(w: Writer, e: i.ComputedElement | i.ComputedAttribute) -> str:
    namespace = NONE if e.namespace is None else w.string(e.namespace)
    return f"{w.string(e.name)}, {namespace}, {w.module.static(e.static)}"


@events(i.ComputedElement)
def _computed_element(w: Writer, e: i.ComputedElement, out: Output) -> None:
    tag = f"{w.use('element_tag')}({_name_arguments(w, e)})" + ("" if e.inherit else ".inheriting(False)")
    _tagged(w, tag, "", _items(e.content), out, is_safe=False)


@events(i.Attribute)
def _attribute(w: Writer, e: i.Attribute, out: Output) -> None:
    prefix = f", {quoted(e.prefix)}" if e.prefix else ""
    w.emit(f"{out.name}.attribute({quoted(e.name)}, {w.string(e.value)}{prefix})")


@events(i.ComputedAttribute)
def _computed_attribute(w: Writer, e: i.ComputedAttribute, out: Output) -> None:
    w.emit(f"{w.use('add_attribute')}({out.name}, {_name_arguments(w, e)}, {w.string(e.value)})")


@events(i.Comment)
def _comment(w: Writer, e: i.Comment, out: Output) -> None:
    w.emit(f"{out.name}.comment({w.use('comment_text')}({w.string(e.value)}))")


@events(i.ProcessingInstruction)
def _processing_instruction(w: Writer, e: i.ProcessingInstruction, out: Output) -> None:
    w.emit(f"{w.use('add_instruction')}({out.name}, {w.string(e.name)}, {w.string(e.value)})")


@events(i.Namespace)
def _namespace(w: Writer, e: i.Namespace, out: Output) -> None:
    w.emit(f"{w.use('add_namespace')}({out.name}, {w.string(e.prefix)}, {w.string(e.uri)})")


def _builder_name(w: Writer, e: Expr, kind: str) -> str:
    return f"{w.wanted_name[1]}_{kind}" if w.wanted_name[0] is e else kind


@values(i.Document)
def _temporary_tree(w: Writer, e: i.Document) -> str:
    base = w.module.base(e.static.base_uri)
    if type(e.content) is i.Text and not e.content.raw:
        return f"{w.use('text_document')}({w.string(e.content.value)}, {base})"
    final = "" if w.final is FALSE else f", {w.final}"
    tree = w.assign(_builder_name(w, e, "tree"), f"{w.module.builder('TreeBuilder')}({base}{final})")
    w.push(e.content, Output(tree))
    return f"{tree}.finish()"


@values(StringContent)
def _string_content(w: Writer, e: StringContent) -> str:
    if type(e.content) is i.Text:
        return w.value(e.content.value)
    text = w.assign(_builder_name(w, e, "text"), f"{w.use('StringBuilder')}()")
    w.push(e.content, Output(text))
    return f"{text}.finish()"


@events(i.Document)
def _document(w: Writer, e: i.Document, out: Output) -> None:
    content = w.assign("document", f"{out.name}.start_document({w.module.base(e.static.base_uri)})")
    w.push(e.content, Output(content))
    w.emit(f"{out.name}.end_document({content})")


@events(i.Copy)
def _copy(w: Writer, e: i.Copy, out: Output) -> None:
    item, kind = w.name(w.value(e.select), "item"), e.select.type.item
    if type(kind) is NodeType and kind.kind not in (None, "element", "document"):
        return w.emit(f"{item}.copy_to({out.name})")
    if is_subtype(kind, _ELEMENT) and e.inherit:
        tag = f"{item}.start_tag()" + ("" if e.namespaces else ".bare()")
        if e.declared_namespaces:
            tag = f"{w.use('declared_tag')}({item})"
        # Only an element with no parent has a base URI of its own to keep.
        with w.when(f"{out.name}.is_sequence"):
            w.emit(f"{out.name}.copying({item})")
        if not _items(e.attribute_sets) and not may_add_attributes(e.content):
            return _tagged(w, tag, "", _items(e.content), out, is_safe=True)
        w.emit(f"{out.name}.start({tag})")
        for part in (e.attribute_sets, e.content):
            w.push(part, out)
        return w.emit(f"{out.name}.end()")
    options = "" if e.namespaces and e.inherit else f", {e.namespaces}, {e.inherit}"
    options += ", declared=True" * e.declared_namespaces
    content = w.assign("content", f"{w.use('start_copy')}({item}, {out.name}{options})")
    with w.block(f"if {content} is not None:"):
        if _items(e.attribute_sets):
            with w.block(f'if {item}.kind == "element":'):
                w.push(e.attribute_sets, out)
        w.push(e.content, Output(content))
        w.emit(f"{w.use('end_copy')}({item}, {out.name}, {content})")


@events(i.CopyOf)
def _copy_of(w: Writer, e: i.CopyOf, out: Output) -> None:
    option = "" if e.namespaces else ", False"
    w.each(e.select, lambda item: w.emit(f"{out.name}.copy({item}{option})"))


@pushes(i.ResultDocument)
def _result_document(w: Writer, e: i.ResultDocument, out: Output) -> None:
    names = [NONE if part is None else w.string(part) for part in (e.href, e.format)]
    options = dict_of([(quoted(each.name), w.string(each.value)) for each in e.parameters])
    kind, given = ("document", names[:1]) if e.exslt else ("result", [w.final, *names])
    arguments = ", ".join(["run", w.module.static(e.static), *given, options])
    result = w.assign("result", f"{w.use('open_' + kind)}({arguments})")
    w.push(e.content, Output(result))
    w.emit(f"{w.use('close_' + kind)}(run, {result})")


@pushes(i.SourceDocument)
def _source_document(w: Writer, e: i.SourceDocument, out: Output) -> None:
    arguments = f"run, {w.module.static(e.static)}, {w.string(e.href)}, {constant(e.accumulators)}"
    w.bound[e.focus.item] = w.assign("document", f"{w.use('source_document')}({arguments})")
    w.bound[e.focus.position] = w.bound[e.focus.size] = FIRST
    w.push(e.body, out)
