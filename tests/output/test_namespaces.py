"""Many namespaces and prefixed attributes cost in proportion, and no name outlives its run."""

import gc
import itertools
import random
import sys
import tracemalloc
from contextlib import suppress

import pytest
from lxml import etree

import xslc
from tests.stylesheets import module, rule
from xslc_runtime.model.tree.source_namespaces import SourceNamespaces

COPIES = {
    "deep": rule("/", '<xsl:for-each select="*"><o><xsl:copy-of select="."/></o></xsl:for-each>'),
    "shallow": rule("*", '<xsl:copy><xsl:copy-of select="@*"/><xsl:apply-templates/></xsl:copy>'),
    "through a variable": rule(
        "/", '<xsl:variable name="v"><xsl:copy-of select="*"/></xsl:variable><xsl:copy-of select="$v"/>'
    ),
}


def compiled(declarations):
    return xslc.compile(module(declarations).encode(), cache=False)


def declarations(count, uri="u{}"):
    return " ".join(f'xmlns:p{number}="{uri.format(number)}"' for number in range(count))


def each(count, pattern):
    return " ".join(pattern.format(number) for number in range(count))


def attributes(count, name):
    return each(count, name + '="1"')


DOCUMENTS = {
    "many names": lambda n: f"<r {declarations(n)}>{each(n, '<a{0}><!----></a{0}>')}</r>",
    "an inner declaration": lambda n: f'<r {declarations(n)}><b xmlns:q="q"/>{each(n, "<a{}/>")}</r>',
    "prefixed attributes": lambda n: f"<r {declarations(n)} {attributes(n, 'p{0}:a')}/>",
    "one namespace, many prefixes": lambda n: f"<r {declarations(n, 'u')} {attributes(n, 'p{0}:a{0}')}/>",
}


SERIAL_NUMBERS = itertools.count()


def work(sheet, source):
    """The peak of memory, and the number of lines of Python that were run."""
    lines = 0
    # Names that recur are kept, and so would cost less.
    source = source.replace('="u', f'="u{next(SERIAL_NUMBERS)}-')

    def count(frame, event, argument):
        nonlocal lines
        lines += 1
        return count

    tracemalloc.start()
    tracer = sys.gettrace()
    sys.settrace(count)
    try:
        sheet.transform(source.encode())
        return tracemalloc.get_traced_memory()[1], lines
    finally:
        sys.settrace(tracer)
        tracemalloc.stop()


@pytest.mark.parametrize("document", DOCUMENTS)
@pytest.mark.parametrize("copy", COPIES)
def test_copying_is_linear(copy, document):
    sheet, make = compiled(COPIES[copy]), DOCUMENTS[document]
    work(sheet, make(40))
    for small, large in zip(work(sheet, make(40)), work(sheet, make(400)), strict=True):
        assert large < 25 * small


def test_hidden_declarations_are_not_gone_over_for_each_element():
    listings = []

    class Counted(etree.ElementBase):
        @property
        def nsmap(self):
            listings.append(self.tag)
            return super().nsmap

    parser = etree.XMLParser()
    parser.set_element_class_lookup(etree.ElementDefaultClassLookup(Counted))
    source = f"<r {declarations(5)}>" * 100 + '<a xmlns:q="q"/>' * 1000 + "</r>" * 100
    root, namespaces = etree.XML(source, parser), SourceNamespaces()
    assert {len(namespaces.scope_of(each).bindings) for each in root.iter("a")} == {6}
    assert len(listings) < 100


def test_a_streamed_copy_takes_linear_work_at_any_depth():
    body = '<xsl:for-each select="reverse(t/r/copy-of())//b"><xsl:copy/></xsl:for-each>'
    sheet = compiled('<xsl:mode streamable="yes"/>' + rule("/", body))

    def make(n):
        return "<t>" + f"<r {declarations(2)}>" * n + "<b/>" * n + "</r>" * n + " " * 300_000 + "</t>"

    work(sheet, make(40))
    assert work(sheet, make(400))[1] < 25 * work(sheet, make(40))[1]


@pytest.mark.parametrize("document", DOCUMENTS)
def test_a_copy_has_the_same_prefixes(document):
    source = DOCUMENTS[document](50).replace("<!---->", "").encode()
    copy = bytes(compiled(COPIES["shallow"]).transform(source))
    assert etree.tostring(etree.XML(copy), method="c14n2") == etree.tostring(
        etree.XML(source), method="c14n2"
    )


@pytest.mark.parametrize("seed", range(5))
def test_the_namespaces_in_scope_are_those_that_lxml_lists(seed):
    rng = random.Random(seed)

    def element(depth):
        names = rng.sample(["xmlns", "xmlns:p1", "xmlns:p2", "xmlns:q"], rng.randrange(3))
        uris = [rng.choice(["u1", "v", "" if name == "xmlns" else "w"]) for name in names]
        declared = " ".join(f'{name}="{uri}"' for name, uri in zip(names, uris, strict=True))
        return f"<a {declared}>{''.join(element(depth - 1) for _ in range(min(depth, 3)))}</a>"

    root, namespaces = etree.XML(f"<r {declarations(40)}>{element(4)}</r>"), SourceNamespaces()
    for source in rng.sample([*root.iter()], 20):
        listed = [(prefix or "", uri) for prefix, uri in source.nsmap.items()]
        assert [*namespaces.scope_of(source).bindings.items()] == listed


def strings_in_memory():
    gc.collect()
    held = [*gc.get_objects()]
    for holder in held:
        for value in (*gc.get_referents(holder), *(holder if type(holder) is dict else ())):
            if type(value) is str:
                yield value
            elif type(value) in (dict, tuple) and not gc.is_tracked(value):
                held.append(value)


COMPUTED = """<o><xsl:copy-of select="@*, namespace::*[name()]"/><i><xsl:attribute name="{name()}"/></i>
    <xsl:element name="{name()}" namespace="{namespace-uri()}"><i/></xsl:element><xsl:apply-templates/></o>"""


@pytest.mark.parametrize("ending", ["", "{error()}"])
@pytest.mark.parametrize("method", ["xml", "html"])
def test_no_name_outlives_its_run(method, ending):
    everything = f'<xsl:copy-of select="."/><xsl:apply-templates/>{ending}'
    settings = f'<xsl:output method="{method}"/><xsl:strip-space elements="a"/>'
    sheet = compiled(settings + rule("/", everything) + rule("*", COMPUTED))
    mark = f"{method}{len(ending)}" * 3
    with suppress(xslc.DynamicError):
        sheet.transform('<r@ xmlns="u@" xmlns:p@="v@" p@:a@="" b@=""><c@/></r@>'.replace("@", mark).encode())
    assert not [text for text in strings_in_memory() if mark in text and text != mark]
