import dataclasses
import datetime
import errno
import io
import os
import random
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import platformdirs
import pytest
from lxml import etree

import xslc
from tests.precompiling.support import LAYERED, edit_unnoticeably, lay_out, part, python, sheet, variable
from xslc.build import cache, entries, store
from xslc.options import Options
from xslc_runtime.input.stylesheet_reader import StylesheetReader

posix = pytest.mark.skipif(os.name != "posix", reason="it needs permission bits")


def run(stylesheet="main.xsl", **keywords):
    """As a new process would, with only the disk to go on."""
    cache._memory.clear()
    return str(xslc.compile(stylesheet, **keywords).transform())


def stored(here):
    return sorted((here.parent / "cache").iterdir())


def when(test):
    return sheet(f'<xsl:text use-when="{test}">yes</xsl:text>')


def test_memory_and_disk_each_spare_the_compiler(here, compilations, command):
    lay_out(here, LAYERED)
    assert run() == run() == "one"
    assert "entries: 1" in command("cache", "info")
    (here.parent / "cache/notes.txt").write_text("not ours")
    command("cache", "clear")
    assert [path.name for path in stored(here)] == ["notes.txt"]
    assert str(xslc.compile("main.xsl").transform()) == "one"
    assert len(compilations) == 1
    assert run(cache=False) == "one"
    assert (len(compilations), len(stored(here))) == (2, 1)


def test_a_hit_loads_no_compiler(here):
    lay_out(here, LAYERED)
    script = """
import sys
from xslc.cli.main import main
main(["run", "main.xsl", "--static-param", "a=b"])
heavy = ("xslc.compiler", "xslc.ir", "xslc.xpath", "xslc.stylesheet", "xslc.codegen", "elementpath")
print("", any(name in sys.modules for name in heavy))
"""
    assert [python(script, here).stdout for _ in "12"] == ["one True\n", "one False\n"]


def test_an_edit_that_keeps_size_and_time_is_seen(here):
    lay_out(here, LAYERED)
    assert run() == "one"
    edit_unnoticeably(here / "lib/deep.xsl", "one", "two")
    assert str(xslc.compile("main.xsl").transform()) == "two"
    edit_unnoticeably(here / "lib/deep.xsl", "two", "six")
    assert run() == "six"


@pytest.mark.parametrize(
    ("main", "before", "after"),
    [
        ('<!DOCTYPE x [<!ENTITY e SYSTEM "other">]>' + sheet("&e;"), "not", "yes"),
        (when("doc('other')/b"), "<a/>", "<b/>"),
        (when("unparsed-text('other') = 'b'"), "a", "b"),
        (when("doc-available('other')"), None, "<a/>"),
        (when("count(uri-collection('.')) = 2"), None, "<a/>"),
    ],
)
def test_what_is_read_or_missed_at_compile_time_counts(here, main, before, after):
    lay_out(here, {"main.xsl": main} | ({"other": before} if before else {}))
    assert run() != "yes"
    lay_out(here, {"other": after})
    assert run() == "yes"


def test_the_environment_and_the_clock_are_never_kept(here, monkeypatch, compilations):
    lay_out(here, {"main.xsl": when("environment-variable('XSLC_TEST') = 'on'")})
    assert run(access=xslc.Access.trusted()) == ""
    monkeypatch.setenv("XSLC_TEST", "on")
    assert run(access=xslc.Access.trusted()) == "yes"
    assert run() == ""
    compilations.clear()
    lay_out(here, {"main.xsl": when("year-from-date(current-date()) > 2000")})
    assert (run(), run(), len(compilations)) == ("yes", "yes", 2)


def test_a_hit_obeys_the_access_rules_and_the_resolver(here):
    lay_out(here, {"xsl/main.xsl": when("doc-available('../other')"), "other": "<a/>", **LAYERED})
    assert run("xsl/main.xsl", access=xslc.Access(read=here)) == "yes"
    assert run("xsl/main.xsl") == ""
    assert run() == "one"
    assert (
        run(resolver=lambda uri: part(variable("word", "two")).encode() if "deep" in uri else None) == "two"
    )


def test_static_parameters_count_with_their_types(here, compilations):
    body = "{serialize($p, map{'method': 'adaptive'})} {$p instance of xs:integer}"
    declaration = '<xsl:param name="p" static="yes"/>'
    text = sheet(body, declaration).replace(
        " version", ' xmlns:xs="http://www.w3.org/2001/XMLSchema" version'
    )
    lay_out(here, {"main.xsl": text})
    values = [1, "1", 1.0, True, Decimal(1), [1, 1], "1, 1", {"a": 1}, {"a": "1"}, datetime.date(2020, 1, 1)]
    results = [[run(static_params={"p": value}) for value in values] for _ in "12"]
    assert results[0] == results[1]
    assert len(set(results[0])) == len(compilations) == len(values)


def test_a_node_as_static_parameter_passes_the_cache_by(here):
    lay_out(here, {"main.xsl": sheet("one", '<xsl:param name="p" static="yes"/>')})
    assert run(static_params={"p": etree.Element("a")}) == "one"
    assert not (here.parent / "cache").exists()


@pytest.mark.parametrize("field", dataclasses.fields(Options), ids=lambda field: field.name)
def test_every_option_is_in_the_key(field):
    other = {"static_params": {"p": [1]}, "packages": ["p.xsl"]}.get(field.name, "other")
    reader = StylesheetReader()
    both = Options(), Options(**{field.name: other})
    assert (
        len({entries.key_of(*entries.rereadable("a.xsl", options, reader), reader) for options in both}) == 2
    )


def test_the_code_of_xslc_is_in_the_key(here, monkeypatch):
    lay_out(here, {"stage/code.py": "one"})
    monkeypatch.setattr(entries, "_CODE_FOLDERS", [str(here)])
    before = entries.toolchain.__wrapped__()
    assert entries.toolchain.__wrapped__() == before
    lay_out(here, {"stage/code.py": "other"})
    assert entries.toolchain.__wrapped__() != before


@pytest.mark.parametrize(
    "form", [str.encode, io.StringIO, lambda text: io.BytesIO(text.encode()), etree.fromstring]
)
def test_a_stylesheet_with_no_file_is_known_by_its_content(here, compilations, form):
    assert [run(form(sheet(word))) for word in ("a", "b", "a")] == ["a", "b", "a"]
    assert len(compilations) == 2


def test_a_damaged_entry_is_a_miss(here, compilations):
    lay_out(here, LAYERED)
    run()
    [path] = stored(here)
    whole, chance = path.read_bytes(), random.Random(4)
    damaged = [b"", whole[:20], whole[:-1], whole + b"\0", whole.replace(b"one", b"two")]
    for at in chance.sample(range(len(whole)), 10):
        damaged.append(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :])
    for content in damaged:
        path.write_bytes(content)
        assert run() == "one"
    assert (run(), len(compilations)) == ("one", 1 + len(damaged))


def test_eight_processes_fill_one_entry(here):
    lay_out(here, LAYERED)
    with ThreadPoolExecutor(8) as pool:
        outputs = pool.map(lambda _: python(["-m", "xslc", "run", "main.xsl"], here).stdout, range(8))
        assert [*outputs] == ["one"] * 8
    assert len(stored(here)) == 1


def test_a_full_disk_or_an_impossible_folder_only_costs_time(here, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "full")

    lay_out(here, LAYERED)
    monkeypatch.setattr(os, "replace", full)
    assert (run(), stored(here)) == ("one", [])
    monkeypatch.setenv("XSLC_CACHE_DIR", str(here / "main.xsl/cache"))
    assert run() == "one"


@posix
@pytest.mark.parametrize("mode", [0o770, 0o1777])
def test_a_folder_that_others_can_write_is_not_used(here, compilations, command, mode):
    lay_out(here, LAYERED)
    run()
    (here.parent / "cache").chmod(mode)
    assert (run(), run(sheet("b").encode()), len(compilations), len(stored(here))) == ("one", "b", 3, 1)
    assert "not used" in command("cache", "info")


@posix
def test_an_entry_that_others_can_write_is_not_read(here, compilations):
    lay_out(here, LAYERED)
    run()
    stored(here)[0].chmod(0o666)
    assert (run(), run(), len(compilations)) == ("one", "one", 2)


def test_both_caches_are_bounded(here, monkeypatch, compilations):
    monkeypatch.setenv("XSLC_CACHE_MB", "0.01")
    monkeypatch.setattr(cache, "MOST_IN_MEMORY", 3)
    for number in range(20):
        xslc.compile(sheet(number).encode())
    assert len(cache._memory) == 3
    assert 0 < sum(path.stat().st_size for path in stored(here)) <= 0.01 * 2**20


@pytest.mark.skipif(sys.platform != "linux", reason="platformdirs is asked everywhere else")
@pytest.mark.parametrize("home", ["", "/somewhere"])
def test_the_default_folder_is_the_platforms(monkeypatch, home):
    monkeypatch.setenv("XDG_CACHE_HOME", home)
    assert store.default_folder() == platformdirs.user_cache_dir("xslc")
