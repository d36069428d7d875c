"""URI references and their relation to paths."""

import os
from urllib.parse import urljoin

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from xslc_runtime.model.uris import (
    canonical_uri,
    is_uri_reference,
    path_to_uri,
    relative_uri,
    resolve_uri,
    uri_to_path,
)

laws = settings(max_examples=200)
names = st.sampled_from(["a", "b", "c.xml", "d:e", "..f"])
file_uris = st.builds(
    lambda folders, name: "file:///" + "".join(f"{folder}/" for folder in folders) + name,
    st.lists(names, max_size=4),
    names | st.just(""),
)


@pytest.mark.parametrize(
    ("reference", "base", "expected"),
    [
        ("", "http://h/a/b?q#f", "http://h/a/b?q"),
        ("#n", "http://h/a/b?q", "http://h/a/b?q#n"),
        ("?", "http://h/a/b?q", "http://h/a/b?"),
        ("//other/x", "https://h/a", "https://other/x"),
        ("x", "http://h", "http://h/x"),
        ("../../../x", "file:///a/b", "file:///x"),
        ("..", "file:///a/b/c", "file:///a/"),
        ("urn:a:b", "file:///a", "urn:a:b"),
        ("b.xml", "own:/a/a.xsl", "own:/a/b.xml"),
        ("../../x", "a/b.xsl", "../x"),
        ("x", None, "x"),
    ],
)
def test_resolution(reference, base, expected):
    assert resolve_uri(reference, base) == expected


@laws
@given(st.lists(st.sampled_from(["a", "b", ".", ".."]), min_size=1, max_size=6))
def test_resolution_agrees_with_the_standard_library(segments):
    reference = "/".join(segments)
    assert resolve_uri(reference, "http://h/x/y/z") == urljoin("http://h/x/y/z", reference)


@laws
@given(file_uris, file_uris)
def test_a_relative_uri_resolves_to_the_original(uri, base):
    relative = relative_uri(uri, base)
    assert not relative.startswith(("file:", "/"))
    assert resolve_uri(relative, base) == uri


@laws
@given(st.text("aé %#?+;漢", min_size=1))
def test_any_file_name_survives_as_a_uri(name):
    path = os.path.abspath(name)
    assert path_to_uri(path).isascii()
    assert uri_to_path(path_to_uri(path)) == path


def test_spellings_of_one_file():
    assert canonical_uri("file:/a/%7Eb c") == canonical_uri("file://localhost/a/~b%20c") == "file:///a/~b%20c"
    assert uri_to_path("file://elsewhere/a") is None


def test_what_is_a_reference():
    assert all(map(is_uri_reference, ["", "a b.xml", "./a:b", "x:y", "%41"]))
    assert not any(map(is_uri_reference, [":/", "%zz", "a#b#c", "50%"]))
