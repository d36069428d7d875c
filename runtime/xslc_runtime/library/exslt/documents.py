"""exsl:document. Unlike xsl:result-document, it may run anywhere, and may write a file again."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING
from urllib.parse import quote

from xslc_runtime.model.compatibility import STANDARD
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.uris import canonical_uri, resolve_uri
from xslc_runtime.output.delivery import Output, delivery_of
from xslc_runtime.output.parameters import parse_parameter

if TYPE_CHECKING:
    from xslc_runtime.model.receiver import Receiver
    from xslc_runtime.rules.context import StaticContext
    from xslc_runtime.rules.run import Run

# What a file name may keep when it is read as a URI.
_URI_CHARACTERS = "/:%@&=+$,;!*'()"


def open_document(run: Run, static: StaticContext, href: str, attributes: Mapping[str, str]) -> Receiver:
    """`href` is relative to the enclosing output. Nothing is taken from xsl:output."""
    if not href:
        raise DynamicError("XTDE0030", "the href of exsl:document is empty")
    delivery = delivery_of(run)
    parameters: dict[str, object] = {} if static.package.compatibility == STANDARD else {"compatible": True}
    for name, text in attributes.items():
        # Stylesheets pass an empty value, or any other, to mean that they have none.
        with suppress(DynamicError):
            if text:
                parameters[name] = parse_parameter(name, text, static.namespaces, "XTDE0030")
    # The colon in a name such as Text::Wrap.3 does not end a scheme.
    if ":" in href.partition("/")[0] and ":/" not in href:
        href = "./" + href
    uri = canonical_uri(resolve_uri(quote(href, _URI_CHARACTERS), delivery.current_uri or "./"))
    receiver = delivery.secondary_receiver(parameters, uri)
    delivery.begun[receiver] = (uri, parameters, delivery.current_uri)
    delivery.current_uri = uri
    return receiver


def close_document(run: Run, receiver: Receiver) -> None:
    delivery = delivery_of(run)
    uri, parameters, delivery.current_uri = delivery.begun.pop(receiver)
    delivery.documents[uri] = Output(delivery.value_of(receiver), parameters)
