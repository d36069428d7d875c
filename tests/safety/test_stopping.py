"""Time-outs and Ctrl-C, and what a run that is stopped or cannot write leaves behind."""

import io
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import xslc
from tests.safety.support import ENDLESS, SPIN, compiled, on_linux, python, saved, script_output
from xslc_runtime.host.settings import settings

TWO_RESULTS = '<xsl:result-document href="second.txt">new</xsl:result-document>new'


@pytest.fixture(params=["main thread", "worker thread"])
def call(request):
    with ThreadPoolExecutor(1) as pool:
        yield lambda work: work() if request.param == "main thread" else pool.submit(work).result()


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize(
    "body",
    [
        SPIN,
        f"<xsl:try>{SPIN}<xsl:catch>caught</xsl:catch></xsl:try>",
        "{some $n in 1 to 1000000000000 satisfies f:swallow() = $n}",
    ],
    ids=["tail calls", "xsl:try", "Python function"],
)
def test_a_time_out_stops_an_endless_run(call, body):
    def swallow():
        try:
            time.sleep(0.01)
        except Exception:
            return 1
        return 0

    sheet = compiled(body, ENDLESS)
    with pytest.raises(xslc.DynamicError, match="XSLC0004.* 0.05 s"):
        call(lambda: sheet.transform(b"<a/>", functions={"{urn:f}swallow": swallow}, timeout=0.05))
    assert not settings.limits


def test_the_error_says_where_the_run_was(tmp_path):
    sheet = xslc.compile(saved(tmp_path / "a.xsl", SPIN, ENDLESS), cache=False)
    with pytest.raises(xslc.DynamicError, match=r"a\.xsl:\d: XSLC0004: .* in the template .?spin"):
        sheet.transform(b"<a/>", timeout=0.5)


def test_every_way_to_run_takes_a_time_out(tmp_path):
    function = f'<xsl:function name="f:spin" visibility="public">{SPIN}</xsl:function>'
    sheet = compiled(SPIN, ENDLESS + function)
    for way, *arguments in [
        (sheet.transform_to_tree, b"<a/>"),
        (sheet.transform_to_items, b"<a/>"),
        (sheet.transform_to_file, b"<a/>", tmp_path / "out.xml"),
        (sheet.call_function, "{urn:f}spin"),
        (xslc.XPath("some $n in 1 to 1000000000000 satisfies string($n) = 'x'"),),
    ]:
        with pytest.raises(xslc.DynamicError, match="XSLC0004"):
            way(*arguments, timeout=0.02)
    assert contents(tmp_path) == {}


def test_a_time_out_that_comes_as_the_run_ends_never_strays(call):
    expression = xslc.XPath("count((1 to $n)[string(.) = '7'])")

    def race():
        outcomes = set()
        for n in range(7, 40_000, 400):
            try:
                outcomes.update(expression(None, {"n": n}, timeout=0.001))
            except xslc.DynamicError as error:
                outcomes.add(error.code)
        time.sleep(0.02)
        return outcomes, expression(None, {"n": 7}, timeout=60)

    outcomes, last = call(race)
    # Which of the two wins each race is up to the machine.
    assert outcomes <= {1, "XSLC0004"} and last == [1]
    assert not settings.limits


def test_the_outer_of_two_time_outs(call):
    inner, outer = compiled(SPIN, ENDLESS), compiled("{f:inner()}")
    functions = {"{urn:f}inner": lambda: inner.transform(b"<a/>", timeout=60)}
    with pytest.raises(xslc.DynamicError, match="0.1 s"):
        call(lambda: outer.transform(b"<a/>", functions=functions, timeout=0.1))


@on_linux
def test_a_regular_expression_is_stopped_and_the_hosts_alarm_is_left_alone():
    script = """
import signal
def stopped(work):
    try:
        work()
    except xslc.XSLTError as error:
        print(error.code, signal.getsignal(signal.SIGALRM), signal.alarm(0) > 0)
stopped(lambda: xslc.XPath("matches($text, $pattern)")(None, ENDLESS_MATCH, timeout=0.2))
signal.signal(signal.SIGALRM, print)
signal.alarm(1000)
stopped(lambda: compiled(SPIN, ENDLESS).transform(b"<a/>", timeout=0.05))
"""
    assert script_output(script) == ["XSLC0004 0 False", "XSLC0004 <built-in function print> True"]


def test_16_threads_are_each_stopped_at_their_own_time():
    sheet = compiled(f'<xsl:if test="endless">{SPIN}</xsl:if>done', ENDLESS)

    def outcome(n):
        try:
            return str(
                sheet.transform(b"<endless/>" if n % 2 else b"<a/>", timeout=n / 100 if n % 2 else 600)
            )
        except xslc.DynamicError as error:
            return error.code

    with ThreadPoolExecutor(16) as pool:
        assert list(pool.map(outcome, range(32))) == ["done", "XSLC0004"] * 16


@pytest.mark.parametrize("timeout", [0, -1, "5", float("nan"), True])
def test_what_is_no_time_out(timeout):
    with pytest.raises(xslc.XSLTError, match="XSLC0002"):
        xslc.XPath("1")(timeout=timeout)


@pytest.fixture
def out(tmp_path):
    """A folder of earlier results, beside a source."""
    (tmp_path / "in.xml").write_text("<a/>")
    (tmp_path / "out").mkdir()
    for name in ("first.txt", "second.txt"):
        (tmp_path / "out" / name).write_text("old")
    yield tmp_path / "out"
    assert contents(tmp_path / "out") == {"first.txt": "old", "second.txt": "old"}


def command(out, body):
    stylesheet = saved(out.parent / "a.xsl", body, ENDLESS)
    return ["-m", "xslc", "run", "--no-cache", str(stylesheet), str(out.parent / "in.xml")]


def test_a_time_out_on_the_command_line(out):
    done = python(*command(out, TWO_RESULTS + SPIN), "-o", out / "first.txt", "--timeout", "0.2")
    assert done.returncode == 1
    assert "XSLC0004" in done.stderr and "Traceback" not in done.stderr


@on_linux
def test_ctrl_c(out):
    words = command(out, f"{TWO_RESULTS}<xsl:message>begun</xsl:message>{SPIN}")
    with subprocess.Popen(
        [sys.executable, *words, "-o", out / "first.txt"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert process.stderr.readline() == "begun\n"
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
            assert process.stderr.read() == "xslc: interrupted\n"
        finally:
            process.kill()


@on_linux
@pytest.mark.parametrize("to_file", [True, False])
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_disk_that_fills_up(out, to_file, unbuffered):
    import resource

    body = TWO_RESULTS * to_file + "{1 to 5000}"
    with open(out.parent / "redirected", "wb") as redirected:
        done = python(
            *command(out, body),
            *(["-o", out / "first.txt"] if to_file else []),
            stdout=redirected,
            env={**os.environ, "PYTHONUNBUFFERED": unbuffered, "PYTHONDONTWRITEBYTECODE": "1"},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
        )
    assert done.returncode == 1
    assert done.stderr.count("\n") == 1 and "File too large" in done.stderr


@on_linux
def test_a_closed_pipe(out):
    reading, writing = os.pipe()
    os.close(reading)
    done = python(*command(out, "text"), stdout=writing)
    os.close(writing)
    assert (done.returncode, done.stderr) == (141, "xslc: cannot write the output: Broken pipe\n")


@pytest.mark.parametrize("failure", [KeyboardInterrupt, PermissionError])
def test_files_that_are_already_replaced_are_put_back(out, monkeypatch, failure):
    replace = os.replace

    def fail_on_first(temporary, path):
        if path.endswith("first.txt"):
            monkeypatch.undo()
            raise failure
        replace(temporary, path)

    sheet = compiled('<xsl:result-document href="third.txt">new</xsl:result-document>' + TWO_RESULTS)
    result = sheet.transform(b"<a/>")
    monkeypatch.setattr(os, "replace", fail_on_first)
    with pytest.raises((KeyboardInterrupt, xslc.XSLTError)):
        result.write(out / "first.txt")


def test_a_file_that_takes_a_little_at_a_time():
    class Narrow(io.RawIOBase):
        taken = b""

        def write(self, content):
            self.taken += content[:2]
            return len(content[:2])

    file = Narrow()
    compiled("whole").transform(b"<a/>").write(file)
    assert file.taken == b"whole"
