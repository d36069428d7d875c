"""`xslc run --out-dir`."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

import xslc
from tests.batches.support import DOUBLING, FUNCTIONS, number
from xslc.cli.batch_pool import PoolChannel
from xslc.cli.main import main
from xslc_runtime.interface.batch.scheduling import run_through
from xslc_runtime.interface.batch.work import Job, WorkItem

posix = pytest.mark.skipif(os.name != "posix", reason="uses named pipes, signals or links")


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.xsl").write_text(DOUBLING)


def put(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(f"<n>{text}</n>" if isinstance(text, int) else text)


def tree(folder="out"):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def run(words):
    return main(["run", "a.xsl", *words.split()])


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_tree_is_mirrored_past_bad_files(jobs, capsys):
    put({"in/a.xml": 1, "in/bad.xml": "<n>", "in/x/y/B.XML": 2, "in/x/nan.xml": "<say>hm<n>q</n></say>"})
    put({"in/notes.md": "", "in/.hidden.xml": "", "in/.git/c.xml": "", "out/bad.txt": "old"})
    assert run(f"in in/a.xml in/gone.xml --out-dir out -p unit=m -j {jobs}") == 1
    assert tree() == {"a.txt": "2m", "x/y/B.txt": "4m", "bad.txt": "old"}
    printed = capsys.readouterr()
    lines = printed.err.splitlines()
    assert lines[:2] == ["in/x/nan.xml: hmq", "xslc: 2 of 5 transformed, 3 failed:"]
    assert [line[2:] for line in lines if line.startswith("  in")] == [
        "in/bad.xml",
        "in/x/nan.xml",
        "in/gone.xml",
    ]
    assert "in/bad.xml:1: FODC0002" in printed.err and "a.xsl:6: FORG0001" in printed.err
    assert not printed.out


@pytest.mark.parametrize("words", ["p q --out-dir out", "p/a.xml q/a.xml --out-dir out", "p/a.xml q -o out/"])
def test_sources_of_one_name_keep_their_folders(words, capsys):
    put({"p/a.xml": 1, "q/a.xml": 2})
    assert run(words) == 0
    assert tree() == {"p/a.txt": "2", "q/a.txt": "4"}
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("jobs", [1, 2])
def test_no_result_replaces_another(jobs, capsys):
    put(
        {
            "in/a.one": 1,
            "in/a.two": 2,
            "in/b.one": "<r>b<part href='shared.txt'>from b</part></r>",
            "in/c.one": "<r>c<part href='own.txt'/><part href='shared.txt'>from c</part></r>",
            "in/d.one": "<part href='a.txt'>from d</part>",
            "in/e.one": "<part href='f.txt'>from e</part>",
            "in/f.one": 3,
        }
    )
    for _ in range(2):
        assert run(f"in --out-dir out --include *.one --include *.two -j {jobs}") == 1
        assert tree() == {"a.txt": "2", "b.txt": "b", "shared.txt": "from b", "f.txt": "from e"}
        printed = capsys.readouterr().err
        assert printed.count("XTDE1490") == 4 and "a result of in/b.one" in printed


@posix
def test_a_link_does_not_hide_a_clash():
    put({"in/p/a.xml": 1, "in/q/a.xml": 2, "out/p/a.txt": ""})
    os.symlink("p", "out/q")
    assert run("in --out-dir out") == 1
    assert Path("out/p/a.txt").read_text() == "2"


def test_no_result_replaces_an_input(capsys):
    sources = {"in/a.xml": "<part href='z.xml'>lost</part>", "in/z.xml": "<n>1</n>"}
    put(sources)
    assert run("in --out-dir in --suffix .xml") == 1
    assert tree(".") == {"a.xsl": DOUBLING, **sources}
    assert capsys.readouterr().err.count("would replace the input") == 2


def test_an_output_folder_inside_the_input_folder_is_not_read():
    put({"in/a.xml": 1})
    for _ in range(2):
        assert run("in --out-dir in/out --suffix .xml") == 0
        assert tree("in/out") == {"a.xml": "2"}


def test_the_suffix_follows_the_method_that_was_used():
    copying = '<xsl:template match="/"><xsl:copy-of select="."/></xsl:template></xsl:stylesheet>'
    put({"a.xsl": DOUBLING.partition("<xsl:output")[0] + copying, "in/a.xml": "<html/>", "in/b.xml": 1})
    assert run("in --out-dir out") == 0
    assert sorted(tree()) == ["a.html", "b.xml"]


def test_a_file_that_cannot_be_written_fails_alone(capsys):
    put({"in/a.xml": 1, "in/b.xml": 2, "out/a.txt/kept": ""})
    assert run("in --out-dir out") == 1
    assert tree() == {"a.txt/kept": "", "b.txt": "4"}
    assert "cannot write" in capsys.readouterr().err


def test_the_sandbox_holds_in_workers():
    put({"in/a.xml": "<part href='../escaped.txt'/>", "in/b.xml": 1})
    assert run("in --out-dir out --sandbox -j 2") == 1
    assert tree() == {"b.txt": "2"} and not Path("escaped.txt").exists()


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("in", "need --out-dir"),
        ("in/a.xml -j 2", "need --out-dir"),
        ("in --out-dir out -o x", "not both"),
        ("--out-dir out", "files or folders"),
        ("- --out-dir out", "files or folders"),
        ("in --out-dir out -j -1", "number of processes"),
        ("in --out-dir a.xsl", "not a folder"),
        ("in --out-dir out --json", "matches *.json"),
    ],
)
def test_a_batch_that_cannot_work_is_refused(words, complaint, capsys):
    put({"in/a.xml": 1})
    with pytest.raises(SystemExit):
        run(words)
    assert complaint in capsys.readouterr().err


def test_a_missing_extra_is_named(monkeypatch, capsys):
    put({"in/a.xml": 1})
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert run("in --out-dir out --scheduler unused") == 1
    assert "xslc[dask]" in capsys.readouterr().err


def test_a_terminal_gets_a_progress_bar(monkeypatch, capsys):
    put({"in/a.xml": 1, "in/b.xml": "<"})
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert run("in --out-dir out") == 1
    assert "2/2" in capsys.readouterr().err


@contextmanager
def stuck_batch():
    """A batch of 40 files, and its workers, one of which is reading the named pipe in/20.xml."""
    psutil = pytest.importorskip("psutil")
    put({f"in/{n:02}.xml": n for n in range(40) if n != 20})
    os.mkfifo("in/20.xml")
    command = [sys.executable, "-m", "xslc", "run", "a.xsl", "in", "--out-dir", "out", "-j", "2"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as batch:
        try:
            with open("in/20.xml", "w"):
                yield batch, psutil.Process(batch.pid).children()
        finally:
            batch.kill()


@posix
def test_workers_that_die_are_replaced_and_their_work_is_done_again():
    with stuck_batch() as (batch, workers):
        os.remove("in/20.xml")
        put({"in/20.xml": 20})
        # The batch is held, so that no second try can start on a worker that is about to be killed.
        batch.send_signal(signal.SIGSTOP)
        os.waitpid(batch.pid, os.WUNTRACED)
        for worker in workers:
            worker.kill()
            while worker.is_running() and worker.status() != "zombie":
                time.sleep(0.01)
        batch.send_signal(signal.SIGCONT)
        assert (batch.communicate(timeout=120)[1], batch.returncode) == ("", 0)
    assert tree() == {f"{n:02}.txt": str(2 * n) for n in range(40)}


@posix
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_batch_that_is_stopped_leaves_no_worker_and_no_part_of_a_file(stop):
    with stuck_batch() as (batch, _):
        os.killpg(batch.pid, stop)
        # The workers share this pipe, so it closes only when they too have ended.
        printed = batch.communicate(timeout=120)[1]
    if stop == signal.SIGINT:
        assert batch.returncode == 130 and "not done" in printed and "Traceback" not in printed
        assert all(text == str(2 * int(name[:2])) for name, text in tree().items())
    assert "20.txt" not in tree()


@posix
def test_a_source_that_kills_every_worker_fails_alone():
    sheet = xslc.compile("a.xsl")
    sources = [*map(number, range(30)), b"<call>die</call>", *map(number, range(30))]
    channel = PoolChannel(Job(sheet, None, {"functions": FUNCTIONS}), 2)
    outcomes = [*run_through(channel, map(WorkItem, sources))]
    assert "died of signal 9" in outcomes.pop(30).error.message
    assert [str(outcome.result) for outcome in outcomes] == [str(2 * n) for n in range(30)] * 2
