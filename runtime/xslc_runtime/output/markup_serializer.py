"""The serializer for the xml, xhtml and html output methods: all that MarkupWriter leaves to it."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.receiver import Attributes
from xslc_runtime.model.tags import Tag
from xslc_runtime.model.values.atomic import WHITESPACE, XML_SPACE
from xslc_runtime.output.characters import (
    FIRST_COMBINING,
    escape_attribute,
    escape_html_attribute,
    escape_text,
    escape_uri,
    substitutions_of,
    unescape_text,
)
from xslc_runtime.output.element_formats import (
    END,
    SPACE_AFTER_END,
    SPACE_AFTER_START,
    START,
    TEXT,
    UNINDENTED_START,
    ElementFormat,
    FormatTable,
    Scope,
    placeholder,
)
from xslc_runtime.output.html_methods import HtmlMethod, XhtmlMethod, default_method
from xslc_runtime.output.markup_writer import MarkupWriter
from xslc_runtime.output.serializer import Serializer
from xslc_runtime.output.xml_method import XmlMethod

if TYPE_CHECKING:
    from xslc_runtime.output.parameters import Parameters

_METHODS = {"xml": XmlMethod, "xhtml": XhtmlMethod, "html": HtmlMethod}
# So many attribute names are remembered, so that memory stays bounded while a stream brings new ones.
_MOST_PLAIN_NAMES = 1000
_FEW_NAMESPACES = 64

# Stand in `current` until the method is chosen, and inside a meta element that is being dropped.
_UNDECIDED = placeholder().make_special()
_DROPPED = placeholder().make_special()


def _find_method(parameters: Parameters) -> XmlMethod:
    if "use-character-maps" in parameters:
        # The map itself is the serializer's business, and cannot be hashed.
        parameters = {**parameters, "use-character-maps": bool(parameters["use-character-maps"])}
    return _shared_method(*parameters.items())


@lru_cache(maxsize=32)
def _shared_method(*items: tuple[str, object]) -> XmlMethod:
    parameters = dict(items)
    return _METHODS[str(parameters["method"])](parameters)


class MarkupSerializer(MarkupWriter, Serializer):
    __slots__ = (
        "__weakref__",
        "after_text",
        "done",
        "early",
        "has_root",
        "held",
        "method",
        "own_formats",
        "parameters",
        "substitutions",
    )

    method: XmlMethod

    def __init__(self, parameters: Parameters, final: bool = True) -> None:
        substitutions = self.substitutions = substitutions_of(parameters)
        super().__init__(_UNDECIDED, final, substitutions.signs if substitutions else b"")
        self.parameters = dict(parameters)
        # The output that is complete. What the writer holds still lacks its character references.
        self.done: list[str] = []
        # The text node being gathered in a special element.
        self.held: list[str] = []
        # The (kind, target, text) of what came before the method was known.
        self.early: list[tuple[str, str, str]] = []
        self.own_formats: FormatTable | None = None
        self.has_root = self.after_text = False
        if "method" in parameters:
            self.choose_method(parameters["method"])

    def takes_markup(self, tag: Tag) -> bool:
        current, method = self.current, self.method
        if not method.takes_markup or current.special or current.inner.indents:
            return False
        # lxml takes time in the square of the number of namespaces in scope to write an element.
        if len(tag.namespaces) > _FEW_NAMESPACES:
            return False
        return current.inner.declared.get("", "") == tag.namespaces.get("", "")

    def markup(self, text: str) -> None:
        self.write(text)
        self.last = TEXT

    def choose_method(self, name: str) -> None:
        self.parameters["method"] = name
        method = self.method = _find_method(self.parameters)
        self.margins = method.margins
        self.current = method.prolog
        if method.declaration:
            self.write(method.declaration)
            self.last = END if method.indent else TEXT
        for kind, target, text in self.early:
            if kind == "text":
                self.hold(text)
            elif kind == "raw":
                self.write_raw(text)
            else:
                self.write_comment_or_instruction(target, text)

    def open_special(self, tag: Tag, attributes: Attributes | None) -> None:
        if self.current is _UNDECIDED:
            self.choose_method(default_method(tag, self.parameters.get("compatible", False)))
        parent, method = self.current, self.method
        if parent is _DROPPED or (
            parent.is_head and attributes and self.html_method().declares_charset(parent.tag, tag, attributes)
        ):
            self.stack.append(parent)
            self.current = _DROPPED
            return
        if self.held:
            self.release()
        if parent is method.prolog:
            self.begin_root(tag)
            parent = method.document
        element = parent.inner.formats.get(tag) or self.add_format(parent.inner, tag)
        if element.indents_start:
            self.write_indent()
        self.write(element.opening)
        if attributes:
            for name, value in attributes.items():
                element = self.write_attribute(element, name, value)
        self.write(">")
        self.stack.append(parent)
        self.current = element
        self.last = element.after_start
        if element.is_head:
            meta, content = self.html_method().charset_declaration(tag)
            # As a child of the head itself, it would be dropped like any other of its kind.
            self.current = placeholder(element.inner)
            self.leaf(meta, "", content)
            self.current = element

    def end_special(self) -> bool:
        self.release()
        return self.current is not _DROPPED

    def html_method(self) -> XhtmlMethod:
        assert isinstance(self.method, XhtmlMethod)
        return self.method

    def table_for(self, scope: Scope, tag: Tag) -> FormatTable:
        if tag.static and scope.static:
            return self.method.static_formats
        if self.own_formats is None:
            self.own_formats = self.method.open_table(self)
        return self.own_formats

    def add_format(self, scope: Scope, tag: Tag) -> ElementFormat:
        table = self.table_for(scope, tag)
        element = self.method.format(scope, tag, table)
        table.add(element)
        return element

    def begin_root(self, tag: Tag) -> None:
        if self.has_root:
            if self.method.one_root:
                raise _not_a_document("more than one outermost element")
            return
        self.has_root = True
        doctype = self.method.doctype(tag, self.after_text)
        if doctype:
            whole_lines = doctype[-1] == "\n"
            if self.last >= START:
                self.write_indent()
            elif whole_lines and self.last == TEXT:
                self.write("\n")
            self.write_literal(doctype, "the document type declaration")
            self.last = END if self.method.indent and not whole_lines else TEXT

    def write_attribute(self, element: ElementFormat, name: str, value: str) -> ElementFormat:
        if name in self.plain_names:
            lead = f' {name}="'
        elif name[0] == "{":
            lead = element.prefixed_names.get(name) or self.prefixed_name(element, name)
            if name == XML_SPACE and element.inner.indents and value.strip(WHITESPACE) == "preserve":
                scope, tag = element.outer, element.tag
                if element.preserved is None:
                    element.preserved = self.method.format(scope, tag, self.table_for(scope, tag), True)
                element = element.preserved
        else:
            self.method.charset.require(name, "the name of an attribute")
            lead = f' {name}="'
            if not self.method.is_boolean_attribute(name):
                if len(self.plain_names) < _MOST_PLAIN_NAMES and not self.substitutions:
                    self.plain_names.add(name)
            elif element.html and value.lower() == name.lower():
                self.write(" " + name)
                return element
        escape = escape_html_attribute if element.html else escape_attribute
        if element.outer.unescaped:
            self.write_literal(f'{lead}{self.substitute(value)}"', "a script or style element")
        elif element.uri_attributes and name.lower() in element.uri_attributes:
            self.write(f'{lead}{escape(escape_uri(value))}"')
        elif self.substitutions is None:
            self.write(f'{lead}{escape(value)}"')
        else:
            pieces = self.substitutions.pieces(value)
            if len(pieces) == 1:
                self.write(f'{lead}{escape(pieces[0])}"')
                return element
            mapped = "".join(pieces[1::2])
            pieces[::2] = [escape(piece) for piece in pieces[::2]]
            quote = "'" if '"' in mapped and "'" not in mapped else '"'
            if quote == "'":
                pieces[::2] = [piece.replace("'", "&#39;") for piece in pieces[::2]]
            self.write(lead[:-1] + quote)
            self.write_pieces(pieces)
            self.write(quote)
        return element

    def prefixed_name(self, element: ElementFormat, name: str) -> str:
        """The name of an attribute in a namespace, from the space before it to the quotation mark."""
        written = f"{element.tag.attribute_prefixes.get(name, 'xml')}:{name.rpartition('}')[2]}"
        self.method.charset.require(written, "the name of an attribute")
        lead = f' {written}="'
        # The writer passes over the names that are kept here, and this one may change the format.
        if name != XML_SPACE:
            element.prefixed_names[name] = lead
        return lead

    def hold(self, text: str) -> None:
        """Gather a whole text node, since CDATA sections and normalization must not see its seams."""
        if self.stack:
            if self.current is not _DROPPED:
                self.held.append(text)
            return
        blank = not text.strip(WHITESPACE)
        if self.current is _UNDECIDED:
            if blank:
                return self.early.append(("text", "", text))
            self.choose_method("xml")
        self.held.append(text)
        if not blank:
            method = self.method
            if method.one_root:
                raise _not_a_document("text outside the outermost element")
            self.after_text = True
            if not (method.system_id or method.public_id or method.substitutes):
                # No doctype can follow now, so the prolog needs no more care.
                self.release()
                self.current = method.document

    def hold_rest(self, text: str) -> None:
        assert self.substitutions
        if self.substitutions.normalizes and text[0] >= FIRST_COMBINING:
            # It may join the text before it, which is all that follows the last markup.
            unusual = self.unusual()
            markup, end, earlier = self.take(False).rpartition(">")
            self.pass_on(markup + end, unusual)
            text, self.last = unescape_text(earlier) + text, TEXT
        self.current = self.current.as_special()
        self.held.append(text)

    def release(self) -> None:
        if not self.held:
            return
        text = "".join(self.held)
        self.held.clear()
        if self.current.inner.unescaped:
            self.write_literal(self.substitute(text), "a script or style element")
        elif self.current.cdata:
            self.write_cdata(self.substitutions.normalize(text) if self.substitutions else text)
        else:
            pieces = self.substitutions.pieces(text) if self.substitutions else [text]
            if len(pieces) > 1:
                pieces[::2] = [escape_text(piece) for piece in pieces[::2]]
                self.write_pieces(pieces)
            elif self.last >= START and not text.strip(WHITESPACE):
                return self.write_space(text)
            else:
                self.write(escape_text(pieces[0]))
        self.last = TEXT

    def substitute(self, text: str) -> str:
        return "".join(self.substitutions.pieces(text)) if self.substitutions else text

    def write_pieces(self, pieces: list[str]) -> None:
        """Escaped text alternating with the strings of a character map."""
        self.write(pieces[0])
        for index in range(1, len(pieces), 2):
            self.write_literal(pieces[index], "a character map")
            self.write(pieces[index + 1])

    def write_cdata(self, text: str) -> None:
        references = self.method.references.needed(text)
        if self.method.references.html and self.method.charset.holds("\xa0"):
            references.pop("\xa0", None)
        # NUL cannot be in the text, so it can mark the characters that go between the sections.
        for character in references:
            text = text.replace(character, f"\0{character}\0")
        for index, piece in enumerate(text.split("\0")):
            if index % 2:
                self.write(references[piece])
            elif piece:
                self.write_literal(
                    f"<![CDATA[{piece.replace(']]>', ']]]]><![CDATA[>')}]]>", "a CDATA section"
                )

    def write_literal(self, text: str, place: str) -> None:
        """Write text in which no character may become a reference."""
        if self.method.references.needed(text):
            self.method.references.check_literal(text, place)
            self.complete(text)
        else:
            self.write(text)

    def complete(self, literal: str = "", keeps_end: bool = False) -> None:
        """Give what has been written its character references, and follow it with text that gets none."""
        unusual = self.unusual()
        self.pass_on(self.take(keeps_end), unusual, literal)

    def pass_on(self, text: str, unusual: str, literal: str = "") -> None:
        self.done.append((self.method.references.apply(text, unusual) if unusual else text) + literal)

    def raw_text(self, text: str) -> None:
        if not text:
            return self.empty_text()
        if self.pending:
            self.flush()
        self.write_raw(text)

    def write_raw(self, text: str) -> None:
        if not self.stack and text.strip(WHITESPACE):
            if self.current is _UNDECIDED:
                self.choose_method("xml")
            self.after_text = True
        if self.current is _UNDECIDED:
            return self.early.append(("raw", "", text))
        if self.current is _DROPPED:
            return
        self.release()
        if self.substitutions:
            text = self.substitutions.normalize(text)
        references = self.method.references.needed(text)
        # What is complete is safe from `hold_rest`.
        if references or (self.substitutions and self.substitutions.normalizes):
            # XSLT 26.2: a character that the encoding lacks is escaped all the same.
            for character, reference in references.items():
                if not self.method.charset.holds(character):
                    text = text.replace(character, reference)
            self.complete(text)
        else:
            self.write(text)
        self.last = TEXT

    def comment(self, text: str) -> None:
        self.processing_instruction("", text)

    def processing_instruction(self, target: str, text: str) -> None:
        if self.pending:
            self.flush()
        if self.current is _UNDECIDED:
            self.early.append(("other", target, text))
        elif self.current is not _DROPPED:
            self.write_comment_or_instruction(target, text)

    def write_comment_or_instruction(self, target: str, text: str) -> None:
        """Write a processing instruction, or a comment if there is no target."""
        self.release()
        last = self.last
        if last in (END, SPACE_AFTER_END):
            self.write_indent()
        if not target:
            self.write_literal(f"<!--{text}-->", "a comment")
        else:
            is_html = self.method.name == "html"
            if is_html and ">" in text:
                raise DynamicError("SERE0015", "a processing instruction in HTML cannot contain '>'")
            written = f"<?{target}{' ' if text else ''}{text}{'>' if is_html else '?>'}"
            self.write_literal(written, "a processing instruction")
        if last in (START, SPACE_AFTER_START):
            # An element with no child elements must keep its string value.
            self.last = START
            self.write_space("")
        elif last >= END or (last == UNINDENTED_START and not self.stack and self.method.indent):
            self.last = END
        else:
            self.last = TEXT

    def finish(self) -> str:
        if self.pending:
            self.flush()
        if self.current is _UNDECIDED:
            self.choose_method("xml")
        self.release()
        if self.last == END and self.method.name == "xml":
            self.write("\n")
        self.complete()
        if self.own_formats is not None:
            self.own_formats = None
            self.method.close_table(self)
        return "".join(self.done)


def _not_a_document(fault: str) -> DynamicError:
    return DynamicError("SEPM0004", f"a result with doctype-system or standalone cannot have {fault}")
