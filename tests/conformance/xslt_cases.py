"""Runs a case of the XSLT suite.

Assertions ask for the result as items or as text. Each form is a run of its own, made when first asked
for, so that the serializers are tested as users meet them: fed by the stylesheet, with no tree between.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from tests.conformance.catalog import (
    Case,
    Element,
    absolute_uri,
    children,
    expanded_name,
    file_of,
    is_true,
    prefixes,
)
from tests.conformance.environments import ACCESS, Environment
from tests.conformance.features import is_switched_on, needs_streaming
from tests.conformance.outcomes import Outcome, once
from tests.conformance.schemas import is_validated, schema_of
from xslc.build.on_demand import link_on_demand
from xslc.options import Options
from xslc_runtime.input.stylesheet_reader import StylesheetReader
from xslc_runtime.interface.invocation import INITIAL_TEMPLATE, guarded, invoke, invoke_function
from xslc_runtime.model.errors import XSLTError
from xslc_runtime.model.receiver import Receiver
from xslc_runtime.model.uris import canonical_uri, resolve_uri
from xslc_runtime.output.charsets import encode
from xslc_runtime.output.delivery import Delivery, ItemDelivery, Output
from xslc_runtime.rules.run import Run
from xslc_runtime.schemas.extra import GIVEN_SCHEMA
from xslc_runtime.streaming.opening import STREAMED
from xslc_runtime.streaming.starting import initial_selection

if TYPE_CHECKING:
    from xslc.compiler import Generated
    from xslc_runtime.rules.linkage import Linkage

# Neighbouring cases often share a stylesheet, and some of those are large.
_CACHE_SIZE = 8
# The ways to start that still apply templates to the source.
_WITH_SOURCE = {"initial_mode", "params", "tunnel"}
_compiled: dict[object, Callable[[], Linkage]] = {}


@dataclass
class _Attempt:
    """One run. The messages and warnings outlast an error."""

    error: XSLTError | None = None
    run: Run | None = None
    # The principal result is under None.
    outputs: dict[str | None, Output] = field(default_factory=dict)
    messages: list[Any] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def results(self) -> dict[str | None, Output]:
        if self.error:
            raise self.error
        return self.outputs


class Transformation:
    def __init__(self, case: Case, optimize: bool) -> None:
        self.case = case
        self.optimize = optimize
        # "streamed" once a run has streamed a document, or "held" if it then had to keep a part in memory.
        self.streaming = ""
        self.environment = Environment(case)
        self.output = {name: value for entry in case.given("output") for name, value in entry.items()}
        location = self.output.get("file", f"{case.name}.result")
        self.base_output_uri = None if location == "#absent" else absolute_uri(case.element, location)
        self.static_parameters = [entry for entry in case.given("param") if is_true(entry.get("static"))]
        self.initial_parameters = [
            parameter
            for entry in (*case.given("initial-template"), *case.given("initial-mode"))
            for parameter in children(entry, "param")
        ]
        build_tree = is_true(self.output["tree"]) if "tree" in self.output else None
        self.as_items = once(lambda: self._attempt(lambda run: ItemDelivery(run, build_tree)))
        self.as_text = once(lambda: self._attempt(Delivery))

    def stylesheet(self) -> str:
        modules = [*self.case.given("stylesheet"), *self.case.given("package")]
        principal = [entry for entry in modules if entry.get("role") != "secondary"]
        embedding = [entry for entry in self.case.given("source") if is_true(entry.get("defines-stylesheet"))]
        # The test's own comes after the environment's, and overrides it.
        return file_of((principal or embedding or modules[:1])[-1])

    def generate(self, on_demand: bool = False) -> Generated:
        from xslc.compiler import generate

        reader = StylesheetReader(ACCESS, self.environment.resolve)
        values = self.environment.parameters(self.static_parameters, reader.resources)
        options = Options(static_params=values, **self._options())
        return generate(self.stylesheet(), options, reader, on_demand)

    def _options(self) -> dict[str, Any]:
        packages = [
            file_of(entry) for entry in self.case.given("package") if entry.get("role") == "secondary"
        ]
        options = {
            "packages": tuple(dict.fromkeys(packages)),
            "optimize": self.optimize,
            "initial_parameters": bool(self.initial_parameters),
            "schema_aware": any(map(is_validated, self.case.given("source"))),
            "assertions": is_switched_on(self.case, "enable_assertions"),
        }
        if needs_streaming(self.case) and not is_switched_on(self.case, "feature", "streaming-fallback"):
            options["streaming"] = "strict"
        return options

    def _link(self) -> Linkage:
        generated = self.generate(on_demand=True)
        image = generated.first_part if generated.has_postponed else generated.image
        return link_on_demand(image, generated, None).linkage

    def _linkage(self) -> Linkage:
        parameters = [(*entry.items(), *prefixes(entry).items()) for entry in self.static_parameters]
        key = (self.stylesheet(), *self._options().items(), *parameters, self.environment.mappings)
        if key not in _compiled:
            if len(_compiled) == _CACHE_SIZE:
                del _compiled[next(iter(_compiled))]
            _compiled[key] = once(self._link)
        return _compiled[key]()

    def _attempt(self, make_delivery: Callable[[Run], Delivery]) -> _Attempt:
        attempt = _Attempt()
        try:
            run = self._start(attempt)
            delivery = make_delivery(run)
            parameters = run.linkage.package.outputs.get("") or {}
            out = delivery.receiver(parameters, self.base_output_uri)
            self._execute(run, out)
            attempt.outputs[None] = guarded(run, delivery.finish, out, parameters)
            attempt.outputs.update({canonical_uri(uri): each for uri, each in delivery.documents.items()})
        except XSLTError as error:
            attempt.error = error
        if attempt.run is not None and STREAMED in attempt.run.memo:
            self.streaming = "held" if attempt.run.memo[STREAMED] else "streamed"
        return attempt

    def _start(self, attempt: _Attempt) -> Run:
        linkage, environment = self._linkage(), self.environment
        environment.package = linkage.package
        resources = environment.resources(linkage.base_uri, modules=linkage.modules, carried=linkage.carried)
        parameters = [entry for entry in self.case.given("param") if entry not in self.static_parameters]
        unread = environment.unread_source() if linkage.streams else None
        run = attempt.run = Run(
            linkage,
            resources,
            context_item=None if unread else environment.context_item(resources, linkage.package.space_rules),
            params=environment.parameters(parameters, resources),
            base_output_uri=self.base_output_uri,
            on_message=attempt.messages.append,
            on_warning=attempt.warnings.append,
        )
        run.unread_source = unread
        if linkage.package.schema and any(map(is_validated, self.case.given("source"))):
            run.memo[GIVEN_SCHEMA] = schema_of(self.case, resources) or linkage.package.schema
        return run

    def _execute(self, run: Run, out: Receiver) -> None:
        environment, resources = self.environment, run.resources
        for entry in self.case.given("initial-function"):
            arguments = [environment.select(argument, resources) for argument in children(entry, "param")]
            guarded(run, out.items, invoke_function(run, _name(entry), arguments))
            return
        start: dict[str, Any] = {}
        for entry in self.case.given("initial-template"):
            start["initial_template"] = _name(entry) or INITIAL_TEMPLATE
        for entry in self.case.given("initial-mode"):
            start["initial_mode"] = _name(entry)
            if "select" in entry.attrib:
                start["selection"] = environment.initial_selection(entry, resources)
        if not start and run.context_item is None and run.unread_source is None:
            start["initial_template"] = INITIAL_TEMPLATE
        for keyword, tunnel in (("params", False), ("tunnel", True)):
            if entries := [each for each in self.initial_parameters if is_true(each.get("tunnel")) == tunnel]:
                start[keyword] = environment.parameters(entries, resources)
        with initial_selection(run, start.get("initial_mode"), start.keys() <= _WITH_SOURCE) as streamed:
            invoke(run, out, **({"selection": streamed} if streamed else {}), **start)


def _name(entry: Element) -> str:
    return expanded_name(entry, entry.get("name", "").strip())


class XSLTOutcome(Outcome):
    """The principal result of a transformation, or the secondary one at `uri`."""

    def __init__(self, transformation: Transformation, uri: str | None = None) -> None:
        super().__init__()
        self.transformation = transformation
        self.uri = uri
        self.is_serialized = is_true(transformation.output.get("serialize"))
        self._attempt = transformation.as_text if self.is_serialized else transformation.as_items

    def subject(self) -> str:
        sources = [entry for entry in self.transformation.case.given("source") if entry.get("role") == "."]
        shown = [
            file_of(each) if "file" in each.attrib else "".join(each.itertext()).strip() for each in sources
        ]
        return "\n".join([self.transformation.stylesheet(), *shown])

    def module(self) -> str:
        return self.transformation.generate().source

    def items(self) -> Sequence[Any]:
        items: Sequence[Any] = self.transformation.as_items().results()[self.uri].value
        return items

    def serialized(self) -> str:
        output = self.transformation.as_text().results()[self.uri]
        # Some serialization errors show only when the text is encoded.
        encode(output.value, output.parameters)
        # The mark belongs to the bytes. That of UTF-16 is there unasked, and is read away.
        is_marked = output.parameters.get("byte-order-mark") and encode("", output.parameters)
        return ("\ufeff" if is_marked else "") + str(output.value)

    def finish(self) -> None:
        if self.is_serialized:
            self.serialized()
        else:
            self.items()

    def messages(self) -> list[Outcome]:
        return [Outcome([message._content]) for message in self._attempt().messages]

    def warnings(self) -> list[str]:
        self.finish()
        return self._attempt().warnings

    def document(self, href: str) -> Outcome | None:
        uri = canonical_uri(resolve_uri(href, self.transformation.base_output_uri or "./"))
        if uri == self.transformation.base_output_uri:
            return XSLTOutcome(self.transformation)
        return XSLTOutcome(self.transformation, uri) if uri in self._attempt().results() else None
