"""xslc.XSLT, which stands in for lxml.etree.XSLT."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import ExitStack
from copy import copy, deepcopy
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar, cast

from lxml import etree

from xslc.migration.extensions import Extensions, ExtensionTable, element_names, read_extensions
from xslc.migration.logs import WARNING, ApplyError, ErrorLog, LogEntry, ParseError, as_lxml_error
from xslc.migration.lxml_inputs import ParserResolver, parameter_value
from xslc.migration.results import ResultTree, TreeDelivery, result_tree
from xslc.migration.running import (
    DEFAULT_MAX_DEPTH,
    DepthLimit,
    LibxsltResources,
    StringParameter,
    compile_as_libxslt,
    execute,
    secondary_files,
    set_parameters,
)
from xslc_runtime.input.access import Access, Refusal
from xslc_runtime.input.inputs import Source, is_tree
from xslc_runtime.input.run_resources import resources_of
from xslc_runtime.input.stylesheet_reader import StylesheetReader
from xslc_runtime.interface.run_methods import starts_run
from xslc_runtime.library.python_values import is_string_like
from xslc_runtime.model.errors import XSLTError
from xslc_runtime.model.uris import scheme_of, working_folder_uri
from xslc_runtime.output.writing import write_files
from xslc_runtime.rules.run import Run

if TYPE_CHECKING:
    from xslc.insight.profiling import Profile
    from xslc_runtime.output.messages import Message
    from xslc_runtime.rules.linkage import Linkage

    Tree = etree._Element | etree._ElementTree

# lxml's profile counts time in these.
_TICKS_PER_SECOND = 100_000


class XSLT:
    """A stylesheet, used like lxml.etree.XSLT, that may also hold XSLT 3.0.

        transform = xslc.XSLT(etree.parse("article.xsl"))
        result = transform(etree.parse("article.xml"), title=xslc.XSLT.strparam("It's here"))

    xslt_input:      an lxml tree or element; imports and document() ask the resolvers of its parser
    extensions:      by (namespace, name): functions that take a context first, and XSLTExtension objects
    regexp:          accepted for lxml's sake; EXSLT's regular expressions are always there
    access_control:  an etree.XSLTAccessControl or an xslc.Access, which alone can allow the network
    """

    _max_depth: ClassVar[int] = DEFAULT_MAX_DEPTH

    def __init__(
        self,
        xslt_input: Tree,
        *,
        extensions: ExtensionTable | Iterable[ExtensionTable] | None = None,
        regexp: bool = True,
        access_control: etree.XSLTAccessControl | Access | None = None,
    ) -> None:
        root = _root_of(xslt_input)
        self._log = ErrorLog()
        self._rules: dict[str, bool] = getattr(access_control, "options", {})
        self._access = _access_of(access_control)
        self._namespaces = {prefix or "": uri for prefix, uri in getattr(root, "nsmap", {}).items()}
        self._resolver = _resolver_of(root)
        # The caller may change the tree afterwards, and a profile needs it again.
        self._stylesheet = deepcopy(root.getroottree() if _is_lxml_root(root) else root)
        try:
            self._extensions = read_extensions(extensions)
            self._linkage = self._compile(root, False)
        except XSLTError as error:
            self._log.add_error(error)
            raise as_lxml_error(error, ParseError, self._log) from error.__cause__

    def _compile(self, stylesheet: Tree, instrumented: bool) -> Linkage:
        reader = StylesheetReader(self._access, self._resolver)
        return compile_as_libxslt(stylesheet, reader, instrumented, element_names(self._extensions))

    @cached_property
    def _instrumented(self) -> Linkage:
        return self._compile(self._stylesheet, True)

    @property
    def error_log(self) -> ErrorLog:
        """The messages, warnings and errors of the latest run."""
        return self._log.copy()

    @staticmethod
    def strparam(strval: str | bytes) -> StringParameter:
        """A parameter's value that is this text, whatever quotes it holds."""
        if is_string_like(strval):
            strval = str(strval)
        if not isinstance(strval, str | bytes):
            raise TypeError(f"strparam takes a str or bytes, not {type(strval).__name__}")
        return StringParameter(strval.decode() if isinstance(strval, bytes) else strval)

    @staticmethod
    def set_global_max_depth(max_depth: int) -> None:
        """Limit how deep templates nest. Only a limit below the usual 3000 is counted, which is slow."""
        if max_depth < 0:
            raise ValueError("the depth cannot be negative")
        XSLT._max_depth = max_depth

    def tostring(self, result_tree: ResultTree) -> str:
        return str(result_tree)

    def __deepcopy__(self, memo: dict[int, object]) -> XSLT:
        return copy(self)

    @starts_run(can_restart=True, takes_timeout=False)
    def __call__(
        self, _input: Tree | Source, /, *, profile_run: bool = False, **params: object
    ) -> ResultTree:
        """Transform a tree, an element or an xslc.Source. A parameter that is a str is an expression."""
        root = _input if isinstance(_input, Source) else _root_of(_input)
        log = self._log = ErrorLog()
        is_watched = profile_run or self._max_depth < DEFAULT_MAX_DEPTH
        linkage = self._instrumented if is_watched else self._linkage
        stopped_by: list[Message] = []

        def on_message(message: Message) -> None:
            log.append(LogEntry(message.removesuffix("\n")))
            stopped_by[:] = [message] * message.terminate

        run = Run(
            linkage,
            LibxsltResources(linkage, self._access, self._resolve),
            base_output_uri=working_folder_uri(),
            on_message=on_message,
            on_warning=lambda text: log.append(LogEntry(text, WARNING)),
        )
        run.needs_documents = True
        extensions = run.functions = Extensions(self._extensions, run)
        try:
            if is_watched:
                return self._watched(run, root, params, profile_run)
            return self._transform(run, root, params)
        except XSLTError as error:
            if extensions.raised is not None and extensions.raised in (error, error.__cause__):
                raise extensions.raised from extensions.raised.__cause__
            failure = as_lxml_error(error, ApplyError, log)
            if stopped_by and stopped_by[0].code == error.code:
                vars(failure)["terminated"] = True
            else:
                log.add_error(error)
                vars(failure)["error_log"] = log.copy()
            raise failure from error.__cause__
        finally:
            # The extensions refer to the run, and it keeps the caller's tree.
            run.functions = {}
            extensions.clear()
            run.close()
            resources_of(run).release()

    def _watched(
        self, run: Run, root: etree._Element | Source, params: dict[str, object], is_profiled: bool
    ) -> ResultTree:
        from xslc.insight.profiling import Profile

        with ExitStack() as watchers:
            if self._max_depth < DEFAULT_MAX_DEPTH:
                watchers.enter_context(DepthLimit(self._max_depth))
            profile = watchers.enter_context(Profile()) if is_profiled else None
            result = self._transform(run, root, params)
        if profile is not None:
            result.xslt_profile = _profile_tree(profile)
        return result

    def _transform(self, run: Run, root: etree._Element | Source, params: dict[str, object]) -> ResultTree:
        run.context_item = resources_of(run).source(root, run.linkage.package.space_rules)
        if etree.iselement(root):
            resources_of(run).source_name = root.getroottree().docinfo.URL
        if params:
            values = {name: parameter_value(value) for name, value in params.items()}
            set_parameters(run, values, lambda: self._namespaces)
        delivery = TreeDelivery(run)
        output = execute(run, delivery)
        # A parser with element classes of its own, such as objectify's, gives them to the result too.
        parser = (
            root.getroottree().parser if etree.iselement(root) and type(root) is not etree._Element else None
        )
        result = result_tree(output, delivery, parser if isinstance(parser, etree.XMLParser) else None)
        if delivery.documents:
            write_files(secondary_files(delivery, self._refusal))
        return result

    def _resolve(self, uri: str) -> etree._ElementTree | None:
        """As in lxml, what access_control refuses is not offered to the resolvers."""
        if scheme_of(uri) in ("file", "", None):
            if not self._rules.get("read_file", True):
                raise Refusal("FODC0002", f"access_control forbids reading {uri or 'the stylesheet'}")
        elif not self._rules.get("read_network", True):
            return None
        return self._resolver(uri) if self._resolver else None

    def _refusal(self, path: str) -> str | None:
        if not self._access.allows_writing(os.path.realpath(path)):
            return "access_control forbids it"
        if not self._rules.get("create_dir", True) and not os.path.isdir(os.path.dirname(path)):
            return "access_control forbids making its folder"
        return None


def _root_of(given: Tree) -> etree._Element:
    if not is_tree(given):
        raise TypeError(f"expected an lxml tree or element, not {type(given).__name__}")
    # An element of lxml.objectify would look for a child of this name, so its class is asked.
    getroot = getattr(type(given), "getroot", None)
    root: etree._Element | None = cast(etree._Element, given) if getroot is None else getroot(given)
    if root is None:
        raise ValueError("the tree has no root element")
    return root


def _is_lxml_root(root: etree._Element) -> bool:
    return etree.iselement(root) and root.getparent() is None


def _access_of(control: etree.XSLTAccessControl | Access | None) -> Access:
    if isinstance(control, Access):
        return control
    if control is not None and not isinstance(control, etree.XSLTAccessControl):
        raise TypeError(
            f"access_control is an XSLTAccessControl or an xslc.Access, not {type(control).__name__}"
        )
    rules = getattr(control, "options", {})
    return Access(
        read=rules.get("read_file", True), write=rules.get("write_file", True), entities=True, max_size=None
    )


def _resolver_of(root: etree._Element) -> ParserResolver | None:
    if not etree.iselement(root):
        return None
    tree = root.getroottree()
    url = tree.docinfo.URL or ""
    return None if tree.parser is None else ParserResolver(tree.parser, bool(url) and not os.path.isabs(url))


def _profile_tree(profile: Profile) -> etree._ElementTree:
    """The profile in the form of lxml's `xslt_profile`."""
    root = etree.Element("profile")
    templates = [entry for entry in profile.entries() if entry.site.kind == "template"]
    for rank, entry in enumerate(templates, 1):
        site, calls, ticks = entry.site, entry.cost.calls, round(entry.cost.own * _TICKS_PER_SECOND)
        name, mode = ((text or "").rpartition("}")[2] for text in (site.name, site.modes))
        figures = {"rank": rank, "match": site.match or "", "name": name, "mode": mode, "calls": calls}
        figures |= {"time": ticks, "average": ticks // (calls or 1)}
        etree.SubElement(root, "template", {key: str(value) for key, value in figures.items()})
    return root.getroottree()
