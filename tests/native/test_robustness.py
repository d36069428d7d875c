"""The native core neither crashes nor leaks. What could crash runs in a process of its own."""

import copy
import gc
import pickle
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest
from lxml import etree

from tests.native.answers import answers, both_sources, compare_builders, compare_sources
from tests.native.chunks import compare_chunked
from tests.native.misuse import misuse
from tests.native.outputs import lines
from tests.safety.support import compiled, python, script_output
from xslc_runtime.model.core import native
from xslc_runtime.model.learned_names import forget_names
from xslc_runtime.model.tree.lxml_reading import read_lxml

_ON_A_SMALL_STACK = """
import sys, threading
from xslc_runtime.model.core import native
from xslc_runtime.model.tags import Tag
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.output.serialization import serialize
def work():
{}
sys.setrecursionlimit(10**6)
threading.stack_size(512 * 1024)
threading.Thread(target=work).start()
"""


def test_misuse_raises():
    script = "from tests.native.misuse import misuse\nfor seed in range(40): misuse(seed)\nprint('alive')"
    assert script_output(script) == ["alive"]


def test_any_allocation_may_fail():
    pytest.importorskip("_testcapi")
    done = python("-m", "tests.native.starving")
    assert (done.returncode, done.stderr) == (0, "")
    assert min(map(int, done.stdout.split())) > 20


def _outputs(seed):
    return list(lines(seed, seed + 1))


@pytest.mark.parametrize("work", [compare_sources, compare_builders, compare_chunked, _outputs, misuse])
def test_nothing_leaks(work):
    def census():
        for seed in (2, 3):
            work(seed)
        forget_names()
        etree.clear_error_log()
        sys._clear_type_cache() if sys.version_info < (3, 13) else sys._clear_internal_caches()
        gc.collect()
        return sys.getallocatedblocks() + sum(map(sys.getrefcount, (None, True, False, "", (), *types)))

    types = [each for each in vars(native).values() if isinstance(each, type)]
    gc.freeze()
    try:
        counts = [census() for _ in range(8)]
    finally:
        gc.unfreeze()
    # Caches fill in the first rounds, and a leak shows in each. The list of counts grows by one.
    assert min(abs(after - before) for before, after in zip(counts, counts[1:], strict=False)) <= 1, counts


def test_a_cycle_through_an_index_is_collected():
    class Index(list):
        pass

    document = both_sources(1)[0]
    index = weakref.ref(document.indexed(lambda node: Index(node.descendants())))
    del document
    gc.collect()
    assert index() is None


def test_threads_share_a_tree():
    expected, document = answers(both_sources(2, 200)[1], 5), both_sources(2, 200)[0]

    def look(_):
        out = native.TreeBuilder()
        out.copy(document)
        forget_names()
        document.descendants("*")
        return answers(document, 5) == expected and out.finish().string() == document.string()

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert all(pool.map(look, range(8)))
    finally:
        sys.setswitchinterval(interval)


def test_a_very_deep_tree_takes_no_stack():
    work = """
    out, tag = native.TreeBuilder(), Tag("a")
    for _ in range(100_000): out.open(tag)
    out.text("x")
    for _ in range(100_000): out.end()
    last = next(reversed(out.finish().descendants("a")))
    print(last.start_tag().name, list(last.preceding()), len(serialize([last.root()], {})))"""
    assert script_output(_ON_A_SMALL_STACK.format(work)) == ["a [] 700039"]


def test_long_chains_of_trees_and_arrays_take_no_stack():
    work = """
    document, array = None, "x"
    for _ in range(100_000):
        document, array = native.TreeBuilder(None, False, document).finish(), Array([[array]])
    out = native.StringBuilder()
    out.items([array, document])
    print(out.finish())"""
    assert script_output(_ON_A_SMALL_STACK.format(work)) == ["x"]


def test_the_deepest_document_that_is_admitted():
    deepest = b"<a>" * 2048 + b"x" + b"</a>" * 2048
    assert str(compiled('<xsl:copy-of select="."/>').transform(deepest)).encode() == deepest


def test_a_node_outlives_its_lxml_tree_and_any_change_to_it():
    root = etree.fromstring('<a xmlns:p="urn:p"><p:b x="1">text<!--c--></p:b></a>')
    document = read_lxml(root, None)
    root[0].text, root[0].tag = "changed", "other"
    root[0].attrib.clear()
    root.clear()
    attribute = document.descendants("{urn:p}b")[0].attribute("x")
    document.release()
    del root, document
    gc.collect()
    element = attribute.parent
    assert (element.lexical_name(), element.string(), attribute.string()) == ("p:b", "text", "1")
    assert attribute.root().descendants("*")[1] is element


def test_a_node_outlives_its_run():
    sheet = compiled(
        "",
        '<xsl:function name="f:read" visibility="public"><xsl:param name="text"/>'
        '<xsl:sequence select="parse-xml($text)"/></xsl:function>',
    )
    (node,) = sheet.call_function("{urn:f}read", "<a><b>text</b></a>")
    del sheet
    gc.collect()
    assert str(compiled("{name(/*)} {.}").transform(node)) == "a text"


def test_native_objects_are_not_copied_or_made_bare():
    node = both_sources(1)[0]
    for subject in (node, node.following(), native.TreeBuilder(), native.LxmlReader(None, ())):
        for attempt in (copy.copy, pickle.dumps, lambda each: object.__new__(type(each))):
            with pytest.raises((TypeError, pickle.PicklingError)):
                attempt(subject)
