"""fn:serialize, with its parameters as an element or as a map."""

from __future__ import annotations

from typing import Any
from warnings import warn

from xslc_runtime.library.declarations import function
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.atomic import Item, QName, Seq
from xslc_runtime.model.values.casting import to_string
from xslc_runtime.model.values.conversion import atomize, convert, describe
from xslc_runtime.model.values.maps import Map
from xslc_runtime.model.values.type_parser import sequence_type
from xslc_runtime.output import serialization
from xslc_runtime.output.parameters import (
    BOOLEAN_PARAMETERS,
    METHOD_PARAMETERS,
    NAME_LIST_PARAMETERS,
    PARAMETER_NAMES,
    PARAMETERS_ELEMENT,
    SAXON_NAMESPACE,
    STRING_PARAMETERS,
    parameters_from_element,
    parse_parameter,
    takes_saxon_parameter,
)

_DEFAULTS = {"method": "xml", "omit-xml-declaration": True, "indent": False}
_FROM_4_0 = ("canonical", "escape-solidus", "json-lines")
_OPTION_TYPES = {
    **dict.fromkeys((*BOOLEAN_PARAMETERS, "standalone"), "xs:boolean?"),
    **dict.fromkeys(NAME_LIST_PARAMETERS, "xs:QName*"),
    **dict.fromkeys(STRING_PARAMETERS, "xs:string?"),
    **dict.fromkeys(METHOD_PARAMETERS, "xs:anyAtomicType?"),
    "html-version": "xs:decimal?",
    "use-character-maps": "map(xs:string, xs:string)?",
}


@function("fn:serialize($input as item()*, $parameters as item()? := omitted) as xs:string")
def serialize(items: Seq, options: Item | None = None) -> str:
    parameters: dict[str, Any] = dict(_DEFAULTS)
    if isinstance(options, Map):
        parameters["html-version"] = "5.0"
        parameters.update(parameters_from_map(options))
    elif isinstance(options, Node) and options.kind == "element" and options.name == PARAMETERS_ELEMENT:
        given_parameters = parameters_from_element(options)
        if "standalone" in given_parameters or given_parameters.get("version") == "1.1":
            # These have no effect without the declaration, and the default is ours to choose.
            parameters["omit-xml-declaration"] = False
        parameters.update(given_parameters)
    elif options is not None:
        raise DynamicError(
            "XPTY0004",
            "the parameters of serialize() must be a map or an output:serialization-parameters element,"
            f" not {describe(options)}",
        )
    if parameters["method"] == "html" and parameters.get("html-version") == "5.0":
        # HTML 5 is the default. To ask for it brings <meta charset>, where the W3C's cases want http-equiv.
        del parameters["html-version"]
        parameters.pop("version", None)
    return serialization.serialize(items, parameters)


def parameters_from_map(options: Map) -> dict[str, Any]:
    parameters = {}
    for name in PARAMETER_NAMES:
        if given := options.lookup(name):
            role = f"the serialization parameter {name}"
            if values := convert(given, sequence_type(_OPTION_TYPES[name]), "XPTY0004", role):
                parameters[name] = _option_value(name, values)
    for key, values in options.entries():
        if isinstance(key, QName) and key.uri == SAXON_NAMESPACE:
            text = " ".join(map(to_string, atomize(values)))
            if takes_saxon_parameter(key.local, text):
                parameters[key.local] = parse_parameter(key.local, text, {}, "SEPM0016")
        elif isinstance(key, str) and key in _FROM_4_0:
            warn(f"the serialization parameter {key} is from version 4.0, and is ignored", stacklevel=2)
    return parameters


def _option_value(name: str, values: Seq) -> Any:
    value = values[0]
    if name in NAME_LIST_PARAMETERS:
        return tuple(qname.clark for qname in values)
    if name == "use-character-maps":
        mapping = {to_string(key): to_string(strings[0]) for key, strings in value.entries()}
        for character in mapping:
            if len(character) != 1:
                raise DynamicError(
                    "SEPM0016", f"only one character can be mapped at a time, not '{character}'"
                )
        return mapping
    if name == "item-separator":
        return to_string(value)
    if name in METHOD_PARAMETERS:
        if isinstance(value, QName):
            if not value.uri:
                raise DynamicError("SEPM0016", f"{name} must be a string, or a QName in a namespace")
            return value.clark
        if not isinstance(value, str):
            raise DynamicError("XPTY0004", f"{name} must be a string or a QName, not {describe(value)}")
    return parse_parameter(name, to_string(value), {}, "SEPM0016")
