"""xsl:result-document (XSLT 25.1). Nothing is written here: the run's Delivery keeps each result."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from xslc_runtime.input.access import Refusal
from xslc_runtime.input.run_resources import resources_of
from xslc_runtime.model.errors import DynamicError, display_path
from xslc_runtime.model.uris import canonical_uri, resolve_uri, scheme_of
from xslc_runtime.model.values.atomic import WHITESPACE, AnyURI, parse_qname
from xslc_runtime.output.delivery import delivery_of
from xslc_runtime.output.parameters import NAME_LIST_PARAMETERS, parameters_from_element, parse_parameter

if TYPE_CHECKING:
    from xslc_runtime.model.receiver import Receiver
    from xslc_runtime.rules.context import StaticContext
    from xslc_runtime.rules.modes import Params
    from xslc_runtime.rules.run import Run


def open_result(
    run: Run,
    static: StaticContext,
    final: bool,
    href: str | None,
    format_name: str | None,
    parameters: Mapping[str, str],
) -> Receiver:
    """The receiver for the instruction's content. `parameters` holds its other attributes, evaluated."""
    delivery = delivery_of(run)
    if not final:
        raise DynamicError(
            "XTDE1480",
            "xsl:result-document cannot run within a variable, a function or other temporary output",
        )
    merged = _output_parameters(run, static, format_name, parameters)
    uri = _result_uri((href or "").strip(WHITESPACE), delivery.base_output_uri)
    _check_unused(run, uri)
    if scheme_of(uri) and uri != delivery.base_output_uri:
        resources_of(run).note_written(uri)
    receiver = delivery.secondary_receiver(merged, uri or None)
    delivery.begun[receiver] = (uri, merged, delivery.current_uri)
    delivery.current_uri = uri or None
    return receiver


def close_result(run: Run, receiver: Receiver) -> None:
    """Keep the result. One that is never closed, because xsl:try caught an error, leaves no trace."""
    delivery = delivery_of(run)
    uri, parameters, delivery.current_uri = delivery.begun.pop(receiver)
    _check_unused(run, uri)
    delivery.keep(uri, receiver, parameters)


def current_output_uri(run: Run, tunnel: Params) -> AnyURI | None:
    uri = None if "#no-output-uri" in tunnel else delivery_of(run).current_uri
    return None if uri is None else AnyURI(uri)


def _result_uri(href: str, base: str | None) -> str:
    if not href:
        return base or ""
    # Resolving against a relative base still removes dot segments, so that ./a and a are one result.
    uri = canonical_uri(resolve_uri(href, base or "./"))
    return base if base and uri == canonical_uri(base) else uri


def _check_unused(run: Run, uri: str) -> None:
    if uri in delivery_of(run).documents:
        raise DynamicError("XTDE1490", f"two results go to {display_path(uri) or 'the principal output'}")


def _output_parameters(
    run: Run, static: StaticContext, format_name: str | None, attributes: Mapping[str, str]
) -> dict[str, Any]:
    outputs = static.package.outputs
    name = "" if format_name is None else parse_qname(format_name, static.namespaces, "", "XTDE1460").clark
    if name and name not in outputs:
        raise DynamicError("XTDE1460", f"there is no xsl:output named {format_name}")
    # XSLT 1.0's defaults are only for the implicit result.
    merged = {key: value for key, value in outputs.get(name, {}).items() if key != "compatible"}
    for attribute, text in attributes.items():
        if attribute != "parameter-document":
            parameter = "version" if attribute == "output-version" else attribute
            value = parse_parameter(parameter, text, static.namespaces, "XTDE0030")
            _override(
                merged, parameter, _characters(static, value) if parameter == "use-character-maps" else value
            )
    if "parameter-document" in attributes:
        for parameter, value in _parameter_document(run, static, attributes["parameter-document"]).items():
            _override(merged, parameter, value)
    return merged


def _override(merged: dict[str, Any], name: str, value: Any) -> None:
    if name in NAME_LIST_PARAMETERS:
        value = (*merged.get(name, ()), *value)
    elif name == "use-character-maps":
        value = {**merged.get(name, {}), **value}
    merged[name] = value


def _characters(static: StaticContext, names: tuple[str, ...]) -> dict[str, str]:
    characters: dict[str, str] = {}
    for name in names:
        if name not in static.package.character_maps:
            raise DynamicError("XTSE1590", f"there is no xsl:character-map named {name}")
        characters.update(static.package.character_maps[name])
    return characters


def _parameter_document(run: Run, static: StaticContext, href: str) -> dict[str, Any]:
    uri = resolve_uri(href.strip(WHITESPACE), run.base_uri(static))
    try:
        resources_of(run).content(uri)
    except Refusal:
        raise
    except DynamicError:
        # A parameter document that is not there is ignored, though an ill-formed one is not.
        return {}
    return parameters_from_element(run.resources.document(uri))
