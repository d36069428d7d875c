"""Reads the modules of a package, following xsl:include and xsl:import, and ranks them (XSLT 3.11, 3.12)."""

from __future__ import annotations

from lxml import etree

from xslc.ir.base import Location
from xslc.stylesheet.diagnostics import did_you_mean
from xslc.stylesheet.exslt import declare_function
from xslc.stylesheet.grammar import check_attributes, check_element
from xslc.stylesheet.libxslt import open_module
from xslc.stylesheet.preprocessing import Preprocessor
from xslc.stylesheet.static_expressions import StaticEvaluator
from xslc.stylesheet.syntax import ELEMENTS, XSLT
from xslc.stylesheet.tree import Level, Node
from xslc.stylesheet.unit import Compilation, Unit
from xslc.stylesheet.unsupported import NOT_4_0
from xslc_runtime.library.exslt.namespaces import FUNCTION
from xslc_runtime.model.compatibility import LIBXSLT, XSLT_1
from xslc_runtime.model.errors import StaticError, XSLTError
from xslc_runtime.model.tree.source import source_line
from xslc_runtime.model.uris import resolve_uri, unescape
from xslc_runtime.model.values.atomic import WHITESPACE, XML_NAMESPACE

_MODULE_TAGS = (XSLT + "stylesheet", XSLT + "transform")
_MEDIA_TYPES = ("text/xsl", "application/xslt+xml", "text/xml", "application/xml")


def principal_module(
    root: etree._Element, uri: str | None, compilation: Compilation
) -> tuple[etree._Element, str | None]:
    """Find the principal module: this document, or if it is no stylesheet, what xml-stylesheet names."""
    if _is_module(root) or root.tag == XSLT + "package":
        return root, uri
    try:
        for sibling in reversed(list(root.itersiblings(etree.ProcessingInstruction, preceding=True))):
            href = sibling.get("href")
            is_link = getattr(sibling, "target", None) == "xml-stylesheet" and href is not None
            if is_link and sibling.get("type") in _MEDIA_TYPES and sibling.get("alternate") != "yes":
                return _locate(str(href), uri, root, uri, compilation)
        if str(root.tag).startswith(XSLT):
            raise StaticError("XTSE0010", "a module starts with xsl:stylesheet, xsl:transform or xsl:package")
        raise StaticError("XTSE0150", "this is no stylesheet: its outermost element has no xsl:version")
    except StaticError as error:
        if error.uri is None:
            error.uri, error.line = uri, source_line(root)
        raise


def _is_module(root: etree._Element) -> bool:
    if str(root.tag).startswith(XSLT):
        return root.tag in _MODULE_TAGS
    return root.get(XSLT + "version") is not None


def _locate(
    href: str, base_uri: str | None, here: etree._Element, uri: str | None, compilation: Compilation
) -> tuple[etree._Element, str | None]:
    """The outermost element of the module that `href` names, and the URI of its document."""
    reference, _, fragment = href.strip(WHITESPACE).partition("#")
    if reference:
        try:
            uri = resolve_uri(reference, base_uri)
            compilation.program.note_reference(reference, base_uri, uri)
            root = compilation.reader.module(uri)
        except XSLTError as error:
            if error.line is not None:
                raise StaticError("XTSE0165", error.message, error.uri, error.line) from None
            raise StaticError("XTSE0165", f"cannot read the module '{href}': {error.message}") from None
    else:
        root = here.getroottree().getroot()
    if fragment:
        root = _embedded(root, unescape(fragment).decode("utf-8", "replace"))
    if not _is_module(root):
        raise StaticError("XTSE0165", f"'{href}' is not a stylesheet module")
    return root, uri


def _embedded(root: etree._Element, identifier: str) -> etree._Element:
    for element in root.iter(etree.Element):
        if identifier in (element.get("id"), element.get(f"{{{XML_NAMESPACE}}}id")):
            return element
    raise StaticError("XTSE0165", f"no embedded stylesheet has the identifier '{identifier}'")


class ModuleReader:
    """Reads all the modules of one package, and fills its Unit with their declarations."""

    def __init__(self, unit: Unit) -> None:
        self._unit = unit
        self._evaluator = StaticEvaluator(unit)
        # The modules being read, outermost first: (URI, identifier, how it was reached).
        self._open: list[tuple[str | None, str | None, str]] = []
        self._annotations: set[str] = set()

    @property
    def unit(self) -> Unit:
        return self._unit

    def read_package(self, root: etree._Element, uri: str | None) -> None:
        self._read_level(root, uri, "principal")

    def read_manifest(self, root: etree._Element, uri: str | None) -> Node:
        """Read only the outermost element, which has a package's name and version."""
        return Preprocessor(self._unit, self._evaluator, root, uri).outermost(Level(0))[0]

    def _read_level(self, root: etree._Element, uri: str | None, reached: str) -> None:
        level = Level(self._unit.level_count)
        self._read_module(root, uri, level, reached)
        level.precedence = self._unit.level_count
        self._unit.level_count += 1

    def _read_module(self, root: etree._Element, uri: str | None, level: Level, reached: str) -> None:
        unit = self._unit
        preprocessor = Preprocessor(unit, self._evaluator, root, uri)
        module, included = preprocessor.outermost(level)
        if reached == "principal":
            unit.manifest = module
            unit.errors.is_version_1 &= module.static.compatible
            if unit.is_top_level and module.static.compatible:
                unit.package.compatibility = LIBXSLT if unit.compilation.options.libxslt else XSLT_1
        if not module.kind:
            if included:
                preprocessor.read_children(root, module)
            unit.declarations["template"].append(_simplified(module, included, unit))
            return
        check_attributes(module, ELEMENTS[module.kind], unit.errors)
        self._check_annotations(module)
        if not included:
            return
        if unit.reads_as_libxslt(module):
            open_module(module)
        self._open.append((uri, _place(root), reached))
        self._check_text(root.text, module.location)
        for source in root:
            if type(source.tag) is str:
                self._read_top_level(source, module, preprocessor)
            self._check_text(source.tail, Location(uri, source_line(source) or 0))
        self._open.pop()

    def _check_text(self, text: str | None, location: Location) -> None:
        if text and text.strip(WHITESPACE):
            self._unit.errors.report("XTSE0120", "text is not allowed between declarations", location)

    def _check_annotations(self, module: Node) -> None:
        self._annotations.add(module.attributes.get("input-type-annotations", "unspecified"))
        self._unit.package.schema_aware |= "preserve" in self._annotations
        self._unit.package.strips_annotations |= "strip" in self._annotations
        if self._annotations >= {"strip", "preserve"}:
            self._unit.report("XTSE0265", "the modules disagree on input-type-annotations", module)
            self._annotations.clear()

    def _read_top_level(self, source: etree._Element, module: Node, preprocessor: Preprocessor) -> None:
        unit, tag = self._unit, str(source.tag)
        if tag[0] == "{" and not tag.startswith(XSLT):
            if tag == FUNCTION and (function := preprocessor.element(source, module)):
                declare_function(function, unit)
            return
        # A declaration from a later XSLT is ignored whole, with its use-when (XSLT 3.10).
        is_unknown = tag.startswith(XSLT) and tag.removeprefix(XSLT) not in ELEMENTS
        if is_unknown and module.context.forwards and source.get("version") is None:
            return self._ignore(
                tag.replace(XSLT, "xsl:"), module.location._replace(line=source_line(source) or 0)
            )
        node = preprocessor.element(source, module)
        if node is None:
            return
        syntax = ELEMENTS.get(node.kind)
        if not node.kind:
            unit.report("XTSE0130", f"{node} is at the top level, so it must be in a namespace", node)
        elif syntax is not None and (
            syntax.is_declaration or (node.kind, module.kind) == ("expose", "package")
        ):
            check_element(node, unit.errors)
            if not node.broken:
                self._declare(node, source)
        elif node.context.forwards:
            self._ignore(str(node), node.location)
        else:
            hint = did_you_mean(node.kind, ELEMENTS, "xsl:")
            unit.errors.report("XTSE0010", f"{node} is not allowed at the top level", node.location, hint)

    def _ignore(self, declaration: str, location: Location) -> None:
        # xsl:note is XSLT 4.0's comment.
        if declaration != "xsl:note":
            self._unit.errors.ignored.append(
                (location, f"{declaration} at the top level is ignored: {NOT_4_0}")
            )

    def _declare(self, node: Node, source: etree._Element) -> None:
        unit = self._unit
        if node.kind in ("include", "import"):
            self._follow(node, source)
        elif node.kind == "import-schema":
            unit.schema_imports.append((node, source))
        elif node.kind == "use-package" and any(reached == "import" for _, _, reached in self._open):
            unit.report("XTSE3008", "xsl:use-package is not allowed in an imported module", node)
        elif node.kind in ("variable", "param"):
            if node.flag("static"):
                self._declare_static(node)
            unit.declarations["variable"].append(node)
        else:
            unit.declarations["strip-space" if node.kind == "preserve-space" else node.kind].append(node)

    def _declare_static(self, node: Node) -> None:
        if node.children or (node.kind == "variable" and "select" not in node.attributes):
            self._unit.report("XTSE0010", f"a static {node} takes its value from select, not content", node)
        if node.attributes.get("visibility", "private") != "private":
            self._unit.report("XTSE0020", "a static variable is always private", node)
        self._evaluator.declare(node)

    def _follow(self, node: Node, source: etree._Element) -> None:
        href = node.attributes["href"]
        try:
            root, uri = _locate(href, node.static.base_uri, source, node.location.uri, self._unit.compilation)
        except StaticError as error:
            self._unit.errors.add(error, node.location)
            return
        for index, (open_uri, place, _) in enumerate(self._open):
            if open_uri == uri and place == _place(root):
                route = [node.kind, *(reached for _, _, reached in self._open[index + 1 :])]
                code, verb = ("XTSE0210", "imports") if "import" in route else ("XTSE0180", "includes")
                self._unit.report(code, f"the module '{href}' {verb} itself", node)
                return
        if node.kind == "import":
            self._read_level(root, uri, "import")
        else:
            self._read_module(root, uri, node.context.level, "include")


def _place(root: etree._Element) -> str | None:
    """The path of an embedded module, which tells it from others in the same document."""
    return None if root.getparent() is None else root.getroottree().getpath(root)


def _simplified(element: Node, included: bool, unit: Unit) -> Node:
    """The template rule that a simplified stylesheet stands for (XSLT 3.8)."""
    template = Node("template", XSLT + "template", element.context, element.location, None)
    template.attributes["match"] = "/"
    if included:
        template.children.append(element)
        element.parent = template
    check_element(template, unit.errors)
    return template
