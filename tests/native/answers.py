"""All that can be asked of a tree, as plain values that two implementations must agree on."""

from random import Random

from tests.native import documents
from xslc_runtime.input.parsing import parse_xml
from xslc_runtime.model import builders, core
from xslc_runtime.model.tree import linked
from xslc_runtime.model.tree.lxml_reading import read_lxml
from xslc_runtime.model.tree.source import wrap_document

BASE = "file:///folder/doc.xml"
NAMES = ("a", "b", "{urn:1}a", "{urn:2}é", "missing")
ELEMENT_TESTS = ("*", "*:a", "=p:b", "=a", *NAMES)
KEYS = (("a", "@x"), ("*",), ("@*", "#text"), ("?t", "#comment", "{urn:1}b"), ("?*",))
LAZY_AXES = ("following_siblings", "preceding_siblings", "following", "preceding")
ACCESSORS = ("local_name", "namespace_uri", "lexical_name", "string", "typed_value", "line", "base_uri")


def all_nodes(root):
    return [each for node in (root, *root.descendants()) for each in (node, *node.attributes())]


def answers(root, most=25, sort=core.in_document_order):
    """What each node is, and where the axes lead from `most` of them."""
    nodes = all_nodes(root)
    number = {node: index for index, node in enumerate(nodes)} | {None: None}
    found = {}
    for index, node in enumerate(nodes):
        found[index, "is"] = node.kind, node.tag, node.name, node.prefix, node.uri, number[node.parent]
        found |= {(index, name): getattr(node, name)() for name in ACCESSORS}
        found[index, "attributes"] = list(node.attribute_items()), node.get("x"), node.get("y", 0)
        assert type(node.string()) is str
    random = Random(len(nodes))
    for node in nodes[:3] + random.sample(nodes, min(most, len(nodes))):
        for question, reached in _axes(node):
            found[number[node], *question] = [each if type(each) is str else number[each] for each in reached]
        found[number[node], "namespace axis"] = sorted((n.name, n.string()) for n in node.namespace_nodes())
        if node.kind == "element":
            tag = node.start_tag()
            found[number[node], "tag"] = tag.lexical, tag.bindings(), set(node.element_names())
            found[number[node], "inherits"] = node.inherited_base_uri(), node.namespaces()
        if node.kind != "attribute" and node.parent is not None:
            found[number[node], "index"] = node.sibling_index()
    some = random.choices(nodes, k=20)
    assert list(sort(some)) == sorted(set(some), key=number.get) == sorted(set(some), key=lambda n: n.order())
    return found


def _axes(node):
    yield ("root",), [node.root(), node.attribute("x")]
    yield ("children",), node.children()
    yield ("content",), [each if type(each) is str else each.string() for each in node.content()]
    for test in (None, *ELEMENT_TESTS):
        for axis in ("descendants", *LAZY_AXES):
            yield (axis, test), getattr(node, axis)(test)
    for test in ELEMENT_TESTS:
        yield ("elements", test), node.elements(test)
    for name in NAMES:
        yield (
            ("named", name),
            [*node.named(name), node.first(name), node.first_string(name), *node.strings(name)],
        )
        yield ("named_with", name), node.named_with(name, "x", "one")
        yield ("follow", name), [*node.follow(name, "a"), None, *node.follow("a", "b", name)]
    if node.kind in ("document", "element"):
        for keys in KEYS:
            yield ("having_keys", keys), [each for each in node.having_keys(keys) if _has_key(each, keys)]


def _has_key(node, keys):
    """`having_keys` may give more nodes than were asked for."""
    wildcard = {"element": "*", "attribute": "@*", "processing-instruction": "?*"}.get(node.kind)
    return node.tag in keys or wildcard in keys


def differences(native, twin):
    return {
        key: (native.get(key), twin.get(key)) for key in native | twin if native.get(key) != twin.get(key)
    }


def both_sources(seed, size=None):
    """A random document as a native tree, and as a linked one."""
    random = Random(seed)
    size = size or random.choice((3, 20, 40, 400))
    root = parse_xml(documents.document(random, size, has_dtd=seed % 4 == 0), BASE)
    if seed % 7 == 0:
        root = random.choice(list(root.iter("{*}*")))
    rules = random.choice(documents.SPACE_RULES)
    return read_lxml(root, BASE, BASE, rules), wrap_document(root, BASE, BASE, rules)


def compare_sources(seed):
    native, twin = both_sources(seed)
    assert type(native) is core.native.NativeNode
    expected = answers(twin, 8, linked.in_document_order)
    # From the second time on, long searches are kept.
    for _ in range(2):
        assert differences(answers(native, 8), expected) == {}


def built(builder, seed, source):
    out = builder("file:///built/", seed % 2 == 0) if "String" not in builder.__name__ else builder()
    documents.send(Random(seed), out, all_nodes(source))
    result = out.finish()
    items = result if type(result) is list else [result]
    return [answers(item.root(), 4) if hasattr(item, "kind") else {"value": item} for item in items]


def compare_builders(seed):
    native, twin = both_sources(seed, 12)
    for name in ("TreeBuilder", "SequenceBuilder", "StringBuilder"):
        expected = built(getattr(builders, name), seed, twin)
        # One run may copy either kind of node to either kind of builder.
        for module, source in ((core, native), (core, twin), (builders, native)):
            for one, other in zip(built(getattr(module, name), seed, source), expected, strict=True):
                assert differences(one, other) == {}
