"""Makes each allocation of a little work fail in turn. Run as a module, it counts the failures."""

import _testcapi
import gc
from itertools import count

from lxml import etree

from xslc_runtime.model.core import native
from xslc_runtime.model.tags import Tag
from xslc_runtime.model.tree.vocabulary import names_for
from xslc_runtime.output.serialization import make_serializer

ROOT = etree.fromstring(
    f'<a xmlns:p="urn:p" p:x="é"><b x="one">text<!--c--><?t d?></b>{"<c/>" * 600}<p:d y="2"> é </p:d></a>'
)
TAG = Tag("{urn:p}e", "p")


def read():
    reader = native.LxmlReader(None, (("", "b", True),))
    reader.expect(100)
    reader.read(ROOT, True)
    return reader.finish(names_for(reader.spellings()), object(), False)


def search(document):
    root = document.first("a")
    b, d = root.first("b"), root.first("{urn:p}d")
    found = [*document.descendants("b"), *document.descendants("b"), *root.follow(*"bcdefghijk")]
    found += [
        *b.following("{urn:p}d"),
        *d.preceding("b"),
        *root.having_keys(("@x", "?t")),
        *root.attributes(),
    ]
    return (
        [
            (node.lexical_name(), node.typed_value(), node.order()[1])
            for node in native.in_document_order(found)
        ],
        (root.strings("b"), len(root.named_with("b", "x", "one")), len(b.content()), d.attribute_items()),
        (root.element_names(), len(root.own_tags()), root.indexed(repr)),
    )


def send(out, document):
    out.start(TAG)
    out.attribute("x", "<é>")
    out.items(["one", "two", document.first("a").first("b")])
    out.raw_text("<raw/>")
    out.leaf(TAG, "é" * 100, {"y": "2"})
    out.end()
    out.text("last")
    return out.finish()


def build(document):
    tree = send(native.TreeBuilder(None, True), document)
    out = native.StringBuilder()
    out.items([tree, *send(native.SequenceBuilder(), document), native.text_document("t", None)])
    return out.finish(), tree.descendants("b")[0].start_tag().bindings()


def write(document):
    return send(make_serializer({"method": "xml", "indent": True}), document)


def starve(work):
    """How many allocations could be made to fail. After each failure, the same tree must still serve."""
    expected, successes = work(read()), 0
    for failures in count():
        document = read()
        native.forget_names()
        try:
            _testcapi.set_nomemory(failures, failures + 1)
            result = work(document)
        except MemoryError:
            result = None
        finally:
            _testcapi.remove_mem_hooks()
        assert result in (None, expected) and work(document) == expected
        # CPython gets over some failures by itself, so one success is not the end.
        successes = 0 if result is None else successes + 1
        if successes == 20:
            return failures - successes


if __name__ == "__main__":
    gc.freeze()
    print(*map(starve, (lambda _: read().string(), search, build, write)))
