"""A run is a good guest: threads, forks, the interpreter's settings, and memory."""

import decimal
import gc
import locale
import os
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import pytest

import xslc
from tests.safety.support import compiled, on_linux, python, saved, script_output

DECLARATIONS = """<xsl:param name="n"/><xsl:key name="k" match="b" use="@n"/>
  <xsl:variable name="tree"><t><xsl:copy-of select="//b"/></t></xsl:variable>"""
BODY = """<xsl:for-each-group select="$tree//b" group-by="@n"><xsl:sort select="." lang="de"/>
  <g id="{generate-id()}"><xsl:number/>:{format-number($n div 3, '0.000')}:{count(key('k', @n))}</g>
  </xsl:for-each-group>{distinct-values(//b), Q{http://www.w3.org/2005/xpath-functions/map}keys(
  map {'x': 1, 'y': 2, 3: 3}), in-scope-prefixes(*), (//b | $tree//b) ! generate-id()}"""
SOURCE = b'<a xmlns:p="urn:p" xmlns:q="urn:q"><b n="1">z</b><b n="2">y</b><b n="1">x</b></a>'


def settings():
    return (
        *(sys.getrecursionlimit(), gc.get_threshold(), gc.isenabled(), threading.stack_size()),
        *(locale.setlocale(locale.LC_ALL), repr(decimal.getcontext()), sys.get_int_max_str_digits()),
    )


def room(depth=0):
    """How deep this thread can recurse."""
    try:
        return room(depth + 1)
    except RecursionError:
        return depth


def test_16_threads_share_a_stylesheet_and_leave_the_settings_as_they_were():
    sheet = compiled("{f:meet()}" + BODY, DECLARATIONS)
    barrier = threading.Barrier(16, timeout=120)

    def run(n, meet):
        return str(sheet.transform(SOURCE, {"n": n}, functions={"{urn:f}meet": lambda: meet() * 0}))

    before = settings(), room()
    expected = [run(n, int) for n in range(160)]
    with ThreadPoolExecutor(16) as pool:
        assert list(pool.map(run, range(160), [barrier.wait] * 160)) == expected
    assert len(set(expected)) == 160
    assert (settings(), room()) == before


def test_a_failure_leaves_them_too():
    before = settings(), room()
    for body in ("{error()}", "{1 +}"):
        with pytest.raises(xslc.XSLTError):
            compiled(body).transform(b"<a/>")
    assert (settings(), room()) == before


def test_the_hosts_decimal_context_is_neither_used_nor_changed():
    text = """for $d in ($a, -$a) return (
      $d * $d, $d div 7, $d mod 0.7, $d + 0.001, abs($d), round($d, 2),
      floor($d), avg(($d, 1)), sum(($d, $d)), $d lt 1.5e0, format-number($d, '#.00%'),
      xs:decimal(0.1e0 * $d), xs:time('01:02:03.456789') - xs:time('00:00:00.1'),
      xs:dayTimeDuration('PT1.234567S') * $d) ! string()"""
    variables = {"a": decimal.Decimal("12345.6789")}
    expected = xslc.XPath(text)(None, variables)
    strict = decimal.Context(prec=2, rounding=decimal.ROUND_UP, traps=list(decimal.getcontext().traps))
    with decimal.localcontext(strict) as context:
        assert xslc.XPath(text + " ")(None, variables) == expected
        assert not any(context.flags.values())


def test_other_threads_keep_their_guard_against_deep_input():
    script = """
import json, threading
def elsewhere():
    try:
        json.loads("[" * 400_000)
    except RecursionError:
        print("refused")
def pause():
    thread = threading.Thread(target=elsewhere)
    thread.start()
    thread.join()
compiled("{f:pause()}").transform(b"<a/>", functions={"{urn:f}pause": pause})
"""
    assert script_output(script) == ["refused"]


@on_linux
def test_a_fork_while_another_thread_runs():
    script = """
import gc, os, sys, threading, warnings
warnings.simplefilter("ignore")
before = gc.get_threshold(), sys.getrecursionlimit()
sheet, barrier = compiled("{f:pause()}"), threading.Barrier(2)
functions = {"{urn:f}pause": lambda: barrier.wait() + barrier.wait()}
threading.Thread(target=sheet.transform, args=[b"<a/>"], kwargs={"functions": functions}).start()
barrier.wait()
if not os.fork():
    result = sheet.transform(b"<a/>", functions={"{urn:f}pause": lambda: "child"}, timeout=60)
    print(result, (gc.get_threshold(), sys.getrecursionlimit()) == before, flush=True)
    os._exit(0)
os.wait()
barrier.wait()
"""
    assert script_output(script) == ["child True"]


@pytest.mark.parametrize("ending", ["", "{error()}"])
def test_runs_leave_no_memory_behind(ending):
    sheet = compiled(BODY + ending, DECLARATIONS)

    def blocks_after(runs):
        for n in runs:
            try:
                sheet.transform(SOURCE.replace(b"urn:p", b"urn:%d" % n), {"n": n})
            except xslc.DynamicError:
                assert ending
        gc.collect()
        # The interpreter's cache of attribute look-ups keeps a varying number of names alive.
        (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
        return sys.getallocatedblocks()

    warm = blocks_after(range(150))
    assert blocks_after(range(150, 350)) - warm < 150


def test_a_long_text_is_not_kept_as_a_date():
    sheet = compiled("{xs:date(r/d), xs:duration(r/p)}")
    source = f"<r><d>2000-01-02{' ' * 1_000_000}</d><p>P1D{' ' * 1_000_000}</p></r>".encode()
    tracemalloc.start()
    try:
        assert str(sheet.transform(source)) == "2000-01-02 P1D"
        assert max(trace.size for trace in tracemalloc.take_snapshot().traces) < 1_000_000
    finally:
        tracemalloc.stop()


def test_output_is_the_same_in_every_process(tmp_path):
    (tmp_path / "in.xml").write_bytes(SOURCE)
    stylesheet = saved(tmp_path / "a.xsl", BODY, DECLARATIONS)
    words = ["-m", "xslc", "run", "--no-cache", stylesheet, tmp_path / "in.xml", "-p", "n=1"]
    outputs = {python(*words, env={**os.environ, "PYTHONHASHSEED": seed}).stdout for seed in "12"}
    assert outputs == {str(xslc.compile(stylesheet, cache=False).transform(SOURCE, {"n": 1}))}


def test_names_that_recur_are_kept_only_up_to_a_bound():
    script = """
import gc, tracemalloc, xslc
from xslc_runtime.model import recurring
recurring._space_left = 64 << 10
sheet = xslc.compile(b'''<x:stylesheet version="3.0" xmlns:x="http://www.w3.org/1999/XSL/Transform">
  <x:mode on-no-match="shallow-copy"/><x:template match="@*"><x:copy/></x:template>
  <x:template match="r"><x:element name="{name()}"><x:copy-of select="namespace::p, node()"/></x:element>
  </x:template></x:stylesheet>''')
def kept_after(numbers):
    for n in numbers:
        names = "".join(f'<p:e{n}_{i} a{n}_{i}="1"/>' for i in range(50))
        source = f'<r xmlns:p="urn:{n}">{names}</r>'
        assert all(str(sheet.transform(source.encode())).endswith(source) for _ in range(4))
    gc.collect()
    return tracemalloc.get_traced_memory()[0]
tracemalloc.start()
full = kept_after(range(30))
print(full < 2e5, kept_after(range(30, 50)) - full < 1e4)
"""
    assert script_output(script) == ["True True"]
