"""Elements as libxml2 writes them: as XML, as XML with an XHTML 1.0 doctype, and as HTML."""

from __future__ import annotations

import re
from html.entities import codepoint2name
from itertools import groupby

from xslc_runtime.model.receiver import Attributes
from xslc_runtime.model.tags import Tag, join_name, split_name
from xslc_runtime.model.values.atomic import XML_LANG
from xslc_runtime.output.characters import escape_text
from xslc_runtime.output.html_vocabulary import XHTML
from xslc_runtime.output.parameters import Parameters
from xslc_runtime.output.recording import Child, CommentOrInstruction, Content, Element, Raw

# A parameter that asks for the libxml2 of lxml's wheels (2.14), which escapes less than xsltproc's (2.9).
AS_LXML = "as-lxml"


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


_EMPTY = _names("area base basefont br col frame hr img input isindex link meta param")
_BLOCKS = _names(
    "address area base blockquote body caption center col colgroup dd dir div dl dt fieldset form frame"
    " frameset h1 h2 h3 h4 h5 h6 head hr html isindex legend li link menu meta noframes noscript ol optgroup"
    " option p param pre style table tbody td tfoot th thead title tr ul"
)
_BOOLEAN = _names(
    "checked compact declare defer disabled ismap multiple nohref noresize noshade nowrap readonly selected"
)
_NAME_IS_ID = _names("a p div img map applet form frame iframe")
_INDENTS = ["\n" + "  " * depth for depth in range(31)]
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}
_IN_ATTRIBUTE = re.compile('[&<>"\n\r\t]')
_IN_ASCII_ATTRIBUTE = re.compile("[^ !#-%'-;=?-\x7f]")
# HTML 4 keeps &{...} for scripts, and servers look for comments.
_IN_HTML_ATTRIBUTE = re.compile(r"&\{[^}]*\}|<!--.*?-->|[&<>]", re.DOTALL)
_NOT_IN_URI = re.compile(r"[^A-Za-z0-9\-_.!~*'()@/:=?;#%&,+<>]+")


def _reference(match: re.Match[str]) -> str:
    found = match[0]
    return _ESCAPES.get(found) or (found if len(found) > 1 else f"&#x{ord(found):X};")


def _percent_encoded(match: re.Match[str]) -> str:
    return "".join([f"%{byte:02X}" for byte in match[0].encode()])


def with_html_entities(text: str) -> str:
    """libxml2's encoding "HTML", which is ASCII with the entities of HTML 4."""
    entities = {code: f"&{name};" for code, name in codepoint2name.items() if code > 127}
    return text.translate(entities).encode("ascii", "xmlcharrefreplace").decode()


def text_of(content: Content) -> str:
    texts = [text_of(child[2]) if isinstance(child, tuple) else child for child in content]
    return "".join([text for text in texts if isinstance(text, str)])


def _comment_or_instruction(node: CommentOrInstruction, end: str) -> str:
    return f"<?{node.target}{' ' * bool(node.text)}{node.text}{end}" if node.target else f"<!--{node.text}-->"


def _written(tag: Tag, name: str) -> str:
    return f"{tag.attribute_prefixes.get(name, 'xml')}:{split_name(name)[1]}"


class Scope(dict[Tag, tuple[str, "Scope"]]):
    """The namespaces in force. For each tag: how its start begins here, and the scope within it."""

    def __init__(self, declared: dict[str, str]) -> None:
        self.declared = declared
        # By the id() of a dict of namespaces, which tags share. The tag, being a key, keeps that alive.
        self._steps: dict[int, tuple[str, Scope]] = {}

    def __missing__(self, tag: Tag) -> tuple[str, Scope]:
        step = self._steps.get(id(tag.namespaces))
        if step is None:
            step = self._steps[id(tag.namespaces)] = self._enter(tag.namespaces)
        found = self[tag] = f"<{tag.lexical}{step[0]}", step[1]
        return found

    def _enter(self, namespaces: dict[str, str]) -> tuple[str, Scope]:
        changes = {
            prefix: uri
            for prefix, uri in namespaces.items()
            if uri != self.declared.get(prefix, "") and prefix != "xml" and (uri or not prefix)
        }
        declarations = [
            f' xmlns{":" * bool(prefix)}{prefix}="{_IN_ATTRIBUTE.sub(_reference, uri)}"'
            for prefix, uri in changes.items()
        ]
        return "".join(declarations), Scope(self.declared | changes) if changes else self


class Writer:
    def __init__(self, parameters: Parameters, parts: list[str]) -> None:
        self.parameters = parameters
        self.parts = parts
        self.top = Scope({})
        self.added_meta: Tag | None = None
        self.content_type = f"text/html; charset={parameters.get('encoding', 'UTF-8')}"

    def with_meta(self, head: Tag, content: Content) -> Content:
        """libxml2 declares no namespace on the element that it adds, so it is in the default one."""
        uri = head.namespaces.get("", "")
        tag = self.added_meta = Tag(join_name(uri, "meta"), static=False)
        return [(tag, {"http-equiv": "Content-Type", "content": self.content_type}, []), *content]


def _is_content_type(child: Child) -> bool:
    if not isinstance(child, tuple) or child[0].local.lower() != "meta":
        return False
    return ("http-equiv", "content-type") in [
        (name.lower(), value.lower()) for name, value in (child[1] or {}).items()
    ]


class _Cdata(Raw):
    """A whole CDATA section."""

    __slots__ = ()


class XmlWriter(Writer):
    adapts = False
    unescaped: type[Raw] = Raw

    def __init__(self, parameters: Parameters, parts: list[str]) -> None:
        super().__init__(parameters, parts)
        self.cdata = parameters.get("cdata-section-elements", ())
        self.in_attribute = (
            _IN_ATTRIBUTE if parameters.keys() & {"encoding", AS_LXML} else _IN_ASCII_ATTRIBUTE
        )

    def adapted(self, element: Element) -> Element:
        return element

    def empty_end(self, tag: Tag) -> str:
        return "/>"

    def write(self, content: Content, scope: Scope, depth: int | None, indent: str = "") -> None:
        """`depth` is None within mixed content, where nothing is indented."""
        write, unsafe = self.parts.append, self.in_attribute
        for child in content:
            if indent:
                write("\n" if self.adapts and not isinstance(child, tuple) else indent)
            if isinstance(child, tuple):
                tag, attributes, inner = self.adapted(child) if self.adapts else child
                start, inner_scope = scope[tag]
                if attributes:
                    for name, value in attributes.items():
                        if unsafe.search(value):
                            value = unsafe.sub(_reference, value)
                        start += f' {_written(tag, name) if name[0] == "{" else name}="{value}"'
                if not inner:
                    write(start + self.empty_end(tag))
                    continue
                if tag.name in self.cdata:
                    inner = _with_cdata(inner)
                elif len(inner) == 1 and type(text := inner[0]) is str:
                    if "&" in text or "<" in text or ">" in text or "\r" in text:
                        text = escape_text(text).replace("\r", "&#13;")
                    write(f"{start}>{text}</{tag.lexical}>")
                    continue
                write(start + ">")
                if depth is None or any(isinstance(each, str) for each in inner):
                    self.write(inner, inner_scope, None)
                else:
                    self.write(inner, inner_scope, depth + 1, _INDENTS[min(depth + 1, 30)])
                    write(_INDENTS[min(depth, 30)])
                write(f"</{tag.lexical}>")
            elif isinstance(child, str):
                write(
                    child if isinstance(child, self.unescaped) else escape_text(child).replace("\r", "&#13;")
                )
            elif self.unescaped is Raw or child.target.lower() != "xml":
                write(_comment_or_instruction(child, "?>"))


class TreeWriter(XmlWriter):
    """It writes what a parser will read back, so it escapes all text and leaves out any <?xml?>."""

    unescaped = _Cdata


def _with_cdata(content: Content) -> Content:
    changed: Content = []
    for is_text, children in groupby(content, lambda child: isinstance(child, str)):
        if is_text:
            changed.append(_Cdata(f"<![CDATA[{text_of([*children]).replace(']]>', ']]]]><![CDATA[>')}]]>"))
        else:
            changed += children
    return changed


class XhtmlWriter(XmlWriter):
    """Writes XHTML by the compatibility guidelines of XHTML 1.0, appendix C."""

    adapts = True

    def adapted(self, element: Element) -> Element:
        tag, attributes, content = element
        if attributes:
            attributes = {name: value or name * (name in _BOOLEAN) for name, value in attributes.items()}
            if "name" in attributes and tag.local in _NAME_IS_ID:
                attributes.setdefault("id", attributes["name"])
            if (language := attributes.get("lang", attributes.get(XML_LANG))) is not None:
                attributes = attributes | {
                    name: language for name in ("lang", XML_LANG) if name not in attributes
                }
        if tag.name == "html" and not any(tag.namespaces.values()):
            attributes = {**(attributes or {}), "xmlns": XHTML}
        if tag.local == "html":
            content = [self._with_content_type(child) for child in content]
        return tag, attributes, content

    def _with_content_type(self, child: Child) -> Child:
        if not isinstance(child, tuple) or child[0].local != "head" or any(map(_is_content_type, child[2])):
            return child
        return child[0], child[1], self.with_meta(child[0], child[2])

    def empty_end(self, tag: Tag) -> str:
        is_void = tag.local in _EMPTY and tag.uri in ("", XHTML) and not tag.prefix
        return " />" if is_void else f"></{tag.lexical}>"


class HtmlWriter(Writer):
    def __init__(self, parameters: Parameters, parts: list[str]) -> None:
        super().__init__(parameters, parts)
        self.indent = parameters.get("indent", True)
        self.lacks_encoding = parameters.get("encoding", "").upper() != "HTML"

    def write(self, content: Content, scope: Scope, breaks: bool, parent: str = "") -> None:
        """`breaks` says whether a line may end after a block; `parent` is a name in lower case."""
        write = self.parts.append
        after_block = False
        for child in content:
            if after_block and not isinstance(child, str):
                write("\n")
            if isinstance(child, tuple):
                after_block = self._element(child[0], child[1], child[2], scope, parent) and breaks
                continue
            after_block = False
            if isinstance(child, str):
                write(
                    child if isinstance(child, Raw) or parent in ("script", "style") else escape_text(child)
                )
            else:
                write(_comment_or_instruction(child, ">"))

    def _element(
        self, tag: Tag, attributes: Attributes | None, content: Content, scope: Scope, parent: str
    ) -> bool:
        """Write an element, and say whether it is a block."""
        write, local = self.parts.append, tag.local.lower()
        known = "" if tag.uri and tag is not self.added_meta else local
        start, scope = scope[tag]
        if attributes:
            for name, value in attributes.items():
                start += _html_attribute(tag, known, name, value)
        write(start + ">")
        if local == "head" and self.lacks_encoding and parent in ("", "html"):
            content = self._with_encoding(tag, content)
        if known not in _EMPTY and (content or known != "li"):
            breaks = self.indent and tag.local[0] != "p"
            has_own_lines = breaks and known in _BLOCKS and len(content) > 1
            if has_own_lines and not isinstance(content[0], str):
                write("\n")
            self.write(content, scope, breaks, local)
            if has_own_lines and not isinstance(content[-1], str):
                write("\n")
            write(f"</{tag.lexical}>")
        return known in _BLOCKS

    def _with_encoding(self, head: Tag, content: Content) -> Content:
        self.lacks_encoding = False
        for index, child in enumerate(content):
            if isinstance(child, tuple) and _is_content_type(child):
                charset = self.content_type.partition("=")[2].lower()
                attributes = {
                    name: self.content_type
                    if name.lower() == "content" and charset not in value.lower()
                    else value
                    for name, value in (child[1] or {}).items()
                }
                return [*content[:index], (child[0], attributes, []), *content[index + 1 :]]
        return self.with_meta(head, content)


def _html_attribute(tag: Tag, element: str, name: str, value: str) -> str:
    lower = name.lower()
    if lower in _BOOLEAN:
        return " " + name
    if "&" in value or "<" in value or ">" in value:
        value = _IN_HTML_ATTRIBUTE.sub(_reference, value)
    if element and (lower in ("href", "action", "src") or (lower, element) == ("name", "a")):
        value = _NOT_IN_URI.sub(_percent_encoded, value.lstrip(" \t\r\n"))
    if name[0] == "{":
        name = _written(tag, name)
    if '"' in value and "'" not in value:
        return f" {name}='{value}'"
    return f""" {name}="{value.replace('"', "&quot;")}\""""
