"""The serializer for the xml, xhtml and html output methods.

`open`, `leaf`, `text` and `end` are the hottest code in a transformation, so each does its common case
in one call, and repeats a few lines to do so. They know no method and no parameter: all of that is in the
Markup that the Dialect prepares. Whatever needs more (the prolog, CDATA, scripts, character maps) is
marked `special` there, and takes the slow path below.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tags import Tag, split_name
from xslc_runtime.model.values.atomic import WHITESPACE, XML_SPACE
from xslc_runtime.output.characters import (
    escape_attribute,
    escape_html_attribute,
    escape_text,
    escape_uri,
    substitutions_of,
)
from xslc_runtime.output.dialects import (
    END,
    SPACE_AFTER_END,
    SPACE_AFTER_START,
    START,
    TEXT,
    TIGHT_START,
    Dialect,
    Markup,
    XhtmlDialect,
    default_method,
    find_dialect,
    placeholder,
)
from xslc_runtime.output.html_vocabulary import BOOLEAN_ATTRIBUTES
from xslc_runtime.output.serializer import Serializer

_MOST_NAMES = 256
# Indentation stops growing here, or the output would be quadratic in the depth.
_DEEPEST = 100
_INDENTS = tuple("\n" + "   " * depth for depth in range(_DEEPEST + 1))

# Stand in `current` until the method is chosen, and inside a meta element that is being dropped.
_UNDECIDED = placeholder().make_special()
_DROPPED = placeholder().make_special()


class MarkupSerializer(Serializer):
    __slots__ = (
        "after_text",
        "current",
        "dialect",
        "done",
        "early",
        "has_root",
        "held",
        "last",
        "parameters",
        "parts",
        "stack",
        "substitutions",
    )

    dialect: Dialect

    def __init__(self, parameters: Mapping[str, Any], final: bool = True) -> None:
        super().__init__(final)
        self.parameters = dict(parameters)
        self.substitutions = substitutions_of(parameters)
        # The output: text that is complete, then text that still lacks its character references.
        self.done: list[str] = []
        self.parts: list[str] = []
        # The text node being gathered in a special element.
        self.held: list[str] = []
        # The (kind, target, text) of what came before the method was known.
        self.early: list[tuple[str, str, str]] = []
        self.current = _UNDECIDED
        self.stack: list[Markup] = []
        self.last = TIGHT_START
        self.has_root = self.after_text = False
        if "method" in parameters:
            self.choose(parameters["method"])

    def open(self, tag: Tag, attributes: dict[str, str] | None = None) -> None:
        if self.pending:
            self.flush()
        parent = self.current
        markup = parent.children.get(tag)
        if markup is None:
            return self.open_special(tag, attributes)
        parts = self.parts
        if markup.block and self.last >= START:
            if self.last > END:
                del parts[-1]
            depth = len(self.stack)
            parts.append(_INDENTS[depth if depth < _DEEPEST else _DEEPEST])
        if attributes:
            parts.append(markup.opening)
            names = markup.names
            for name, value in attributes.items():
                if (
                    name in names
                    and not ("&" in value or "<" in value or ">" in value or '"' in value)
                    and value.isprintable()
                    and (not markup.uri_attributes or value.isascii())
                ):
                    parts.append(f'{names[name]}{value}"')
                else:
                    markup = self.write_attribute(markup, name, value)
            parts.append(">")
        else:
            parts.append(markup.start)
        self.stack.append(parent)
        self.current = markup
        self.last = markup.after_start

    def leaf(self, tag: Tag, text: str, attributes: dict[str, str] | None = None) -> None:
        if self.pending:
            self.flush()
        markup = self.current.children.get(tag)
        if markup is None:
            return super().leaf(tag, text, attributes)
        parts = self.parts
        if markup.block and self.last >= START:
            if self.last > END:
                del parts[-1]
            depth = len(self.stack)
            parts.append(_INDENTS[depth if depth < _DEEPEST else _DEEPEST])
        if "&" in text or "<" in text or ">" in text:
            text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        if attributes:
            parts.append(markup.opening)
            names = markup.names
            for name, value in attributes.items():
                if (
                    name in names
                    and not ("&" in value or "<" in value or ">" in value or '"' in value)
                    and value.isprintable()
                    and (not markup.uri_attributes or value.isascii())
                ):
                    parts.append(f'{names[name]}{value}"')
                else:
                    self.write_attribute(markup, name, value)
            parts.append(f">{text}{markup.end}" if text else markup.empty)
        else:
            parts.append(f"{markup.start}{text}{markup.end}" if text else markup.opening + markup.empty)
        self.last = markup.after_end

    def text(self, text: str) -> None:
        if not text:
            return self.empty_text()
        if self.pending:
            self.flush()
        if self.current.special:
            return self.hold(text)
        if self.last >= START and text.isspace() and not text.strip(WHITESPACE):
            return self.write_space(text)
        if "&" in text or "<" in text or ">" in text:
            text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        self.parts.append(text)
        self.last = TEXT

    def end(self) -> None:
        if self.pending:
            self.flush()
        markup = self.current
        if markup.special:
            if markup is _DROPPED:
                self.current = self.stack.pop()
                return
            self.release()
        self.current = self.stack.pop()
        last = self.last
        if last == TEXT:
            self.parts.append(markup.end)
        elif last <= START:
            self.parts[-1] = self.parts[-1][:-1] + markup.empty
        else:
            parts = self.parts
            if markup.roomy and last != SPACE_AFTER_START:
                if last > END:
                    del parts[-1]
                depth = len(self.stack)
                parts.append(_INDENTS[depth if depth < _DEEPEST else _DEEPEST])
            parts.append(markup.end)
        self.last = markup.after_end

    def in_element(self) -> bool:
        return bool(self.stack)

    def takes_markup(self, tag: Tag) -> bool:
        current, dialect = self.current, self.dialect
        if not dialect.takes_markup or current.special or not current.inner.tight:
            return False
        return current.inner.declared.get("", "") == tag.namespaces.get("", "")

    def markup(self, text: str) -> None:
        self.parts.append(text)
        self.last = TEXT

    def write_space(self, text: str) -> None:
        """Whitespace that indentation may replace."""
        if self.last > END:
            self.parts[-1] += text
        else:
            self.parts.append(text)
            self.last = SPACE_AFTER_START if self.last == START else SPACE_AFTER_END

    # The slow path.

    def choose(self, method: str) -> None:
        self.parameters["method"] = method
        dialect = self.dialect = find_dialect(self.parameters)
        self.current = dialect.prolog
        if dialect.declaration:
            self.parts.append(dialect.declaration)
            self.last = END if dialect.indent else TEXT
        for kind, target, text in self.early:
            if kind == "text":
                self.hold(text)
            elif kind == "raw":
                self.write_raw(text)
            else:
                self.write_remark(target, text)

    def open_special(self, tag: Tag, attributes: dict[str, str] | None) -> None:
        if self.current is _UNDECIDED:
            self.choose(default_method(tag, self.parameters.get("compatible", False)))
        parent, dialect = self.current, self.dialect
        if parent is _DROPPED or (
            parent.is_head and attributes and _is_content_type(parent, tag, attributes)
        ):
            self.stack.append(parent)
            self.current = _DROPPED
            return
        if self.held:
            self.release()
        if parent is dialect.prolog:
            self.begin_root(tag)
            parent = dialect.document
        markup = parent.inner.prepared.get(tag) or dialect.prepare(parent.inner, tag)
        if markup.block:
            self.write_indent()
        self.parts.append(markup.opening)
        if attributes:
            for name, value in attributes.items():
                markup = self.write_attribute(markup, name, value)
        self.parts.append(">")
        self.stack.append(parent)
        self.current = markup
        self.last = markup.after_start
        if markup.is_head and isinstance(dialect, XhtmlDialect):
            meta, content = dialect.content_type(tag)
            # As a child of the head itself, it would be dropped like any other of its kind.
            self.current = placeholder(markup.inner)
            self.leaf(meta, "", content)
            self.current = markup

    def begin_root(self, tag: Tag) -> None:
        if self.has_root:
            if self.dialect.one_root:
                raise _not_a_document("more than one outermost element")
            return
        self.has_root = True
        doctype = self.dialect.doctype(tag, self.after_text)
        if doctype:
            whole_lines = doctype[-1] == "\n"
            if self.last >= START:
                self.write_indent()
            elif whole_lines and self.last == TEXT:
                self.parts.append("\n")
            self.write_literal(doctype, "the document type declaration")
            self.last = END if self.dialect.indent and not whole_lines else TEXT

    def write_indent(self) -> None:
        if self.last >= START:
            if self.last > END:
                del self.parts[-1]
            self.parts.append(_INDENTS[min(len(self.stack), _DEEPEST)])

    def write_attribute(self, markup: Markup, name: str, value: str) -> Markup:
        """Write any attribute. Returns the markup that then holds for the element's content."""
        lead = markup.names.get(name)
        if lead is None:
            written = name
            if name[0] == "{":
                written = f"{markup.tag.attribute_prefixes.get(name, 'xml')}:{split_name(name)[1]}"
            self.dialect.charset.require(written, "the name of an attribute")
            lead = f' {written}="'
            if name == XML_SPACE:
                if value.strip(WHITESPACE) == "preserve" and not markup.inner.tight:
                    markup.preserved = markup.preserved or self.dialect.markup(markup.outer, markup.tag, True)
                    markup = markup.preserved
            elif markup.html and name.lower() in BOOLEAN_ATTRIBUTES:
                if value.lower() == name.lower():
                    self.parts.append(" " + name)
                    return markup
            elif len(markup.names) < _MOST_NAMES:
                markup.names[name] = lead
        escape = escape_html_attribute if markup.html else escape_attribute
        if markup.outer.unescaped:
            self.write_literal(f'{lead}{self.substitute(value)}"', "a script or style element")
        elif markup.uri_attributes and name.lower() in markup.uri_attributes:
            self.parts.append(f'{lead}{escape(escape_uri(value))}"')
        elif self.substitutions is None:
            self.parts.append(f'{lead}{escape(value)}"')
        else:
            pieces = self.substitutions.pieces(value)
            mapped = "".join(pieces[1::2])
            pieces[::2] = [escape(piece) for piece in pieces[::2]]
            quote = "'" if '"' in mapped and "'" not in mapped else '"'
            if quote == "'":
                pieces[::2] = [piece.replace("'", "&#39;") for piece in pieces[::2]]
            self.parts.append(lead[:-1] + quote)
            self.write_pieces(pieces)
            self.parts.append(quote)
        return markup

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
            self.choose("xml")
        self.held.append(text)
        if not blank:
            dialect = self.dialect
            if dialect.one_root:
                raise _not_a_document("text outside the outermost element")
            self.after_text = True
            if not (dialect.system_id or dialect.public_id or dialect.substitutes):
                # No doctype can follow now, so the prolog needs no more care.
                self.release()
                self.current = dialect.document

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
            if len(pieces) == 1 and self.last >= START and not text.strip(WHITESPACE):
                return self.write_space(text)
            pieces[::2] = [escape_text(piece) for piece in pieces[::2]]
            self.write_pieces(pieces)
        self.last = TEXT

    def substitute(self, text: str) -> str:
        return "".join(self.substitutions.pieces(text)) if self.substitutions else text

    def write_pieces(self, pieces: list[str]) -> None:
        """Escaped text alternating with the strings of a character map."""
        self.parts.append(pieces[0])
        for index in range(1, len(pieces), 2):
            self.write_literal(pieces[index], "a character map")
            self.parts.append(pieces[index + 1])

    def write_cdata(self, text: str) -> None:
        references = self.dialect.references.needed(text)
        if self.dialect.references.html and self.dialect.charset.holds("\xa0"):
            references.pop("\xa0", None)
        # NUL cannot be in the text, so it can mark the characters that go between the sections.
        for character in references:
            text = text.replace(character, f"\0{character}\0")
        for index, piece in enumerate(text.split("\0")):
            if index % 2:
                self.parts.append(references[piece])
            elif piece:
                self.write_literal(
                    f"<![CDATA[{piece.replace(']]>', ']]]]><![CDATA[>')}]]>", "a CDATA section"
                )

    def write_literal(self, text: str, place: str) -> None:
        """Write text in which no character may become a reference."""
        if self.dialect.references.needed(text):
            self.dialect.references.check_literal(text, place)
            self.complete(text)
        else:
            self.parts.append(text)

    def complete(self, literal: str = "") -> None:
        """Give the parts their character references, and follow them with text that gets none."""
        self.done.append(self.dialect.references.apply("".join(self.parts)) + literal)
        self.parts.clear()

    def raw_text(self, text: str) -> None:
        if not text:
            return self.empty_text()
        if self.pending:
            self.flush()
        self.write_raw(text)

    def write_raw(self, text: str) -> None:
        if not self.stack and text.strip(WHITESPACE):
            if self.current is _UNDECIDED:
                self.choose("xml")
            self.after_text = True
        if self.current is _UNDECIDED:
            return self.early.append(("raw", "", text))
        if self.current is _DROPPED:
            return
        self.release()
        if self.substitutions:
            text = self.substitutions.normalize(text)
        references = self.dialect.references.needed(text)
        if references:
            # XSLT 26.2: a character that the encoding lacks is escaped all the same.
            for character, reference in references.items():
                if not self.dialect.charset.holds(character):
                    text = text.replace(character, reference)
            self.complete(text)
        else:
            self.parts.append(text)
        self.last = TEXT

    def comment(self, text: str) -> None:
        self.processing_instruction("", text)

    def processing_instruction(self, target: str, text: str) -> None:
        if self.pending:
            self.flush()
        if self.current is _UNDECIDED:
            self.early.append(("remark", target, text))
        elif self.current is not _DROPPED:
            self.write_remark(target, text)

    def write_remark(self, target: str, text: str) -> None:
        """Write a processing instruction, or a comment if there is no target."""
        self.release()
        last = self.last
        if last in (END, SPACE_AFTER_END):
            self.write_indent()
        if not target:
            self.write_literal(f"<!--{text}-->", "a comment")
        else:
            is_html = self.dialect.method == "html"
            if is_html and ">" in text:
                raise DynamicError("SERE0015", "a processing instruction in HTML cannot contain '>'")
            written = f"<?{target}{' ' if text else ''}{text}{'>' if is_html else '?>'}"
            self.write_literal(written, "a processing instruction")
        if last in (START, SPACE_AFTER_START):
            # An element with no child elements must keep its string value.
            self.parts.append("")
            self.last = SPACE_AFTER_START
        elif last >= END or (last == TIGHT_START and not self.stack and self.dialect.indent):
            self.last = END
        else:
            self.last = TEXT

    def finish(self) -> str:
        if self.pending:
            self.flush()
        if self.current is _UNDECIDED:
            self.choose("xml")
        self.release()
        if self.last == END and self.has_root and self.dialect.method == "xml":
            self.parts.append("\n")
        self.complete()
        return "".join(self.done)


def _is_content_type(head: Markup, tag: Tag, attributes: dict[str, str]) -> bool:
    return (
        tag.local.lower() == "meta"
        and tag.uri in ("", head.tag.uri)
        and any(
            name.lower() == "http-equiv" and value.strip(WHITESPACE).lower() == "content-type"
            for name, value in attributes.items()
        )
    )


def _not_a_document(fault: str) -> DynamicError:
    return DynamicError("SEPM0004", f"a result with doctype-system or standalone cannot have {fault}")
