"""Every receiver gives the same result for a shortcut as for the plain events that it stands for."""

import random

import pytest
from lxml import etree

from xslc_runtime.model.builders import SequenceBuilder, StringBuilder, TreeBuilder
from xslc_runtime.model.receiver import DocumentContent
from xslc_runtime.model.tags import Tag
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.atomic import XML_LANG, XML_SPACE, AnyURI, Untyped
from xslc_runtime.output.final_trees import FinalTreeBuilder, SeparatedTreeBuilder
from xslc_runtime.output.lxml_tree import LxmlReceiver
from xslc_runtime.output.serialization import make_serializer
from xslc_runtime.streaming.recording import Recording

TAGS = [
    *(Tag(name) for name in ("a", "p", "head", "script", "br", "pre", "{u}a")),
    Tag("{v}c", "v", {"v": "v", "w": "w"}),
]
TEXTS = ["", " ", "\n ", "x", "<&>", "]]>", "é\r", '"', Untyped("u"), AnyURI("")]
VALUES = [*TEXTS, "preserve", "checked"]
NAMES = [
    *((name, "") for name in ("id", "href", "checked")),
    (XML_LANG, "xml"),
    (XML_SPACE, "xml"),
    *((f"{{n{number % 3}}}a{number}", f"p{number % 2}") for number in range(12)),
]


def content(rng, depth):
    """Elements as (tag, attributes, content), text as str, and atomic values as a list."""
    made = []
    for _ in range(rng.randrange(5)):
        kind = rng.random()
        if kind < 0.5 and depth:
            names = rng.sample(NAMES, rng.choice([0, 0, 1, 2, len(NAMES)]))
            attributes = [(name, rng.choice(VALUES), prefix) for name, prefix in names]
            made.append((rng.choice(TAGS), attributes, content(rng, depth - 1)))
        else:
            made.append(rng.choice(TEXTS) if kind < 0.85 else rng.choices([*TEXTS, 1], k=2))
    return made


def send_plainly(parts, out):
    for part in parts:
        if isinstance(part, str):
            out.text(part)
        elif isinstance(part, list):
            for item in part:
                out.item(item)
        else:
            out.start(part[0])
            for attribute in part[1]:
                out.attribute(*attribute)
            send_plainly(part[2], out)
            out.end()


def send_by_shortcuts(parts, out):
    for part in parts:
        if isinstance(part, str):
            out.text(part)
        elif isinstance(part, list):
            out.items(part)
        else:
            tag, attributes, inner = part
            tag = tag.with_attributes((name, prefix) for name, _, prefix in attributes if prefix)
            values = {name: value for name, value, _ in attributes} or None
            if len(inner) <= 1 and all(isinstance(each, str) for each in inner):
                out.leaf(tag, inner[0] if inner else "", values)
                continue
            out.open(tag, values)
            if out.takes_markup(tag) and (markup := as_markup(inner)):
                out.markup(markup)
            else:
                send_by_shortcuts(inner, out)
            out.end()


def as_markup(parts):
    if all(isinstance(part, str) and "\r" not in part for part in parts):
        return "".join(parts).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def send_as_copies(parts, out):
    """Elements are built first, and then copied."""
    for part in parts:
        if isinstance(part, tuple):
            builder = SequenceBuilder()
            send_plainly([part], builder)
            out.copy(*builder.finish())
        else:
            send_plainly([part], out)


def described(made):
    if isinstance(made, list):
        return [described(each) for each in made]
    if isinstance(made, Node):
        assert type(made.string()) is str
        below = [*made.attributes(), *made.children()]
        return made.tag, made.prefix, made.namespaces(), made.string(), described(below)
    return made if isinstance(made, str | int) else etree.tostring(made)


def serializer(**parameters):
    as_libxslt = parameters.pop("as_libxslt", False)
    parameters = {name.replace("_", "-"): value for name, value in parameters.items()}
    return lambda: make_serializer(parameters, as_libxslt=as_libxslt)


RECEIVERS = {
    "tree": TreeBuilder,
    "sequence": SequenceBuilder,
    "string": StringBuilder,
    "final tree": FinalTreeBuilder,
    "separated tree": lambda: SeparatedTreeBuilder(None, "|"),
    "lxml": lambda: LxmlReceiver(None, True),
    "xml": serializer(),
    "indented": serializer(indent=True),
    "ascii": serializer(encoding="ascii", cdata_section_elements=("a",)),
    "mapped": serializer(use_character_maps={"x": "<y>"}),
    "separated": serializer(item_separator="|"),
    "html": serializer(method="html"),
    "xhtml": serializer(method="xhtml", html_version="5.0"),
    "text": serializer(method="text"),
    "adaptive": serializer(method="adaptive"),
    "libxslt xml": serializer(as_libxslt=True, indent=True),
    "libxslt html": serializer(as_libxslt=True, method="html"),
}


def through_recording(parts, out):
    recording = Recording(False)
    send_by_shortcuts(parts, recording)
    recording.play(out)


@pytest.mark.parametrize("send", [send_by_shortcuts, send_as_copies, through_recording])
@pytest.mark.parametrize("name", RECEIVERS)
def test_a_shortcut_gives_what_its_events_give(name, send):
    rng = random.Random(name)
    for _ in range(60):
        parts = [(rng.choice(TAGS), [], content(rng, 3))]
        plain, short = RECEIVERS[name](), RECEIVERS[name]()
        send_plainly(parts, plain)
        send(parts, short)
        assert described(short.finish()) == described(plain.finish()), parts


@pytest.mark.parametrize("name", RECEIVERS)
def test_a_document_within_an_element_gives_its_children(name):
    rng = random.Random(name)
    for _ in range(30):
        parts, results = content(rng, 2), []
        for in_document in (False, True):
            out = RECEIVERS[name]()
            out.start(TAGS[0])
            inner = out.start_document() if in_document else out
            assert isinstance(inner, DocumentContent) == in_document
            send_plainly(parts, inner)
            if in_document:
                out.end_document(inner)
            out.end()
            results.append(described(out.finish()))
        assert results[0] == results[1], parts


def test_a_sink_gets_what_finish_would_return():
    rng = random.Random(1)
    for parameters in ({"indent": True}, {"method": "html"}, {"method": "text"}):
        parts, pieces = [(TAGS[0], [], [each for _ in range(900) for each in content(rng, 2)])], []
        whole, streamed = make_serializer(parameters), make_serializer(parameters, sink=pieces.append)
        send_plainly(parts, whole)
        send_by_shortcuts(parts, streamed)
        assert streamed.finish() == ""
        assert "".join(pieces) == whole.finish()
