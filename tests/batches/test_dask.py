"""Batches on a real Dask scheduler and two worker processes, all on loopback."""

import gzip
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

import xslc
from tests.batches.support import DOUBLING, FUNCTIONS, Arrival, jobs_held, number
from tests.schematron.support import ORDERS, PRICES
from xslc.cli.main import main

distributed = pytest.importorskip("distributed")

PATIENCE = 180
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
WORKER = ["--no-nanny", "--nthreads", "1", "--memory-limit", "0", "--death-timeout", str(PATIENCE)]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A client, the worker processes and the scheduler's."""
    folder = tmp_path_factory.mktemp("cluster")
    contact = folder / "scheduler.json"
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}

    def start(role, *options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", "--scheduler-file", contact]
        return subprocess.Popen([*command, *LOOPBACK, *options], cwd=folder, env=environment)

    started = [start("scheduler", "--port", "0"), start("worker", *WORKER), start("worker", *WORKER)]
    try:
        deadline = time.monotonic() + PATIENCE
        while not contact.exists():
            assert started[0].poll() is None and time.monotonic() < deadline, "the scheduler did not start"
            time.sleep(0.05)
        with distributed.Client(
            scheduler_file=str(contact), timeout=PATIENCE, set_as_default=False
        ) as client:
            client.wait_for_workers(2, timeout=PATIENCE)
            yield client, started[1:], started[0]
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_the_command_runs_on_the_cluster(cluster, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("a.xsl").write_text(DOUBLING)
    Path("in/x").mkdir(parents=True)
    for name, text in {"a": "<n>1</n>", "bad": "<n>", "x/b": "<r>r<part href='p.txt'>p</part></r>"}.items():
        Path(f"in/{name}.xml").write_text(text)
    assert main(["run", "a.xsl", "in", "--out-dir", "out", "--scheduler", cluster[0].scheduler.address]) == 1
    written = {path.as_posix(): path.read_text() for path in Path("out").rglob("*.txt")}
    assert written == {"out/a.txt": "2", "out/x/b.txt": "r", "out/x/p.txt": "p"}
    assert "2 of 3 transformed, 1 failed:\n  in/bad.xml\n" in capsys.readouterr().err


def test_documents_are_validated_on_the_cluster(cluster):
    sources = [text.encode() for text in ORDERS.values()]
    outcomes = xslc.Schematron(PRICES.encode()).validate_many(sources, executor=cluster[0])
    results = [each.error.code if each.error else each.result.is_valid for each in outcomes]
    assert results == [False, "FODC0002", True, "FORG0001"]


def test_workers_need_no_files_and_get_the_module_once(cluster, tmp_path):
    client, workers, _ = cluster
    (tmp_path / "a.xsl").write_text(DOUBLING)
    sheet = xslc.compile(tmp_path / "a.xsl")
    (tmp_path / "a.xsl").unlink()

    def vanishing():
        for n in range(60):
            (path := tmp_path / f"{n}.xml").write_text("<uri/>" if n == 0 else "<call>pid</call>")
            yield path
            path.unlink()

    options = {"functions": FUNCTIONS, "resolver": Arrival(tmp_path / "log")}
    outcomes = sheet.transform_many(vanishing(), executor=client.get_executor(), **options)
    first, *pids = (str(outcome.result) for outcome in outcomes)
    assert first.split("|") == [(tmp_path / "0.xml").as_uri()] * 2
    arrivals = (tmp_path / "log").read_text().split()
    assert set(pids) <= set(arrivals) <= {str(worker.pid) for worker in workers}
    assert len(pids) == 59 and len(arrivals) == len(set(arrivals))
    assert [*client.run(jobs_held).values()] == [0, 0]


def test_a_streamed_source_is_carried_too(cluster, tmp_path):
    mode = '<xsl:mode streamable="yes"/><xsl:template match="n"><xsl:value-of select="."/></xsl:template>'
    sheet = xslc.compile((DOUBLING.partition("<xsl:param")[0] + mode + "</xsl:stylesheet>").encode())

    def vanishing():
        (path := tmp_path / "a.xml.gz").write_bytes(gzip.compress(number(7)))
        yield path
        path.unlink()

    assert [str(each.result) for each in sheet.transform_many(vanishing(), executor=cluster[0])] == ["7"]


# These come last, since each takes a part of the cluster away.
def test_a_worker_killed_midway_loses_nothing(cluster, tmp_path):
    client, workers, _ = cluster
    sources = [*map(number, range(200))]
    sources[100] = f"<call>die unless {tmp_path / 'died'}</call>".encode()
    outcomes = [
        *xslc.compile(DOUBLING.encode()).transform_many(sources, executor=client, functions=FUNCTIONS)
    ]
    assert [outcome.source for outcome in outcomes] == sources
    assert [str(outcome.result) for outcome in outcomes] == [
        "alive" if n == 100 else str(2 * n) for n in range(200)
    ]
    assert len(client.nthreads()) == 1
    assert (tmp_path / "died").read_text() in [str(worker.pid) for worker in workers]


def test_a_scheduler_killed_midway_ends_the_batch_with_errors(cluster):
    address = cluster[0].scheduler.address
    sheet = xslc.compile(DOUBLING.encode())
    results = []
    with distributed.Client(address, timeout=PATIENCE, set_as_default=False) as client:
        for outcome in sheet.transform_many(map(number, range(300)), executor=client):
            results.append(outcome.error.code if outcome.error else str(outcome.result))
            if len(results) == 5:
                cluster[2].kill()
    assert len(results) == 300 and results[-1] == "XSLC0003"
    assert all(result in (str(2 * n), "XSLC0003") for n, result in enumerate(results))
