"""Pickles jobs and sources for a process that may have another current folder, or other files."""

from __future__ import annotations

import io
import os
import pickle
from copy import copy
from dataclasses import replace
from typing import Any

from lxml import etree

from xslc_runtime.input.access import MEGABYTE, FilePath
from xslc_runtime.input.inputs import CarriedFile, Source, as_bytes, content_of, read_file, refuse_markup
from xslc_runtime.interface.arguments import Input
from xslc_runtime.interface.batch.work import Job, WorkItem
from xslc_runtime.model.errors import DynamicError, XSLTError
from xslc_runtime.model.uris import location_to_uri, uri_to_path

# A larger file is left for the worker to read.
_LARGEST_CARRIED = 64 * MEGABYTE


def pack_job(job: Job) -> bytes:
    options = dict(job.options)
    if options.get("base_output_uri"):
        options["base_output_uri"] = location_to_uri(options["base_output_uri"])
    if options.get("catalogs"):
        options["catalogs"] = [_absolute(catalog) for catalog in options["catalogs"]]
    if isinstance(schema := options.get("schema"), str | os.PathLike | list | tuple):
        given = schema if isinstance(schema, list | tuple) else [schema]
        options["schema"] = [
            _absolute(each) if isinstance(each, str | os.PathLike) else each for each in given
        ]
    return _dumps(replace(job, options=options), "the stylesheet, its parameters or its options")


def pack_item(item: WorkItem, carry_files: bool, max_size: int | None) -> bytes:
    source = _portable_source(item.source, carry_files, max_size)
    return _dumps(item._replace(source=source), "the source")


def _portable_source(source: Input | None, carry_files: bool, max_size: int | None) -> Input | None:
    if isinstance(source, Source):
        other = copy(source)
        other.content = _portable_source(source.content, carry_files, max_size)
        other.base_uri = source.base_uri and location_to_uri(source.base_uri)
        if isinstance(other.content, Source):
            other.content, other.base_uri = other.content.content, other.base_uri or other.content.base_uri
        return other
    if isinstance(source, str | os.PathLike):
        refuse_markup(os.fspath(source), "source")
        path = _absolute(source)
        if carry_files and os.path.isfile(path) and os.path.getsize(path) <= _LARGEST_CARRIED:
            return CarriedFile(path, read_file(path, max_size))
        return path
    if hasattr(source, "read") or isinstance(source, memoryview):
        content, uri = content_of(source, "source", max_size)
        return Source(io.StringIO(content) if isinstance(content, str) else content, base_uri=uri)
    return source


def _absolute(location: FilePath) -> str:
    uri = location_to_uri(location)
    return uri_to_path(uri) or uri


def _dumps(value: object, what: str) -> bytes:
    buffer = io.BytesIO()
    try:
        _Pickler(buffer).dump(value)
    except XSLTError:
        raise
    except Exception as error:
        raise DynamicError("XSLC0002", f"{what} cannot be sent to another process: {error}") from error
    return buffer.getvalue()


class _Pickler(pickle.Pickler):
    """A pickler that also handles lxml's trees and elements."""

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, etree._ElementTree):
            return etree.ElementTree, (value.getroot(),)
        if not isinstance(value, etree._Element):
            return NotImplemented
        parent = value.getparent()
        if parent is not None:
            return _child, (parent, parent.index(value))
        root, uri = content_of(value, "tree", None)
        return _parsed, (as_bytes(root), uri)


def _child(parent: etree._Element, index: int) -> etree._Element:
    return parent[index]


def _parsed(content: bytes, uri: str | None) -> etree._Element:
    # The text is lxml's own, of a tree in which every entity was expanded.
    parser = etree.XMLParser(resolve_entities=False, huge_tree=True)
    return etree.fromstring(content, parser, base_url=uri)
