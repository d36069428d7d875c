"""The room that a run has to recurse never reaches the host's code, whichever thread does the work."""

import asyncio
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar

import pytest
from lxml import etree

import xslc
from tests.safety.support import ENDLESS, ENDLESS_MATCH, SPIN, compiled, on_linux, script_output
from xslc_runtime.host import helpers

DOWN = """<xsl:function name="f:down"><xsl:param name="n"/>
  <xsl:sequence select="if ($n = 0) then 0 else f:down($n - 1) + 1"/></xsl:function>"""
STREAMS = '<xsl:mode streamable="yes"/>'
# Several chunks of a stream.
ROWS = b"<r>" + b"<a>1</a>" * 100_000 + b"</r>"


def forked(*branches):
    return f"<xsl:fork>{''.join(f'<xsl:sequence>{each}</xsl:sequence>' for each in branches)}</xsl:fork>"


def in_worker(work):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(work).result()


@pytest.mark.parametrize("depth", [0, 5000])
@pytest.mark.parametrize("in_thread", [False, True])
def test_each_kind_of_callback_keeps_its_guard_against_deep_input(depth, in_thread):
    body = f"{{f:deep({depth})}}"
    declarations = """<xsl:mode name="m" warning-on-no-match="yes"/>
      <xsl:function name="f:deep"><xsl:param name="n"/><xsl:choose>
      <xsl:when test="$n gt 0"><xsl:sequence select="f:deep($n - 1), $n"/></xsl:when>
      <xsl:otherwise>{Q{urn:h}host(), doc-available('db:a'), trace($n)}<xsl:message>m</xsl:message>
        <xsl:apply-templates select="parse-xml('&lt;a/>')/a" mode="m"/></xsl:otherwise>
      </xsl:choose></xsl:function>"""
    script = f"""
import io, json, threading, types, warnings
def host(kind):
    def callback(*_):
        try:
            json.loads("[" * 400_000)
        except RecursionError:
            if threading.current_thread() is caller:
                refused.add(kind)
    return callback
def work():
    global caller
    caller = threading.current_thread()
    sys.stderr = types.SimpleNamespace(write=host("trace"), flush=int)
    warnings.showwarning = host("warning")
    sheet.transform(b"<a/>", functions={{"{{urn:h}}host": host("function")}}, resolver=host("resolver"),
                    on_message=host("message"))
    sys.stderr = sys.__stderr__
    print(*sorted(refused))
refused, sheet = set(), compiled({body!r}, {declarations!r})
threading.Thread(target=work).start() if {in_thread} else work()
"""
    assert script_output(script) == ["function message resolver trace warning"]


def test_a_thread_with_a_small_stack_compiles_and_runs_what_the_limits_allow():
    script = """
import threading
def work():
    print(xslc.XPath("count(*) + " * 3900 + "1")(b"<a/>"), xslc.XPath("(" * 490 + "1" + ")" * 490)())
    print(compiled("<b>" * 1000 + "{count(//a)}" + "</b>" * 1000).transform_to_tree(
        b"<a>" * 2000 + b"</a>" * 2000).xpath("string()"))
threading.stack_size(256 << 10)
threading.Thread(target=work).start()
"""
    assert script_output(script) == ["[3901] [1]", "2000"]


def test_a_thread_with_a_small_stack_reads_and_frees_deep_input():
    script = """
import threading
from lxml import etree
deep = etree.XML("<a>" * 2000 + "x" + "</a>" * 2000, etree.XMLParser(huge_tree=True))
dtd = b"<!DOCTYPE a [<!ELEMENT a " + b"(" * 2000 + b"b" + b")" * 2000 + b">]><a> </a>"
json = xslc.Source(b"[" * 9000 + b"]" * 9000, format="json")
def work():
    print(compiled("{count(*)}").transform(dtd, timeout=60), xslc.XPath("count(?*)")(json))
    print(xslc.XSLT(etree.XML(text_of('{count(//a[not(*)]/ancestor::*)}')))(deep))
threading.stack_size(128 << 10)
threading.Thread(target=work).start()
"""
    assert script_output(script) == ["1 [1]", "1999"]


def test_a_small_run_in_a_worker_stays_in_that_thread(monkeypatch):
    # If an earlier test has made typed nodes, the first call compiles the expression again.
    xslc.XPath("count(//a)")(b"<a/>")
    sheet, expression = compiled("{count(//a)}"), xslc.XPath("count(//a)")
    monkeypatch.setattr(helpers, "take_helper", lambda: pytest.fail("the run was handed over"))
    monkeypatch.setattr("xslc_runtime.host.threads.has_small_stack", lambda: False)
    sources = b"<a/>", etree.XML("<a/>").getroottree()
    results = in_worker(lambda: [(str(sheet.transform(each)), expression(each)) for each in sources])
    assert results == [("1", [1])] * 2


@pytest.mark.parametrize(
    "body",
    [
        "{f:down(5000)}",
        "<xsl:try>{f:down(5000)}<xsl:catch>caught</xsl:catch></xsl:try>",
        "<xsl:try><xsl:evaluate xpath=\"string-join((1 to 2500) ! '2', '+')\"/><xsl:catch/></xsl:try>",
    ],
)
@pytest.mark.parametrize("reports", [False, True])
def test_a_small_run_that_goes_deep_has_each_effect_once(body, reports):
    sheet, heard = compiled(f"<xsl:message>before</xsl:message>{body}", DOWN), []
    result = in_worker(lambda: sheet.transform(b"<a/>", on_message=heard.append if reports else None))
    assert (str(result), result.messages, heard) == ("5000", ["before"], ["before"] * reports)


@pytest.mark.parametrize("call", [in_worker, lambda work: work()], ids=["worker", "main"])
def test_the_branches_of_a_fork_have_room_and_call_the_host_in_its_thread(call):
    sheet = compiled(forked("{count(r/a)},", "{sum(r/a), f:down(20000), Q{urn:h}host()}"), STREAMS + DOWN)
    request = ContextVar("request")

    def work():
        request.set("mine")
        thread = threading.current_thread()
        host = {"{urn:h}host": lambda: request.get() * (threading.current_thread() is thread)}
        return str(sheet.transform(ROWS, functions=host))

    assert call(work) == "100000,100000 20000 mine"


def test_a_time_out_stops_the_branch_of_a_fork():
    spin = "{some $n in 1 to 1000000000000 satisfies $n * $n = $k}"
    sheet = compiled(forked("{count(r/a)}", "{sum(r/a)}" + spin), STREAMS + '<xsl:param name="k"/>')
    with pytest.raises(xslc.DynamicError, match="XSLC0004"):
        sheet.transform(ROWS, {"k": 2}, timeout=1)
    running = {frame.f_code.co_filename for frame in sys._current_frames().values()}
    assert not any(name.startswith("<xslc") for name in running)


def test_a_time_out_under_asyncio_stops_its_own_run_alone():
    spinning, matching = compiled(SPIN, ENDLESS), xslc.XPath("matches($text, $pattern)")

    async def in_the_loop():
        await asyncio.sleep(0)
        return spinning.transform(b"<a/>", timeout=0.1)

    async def main():
        return await asyncio.gather(
            asyncio.to_thread(spinning.transform, b"<a/>", timeout=0.05),
            asyncio.to_thread(matching, None, ENDLESS_MATCH, timeout=0.05),
            in_the_loop(),
            asyncio.sleep(0.7, "other"),
            return_exceptions=True,
        )

    assert [getattr(each, "code", each) for each in asyncio.run(main())] == [*["XSLC0004"] * 3, "other"]


def test_a_time_out_under_gevent_stops_its_own_run_alone():
    pytest.importorskip("gevent")
    script = """
from gevent import monkey, spawn
monkey.patch_all()
import time
waiting, spinning = compiled("{f:wait()}"), compiled(SPIN, ENDLESS)
def run(sheet, wait, timeout):
    try:
        return str(sheet.transform(b"<a/>", functions={"{urn:f}wait": lambda: time.sleep(wait) or "done"},
                                   timeout=timeout))
    except xslc.XSLTError as error:
        return error.code
runs = (waiting, 60, 0.1), (waiting, 0.8, 60), (spinning, 0, 0.3)
print(*[each.get() for each in [spawn(run, *arguments) for arguments in runs]])
"""
    assert script_output(script) == ["XSLC0004 done XSLC0004"]


@on_linux
@pytest.mark.parametrize("moment", ["import", "cached property"])
def test_a_fork_while_another_thread_holds_a_lock(moment):
    script = f"""
import os, signal, threading, time, warnings
from xslc_runtime.library.regex import compiled as regex
warnings.simplefilter("ignore")
parent, ready, translate = os.getpid(), threading.Event(), regex._translate
def linger():
    if os.getpid() == parent and not ready.is_set():
        ready.set()
        time.sleep(0.3)
expression = xslc.XPath("matches('ab', $p), format-date(xs:date('2000-01-02'), '[D]' || $q)")
work = lambda: expression(None, {{"p": "a+b", "q": ""}})
if {moment!r} == "import":
    sys.addaudithook(lambda event, given: event == "exec" and given[0].co_name == "<module>" and linger())
else:
    regex._translate = lambda *given: linger() or translate(*given)
threading.Thread(target=work).start()
assert ready.wait(60)
if not os.fork():
    signal.alarm(60)
    print(work(), flush=True)
    os._exit(0)
os.wait()
"""
    assert script_output(script) == ["[True, '2']"]


@on_linux
def test_a_fork_while_another_thread_is_within_libxml2():
    script = f"""
import os, signal, threading, time, warnings
warnings.simplefilter("ignore")
sheet, rows = compiled("{{sum(r/a)}}", {STREAMS!r}), b"<r>" + b"<a>1</a>" * 40_000 + b"</r>"
def in_search():
    return any(frame.f_code.co_name == "_in_siblings" for frame in sys._current_frames().values())
def work():
    while len(statuses) < 6:
        sheet.transform(rows)
statuses = []
threading.Thread(target=work).start()
while len(statuses) < 6:
    while not in_search():
        time.sleep(0.0005)
    if not os.fork():
        signal.alarm(20)
        os._exit(str(sheet.transform(rows)) != "40000")
    statuses.append(os.wait()[1])
print(*statuses)
"""
    assert script_output(script) == ["0 0 0 0 0 0"]


@on_linux
def test_a_time_out_leaves_an_alarm_handler_that_c_code_installed():
    script = """
import faulthandler, os, signal
faulthandler.register(signal.SIGALRM, file=open(os.devnull, "w"))
try:
    compiled(SPIN, ENDLESS).transform(b"<a/>", timeout=0.05)
except xslc.XSLTError as error:
    signal.raise_signal(signal.SIGALRM)
    print(error.code)
"""
    assert script_output(script) == ["XSLC0004"]


def test_a_callback_sees_the_hosts_settings_and_may_change_them():
    script = f"""
import gc
def host():
    print(sys.getrecursionlimit(), gc.get_threshold()[0])
    sys.setrecursionlimit(1234), gc.set_threshold(567)
sys.setrecursionlimit(1100), gc.set_threshold(800)
print(compiled("{{Q{{urn:h}}host(), f:down(9000)}}", {DOWN!r})
      .transform(b"<a/>", functions={{"{{urn:h}}host": host}}))
host()
"""
    assert script_output(script) == ["1100 800", "9000", "1234 567"]
