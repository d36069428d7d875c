"""Stylesheet.transform_many, on each kind of executor."""

import io
import itertools
import multiprocessing
import pickle
import runpy
import tempfile
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

import xslc
from tests.batches.support import DOUBLING, FUNCTIONS, Arrival, number
from xslc.cli.main import main
from xslc_runtime.interface.batch import work


@pytest.fixture(scope="module")
def sheet():
    return xslc.compile(DOUBLING.encode())


def processes():
    return ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))


@pytest.fixture(scope="module", params=["here", "threads", "processes"])
def executor(request):
    if request.param == "here":
        yield None
    else:
        with ThreadPoolExecutor(2) if request.param == "threads" else processes() as pool:
            yield pool


class Remote(Executor):
    """Stands for one worker that shares no file with its caller. The tasks of chosen turns are lost."""

    _max_workers = 1

    def __init__(self, lost=()):
        self.lost = lost
        self.sent = []

    def submit(self, function, key, supply, orders):
        future = Future()
        if len(self.sent) in self.lost:
            work.forget(key)
            future.set_exception(ConnectionError("the worker is gone"))
        else:
            answer = function(key, supply if isinstance(supply, bytes) else "/no/such/file", orders)
            future.set_result(pickle.loads(pickle.dumps(answer)))
        self.sent.append((supply, orders))
        return future


def shown(outcomes):
    return [outcome.error.code if outcome.error else str(outcome.result) for outcome in outcomes]


def test_each_source_gets_a_result_or_an_error_in_order(sheet, executor, tmp_path):
    sources = [
        number(1),
        b"<n>",
        number("x"),
        tmp_path / "absent.xml",
        "<n>1</n>",
        7,
        *map(number, range(99)),
    ]
    outcomes = [*sheet.transform_many(sources, {"unit": "m"}, executor=executor)]
    errors = ["FODC0002", "FORG0001", "FODC0002", "XSLC0002", "XSLC0002"]
    assert shown(outcomes) == ["2m", *errors, *(f"{2 * n}m" for n in range(99))]
    assert all(outcome.source is source for outcome, source in zip(outcomes, sources, strict=True))
    assert all((outcome.result is None) != (outcome.error is None) for outcome in outcomes)
    assert outcomes[2].error.line == 6


def test_every_form_of_source_travels(sheet, executor, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "é.xml").write_text("<uri/>")
    uri = (tmp_path / "é.xml").as_uri()
    with open("é.xml", "rb") as file:
        sources = [
            "é.xml",
            xslc.Source("é.xml"),
            file,
            etree.parse(str(tmp_path / "é.xml")),
            io.StringIO('<?xml version="1.0" encoding="latin1"?><a>é</a>'),
            etree.fromstring("<a>x<n>2</n>y</a>")[0],
            ElementTree.fromstring("<n>3</n>"),
            xslc.Source(io.BytesIO(b"<p>4<br>5"), format="html"),
        ]
        results = shown(sheet.transform_many(sources, executor=executor))
    assert results == [f"{uri}|{uri}", f"{uri}|{uri}", f"|{uri}", f"|{uri}", "é", "4", "6", "45"]


@pytest.mark.parametrize("value", [xslc.XPath("/n || '!'"), etree.fromstring("<a>0<b>1!</b></a>")[0]])
def test_parameters_travel(sheet, executor, value):
    assert shown(sheet.transform_many([number(1)], {"unit": value}, executor=executor)) == ["21!"]


def test_messages_and_secondary_results_come_back(sheet, executor):
    heard = []
    sources = [b"<say>one<n>x</n></say>", b"<say>two<part href='p.txt'/></say>"]
    first, second = sheet.transform_many(sources, executor=executor, on_message=lambda m: heard.append(m))
    assert (first.error.code, first.messages, heard) == ("FORG0001", ["onex"], ["onex", "two"])
    assert [*second.result.documents] == ["p.txt"]


@pytest.mark.parametrize(("in_flight", "bound"), [(None, 96), (1, 1), (7, 7)])
def test_an_endless_supply_is_taken_a_little_at_a_time(sheet, executor, in_flight, bound):
    taken = []
    sources = (taken.append(n) or number(n) for n in itertools.count())
    outcomes = sheet.transform_many(sources, executor=executor, in_flight=in_flight)
    for done, outcome in enumerate(itertools.islice(outcomes, 300)):
        assert str(outcome.result) == str(2 * done)
        assert len(taken) - done <= bound
    outcomes.close()


def test_sources_taken_before_the_supply_fails_are_not_lost(sheet, executor):
    seen = []
    with pytest.raises(ZeroDivisionError):
        for outcome in sheet.transform_many((number(6 // n) for n in (1, 2, 0)), executor=executor):
            seen.append(outcome)
    assert shown(seen) == ["12", "6"]


def test_the_job_reaches_each_process_once_and_leaves_no_file(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (tmp_path / "a.xsl").write_text(DOUBLING)
    sheet = xslc.compile(tmp_path / "a.xsl")
    (tmp_path / "a.xsl").unlink()
    with processes() as pool:
        options = {"executor": pool, "functions": FUNCTIONS, "resolver": Arrival(tmp_path / "log")}
        workers = set(shown(sheet.transform_many([b"<call>pid</call>"] * 200, **options)))
    assert sorted((tmp_path / "log").read_text().split()) == sorted(workers)
    assert not [*tmp_path.glob("xslc-job-*")]


def test_a_remote_worker_asks_for_the_job_and_gets_sources_in_chunks(sheet):
    remote = Remote()
    outcomes = sheet.transform_many(map(number, range(500)), {"unit": "r"}, executor=remote)
    assert shown(outcomes) == [f"{2 * n}r" for n in range(500)]
    assert 1 <= sum(isinstance(supply, bytes) for supply, _ in remote.sent) <= 3
    assert max(len(orders) for _, orders in remote.sent) > 1


@settings(max_examples=40)
@given(st.integers(0, 60), st.sets(st.integers(0, 30), max_size=8), st.none() | st.integers(1, 20))
def test_whatever_tasks_are_lost_each_source_is_accounted_for_once(sheet, count, lost, in_flight):
    outcomes = sheet.transform_many(map(number, range(count)), executor=Remote(lost), in_flight=in_flight)
    results = shown(outcomes)
    assert len(results) == count
    assert all(result in (str(2 * n), "XSLC0003") for n, result in enumerate(results))
    # One loss is made good; it takes another to fail a source.
    assert results.count("XSLC0003") <= max(len(lost) - 1, 0)


def test_a_pool_that_breaks_still_accounts_for_every_source(sheet):
    sources = [b"<call>die</call>", *map(number, range(50))]
    with processes() as pool:
        outcomes = [*sheet.transform_many(sources, executor=pool, functions=FUNCTIONS)]
    assert [outcome.source for outcome in outcomes] == sources
    assert "BrokenProcessPool" in outcomes[0].error.message
    assert all(result in (str(2 * n), "XSLC0003") for n, result in enumerate(shown(outcomes[1:])))


def test_threads_need_no_pickling(sheet):
    functions = {"{urn:t}call": lambda word: word.upper()}
    with ThreadPoolExecutor(1) as pool:
        assert shown(sheet.transform_many([b"<call>a</call>"], executor=pool, functions=functions)) == ["A"]
    with pytest.raises(xslc.XSLTError, match="cannot be sent to another process"):
        sheet.transform_many([], executor=Remote(), functions=functions)


def test_bad_arguments_are_refused_at_the_call(sheet):
    for sources, options in (("a.xml", {}), ([], {"in_flight": 0}), ([], {"executor": 4})):
        with pytest.raises(xslc.XSLTError, match="XSLC0002"):
            sheet.transform_many(sources, **options)
    with pytest.raises(TypeError, match="initial_mod"):
        sheet.transform_many([], initial_mod="m")


def test_a_precompiled_module_has_it_too(executor, tmp_path):
    (tmp_path / "a.xsl").write_text(DOUBLING)
    assert main(["compile", str(tmp_path / "a.xsl"), "-o", str(tmp_path / "a.py")]) == 0
    (tmp_path / "a.xsl").unlink()
    transform_many = runpy.run_path(str(tmp_path / "a.py"))["transform_many"]
    assert shown(transform_many([number(4)], executor=executor)) == ["8"]
