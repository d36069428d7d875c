"""fn:transform. The inner run may read what the outer one may, and no more; it writes nothing."""

from __future__ import annotations

from decimal import Decimal
from typing import TYPE_CHECKING, Any

from xslc_runtime import compiler_link
from xslc_runtime.input.run_resources import resources_of
from xslc_runtime.interface.invocation import invoke, invoke_function
from xslc_runtime.library.declarations import function
from xslc_runtime.library.functions.availability import SYSTEM_PROPERTIES
from xslc_runtime.library.functions.options import flag, option, string_option
from xslc_runtime.library.functions.serialize import parameters_from_map
from xslc_runtime.library.python_values import NodeItem
from xslc_runtime.model.errors import DynamicError, StaticError
from xslc_runtime.model.items import Seq
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.uris import resolve_uri
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.atomic import XSLT_NAMESPACE, QName
from xslc_runtime.model.values.casting import to_string
from xslc_runtime.model.values.conversion import atomize, describe, exactly_one
from xslc_runtime.model.values.function_items import FunctionItem
from xslc_runtime.model.values.maps import Map, make_map
from xslc_runtime.output.delivery import Delivery, ItemDelivery, Output, delivery_of
from xslc_runtime.output.parameters import NAME_LIST_PARAMETERS
from xslc_runtime.output.serialization import serialize
from xslc_runtime.rules.run import Run

if TYPE_CHECKING:
    from xslc_runtime.output.messages import Message
    from xslc_runtime.rules.context import StaticContext
    from xslc_runtime.rules.linkage import Linkage

_STYLESHEET_OPTIONS = (
    *("stylesheet-location", "stylesheet-node", "stylesheet-text"),
    *("package-location", "package-node", "package-text", "package-name"),
)
_EXCLUSIVE = (
    ("initial-function", "initial-template", "initial-mode"),
    ("initial-function", "initial-template", "initial-match-selection"),
    ("source-node", "initial-match-selection"),
)
_BUILD_TREE = {None: None, "document": True, "raw": False}


@function("fn:transform($options as map(*)) as map(*)", pure=False)
def transform(run: Run, static: StaticContext, options: Map) -> Map:
    _check(options)
    base_uri = run.base_uri(static)
    try:
        inner = _inner_run(run, _compile(run, options, base_uri), options, base_uri)
        results = _execute(inner, options)
    except StaticError as error:
        raise DynamicError(error.code, error.message, error.uri, error.line) from error.__cause__
    except DynamicError as error:
        # Whatever ends the inner run, it is an ordinary error in the outer one.
        error.catchable = True
        raise
    process = option(options, "post-process", "function(xs:string, item()*) as item()*", FunctionItem)
    return make_map(
        (uri, value if process is None else process.call((uri,), value)) for uri, value in results
    )


def _check(options: Map) -> None:
    if sum(map(options.contains, _STYLESHEET_OPTIONS)) != 1:
        raise DynamicError("FOXT0002", f"transform() needs exactly one of {', '.join(_STYLESHEET_OPTIONS)}")
    for names in _EXCLUSIVE:
        if len(given := [*filter(options.contains, names)]) > 1:
            raise DynamicError("FOXT0002", f"transform() cannot take both {given[0]} and {given[1]}")
    if options.contains("initial-function") != options.contains("function-params"):
        raise DynamicError("FOXT0002", "initial-function and function-params must be given together")
    version = option(options, "xslt-version", "xs:decimal", object)
    if isinstance(version, (int, Decimal)) and version > 3:
        raise DynamicError("FOXT0001", "there is no processor for a version of XSLT above 3.0")
    _by_name(options, "vendor-options")
    for name, value in _by_name(options, "requested-properties").items():
        local = name.removeprefix(f"{{{XSLT_NAMESPACE}}}")
        wanted = exactly_one(atomize(value), "XPTY0004", f"the requested property {local}")
        text = ("no", "yes")[wanted] if type(wanted) is bool else to_string(wanted)
        if local not in (name, "version") and SYSTEM_PROPERTIES.get(local, text) != text:
            raise DynamicError("FOXT0001", f"there is no processor whose xsl:{local} is '{text}'")


def _by_name(options: Map, name: str) -> dict[str, Seq]:
    """An option that maps QNames to values."""
    given = option(options, name, "map(*)", Map)
    values = {}
    for key, value in () if given is None else given.entries():
        if not isinstance(key, QName):
            raise DynamicError("FOXT0002", f"the keys of {name} must be QNames, but one is {describe(key)}")
        values[key.clark] = value
    return values


def _uri(options: Map, name: str, base_uri: str | None) -> str | None:
    reference = string_option(options, name)
    return None if reference is None else resolve_uri(reference, base_uri)


def _compile(run: Run, options: Map, base_uri: str | None) -> Linkage:
    name = next(filter(options.contains, _STYLESHEET_OPTIONS))
    uri = _uri(options, "stylesheet-base-uri", base_uri)
    text = None
    if name == "package-name":
        versions = string_option(options, "package-version") or "*"
        uri = compiler_link.find_library(run, string_option(options, name) or "", versions)
    elif name.endswith("location"):
        uri = _uri(options, name, base_uri)
    elif name.endswith("text"):
        text = string_option(options, name)
    else:
        node = option(options, name, "node()", Node)
        assert node is not None
        if node.kind not in ("document", "element"):
            raise DynamicError("FOXT0002", f"{name} must be a document or an element, not {describe(node)}")
        text = serialize((node,), {"method": "xml", "omit-xml-declaration": True})
        # An xml:base on the element itself is applied when the text is read.
        uri = uri or (node.parent or node).base_uri()
    try:
        linkage: Linkage = compiler_link.compile_within(
            run,
            text,
            uri,
            _by_name(options, "static-params"),
            initial_parameters=options.contains("template-params") or options.contains("tunnel-params"),
            assertions=flag(options, "enable-assertions", False),
            keep=flag(options, "cache", True),
            must_stream=f"{{{XSLT_NAMESPACE}}}supports-streaming"
            in _by_name(options, "requested-properties"),
        )
    except StaticError as error:
        if text is None and error.code == "XTSE0165" and error.line is None:
            raise DynamicError("FOXT0002", error.message) from None
        raise
    return linkage


def _inner_run(run: Run, linkage: Linkage, options: Map, base_uri: str | None) -> Run:
    def pass_on(message: Message) -> None:
        delivery_of(run).messages.append(message)
        if run.on_message is not None:
            run.on_message(message)

    return Run(
        linkage,
        resources_of(run).for_inner_run(),
        params=_by_name(options, "stylesheet-params"),
        functions=run.functions,
        # The default is Saxon's. It gives every result a base URI, and every secondary one an absolute key.
        base_output_uri=_uri(options, "base-output-uri", base_uri) or run.base_output_uri or base_uri,
        on_message=pass_on if flag(options, "enable-messages", True) else None,
        on_warning=run.on_warning,
    )


def _execute(run: Run, options: Map) -> list[tuple[str, Seq]]:
    form = string_option(options, "delivery-format")
    if form != "serialized" and form not in _BUILD_TREE:
        raise DynamicError("FOXT0002", f"delivery-format must be document, serialized or raw, not '{form}'")
    delivery = Delivery(run) if form == "serialized" else ItemDelivery(run, _BUILD_TREE[form])
    parameters = _output_parameters(run.linkage, option(options, "serialization-params", "map(*)", Map))
    out = delivery.receiver(parameters, run.base_output_uri)
    source = option(options, "source-node", "node()", Node)
    if source is not None and source.parent is None:
        source = resources_of(run).source(NodeItem(source), run.linkage.package.space_rules)
    run.context_item = source and source.root()
    if options.contains("global-context-item"):
        role = "the option 'global-context-item'"
        run.context_item = exactly_one(options.lookup("global-context-item"), "XPTY0004", role)
    name, template, mode = (
        given.clark if (given := option(options, f"initial-{kind}", "xs:QName", QName)) else None
        for kind in ("function", "template", "mode")
    )
    arguments = option(options, "function-params", "array(*)", Array)
    if name is not None and arguments is not None:
        out.items(invoke_function(run, name, arguments.members))
    else:
        selection: Seq | None = None if source is None else (source,)
        if options.contains("initial-match-selection"):
            selection = options.lookup("initial-match-selection")
        if selection is None and template is None and mode is None:
            template = f"{{{XSLT_NAMESPACE}}}initial-template"
        invoke(
            run,
            out,
            selection=selection,
            initial_mode={
                f"{{{XSLT_NAMESPACE}}}unnamed": "#unnamed",
                f"{{{XSLT_NAMESPACE}}}default": "#default",
            }.get(mode or "", mode),
            initial_template=template,
            params=_by_name(options, "template-params"),
            tunnel=_by_name(options, "tunnel-params"),
        )
    principal = delivery.finish(out, parameters)
    key = (options.contains("base-output-uri") and run.base_output_uri) or "output"
    outputs: dict[str, Output] = {} if delivery.principal_absent else {key: principal}
    return [
        (uri, (output.value,) if form == "serialized" else output.value)
        for uri, output in (outputs | delivery.documents).items()
    ]


def _output_parameters(linkage: Linkage, given: Map | None) -> dict[str, Any]:
    merged = dict(linkage.package.outputs.get("") or {})
    if given is None:
        return merged
    for key, value in given.entries():
        if not value:
            merged.pop(str(key), None)
    for name, setting in parameters_from_map(given).items():
        if name in NAME_LIST_PARAMETERS:
            setting = (*merged.get(name, ()), *setting)
        elif name == "use-character-maps":
            setting = {**merged.get(name, {}), **setting}
        merged[name] = setting
    return merged
