"""The processors behind one interface: a stylesheet's path gives a function from a source's path
to serialized output. Each imports its library only when it is made, and none may use the network."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

Transform = Callable[[str], str]
Params = Mapping[str, str]
Compiler = Callable[[str, Params], Transform]

LIBRARIES = {"xslc": "xslc", "saxon": "saxonche", "lxml": "lxml"}
# These run only as whole processes.
PROGRAMS = ("xsltproc",)


@cache
def compiler(name: str) -> Compiler:
    return {"xslc": _xslc, "saxon": saxon, "lxml": _lxml, "xslc.XSLT": _stand_in}[name]()


def _xslc() -> Compiler:
    import xslc

    def compile_stylesheet(path: str, params: Params) -> Transform:
        stylesheet = xslc.compile(path, access=xslc.Access.trusted(), cache=False)
        return lambda source: str(stylesheet.transform(source, params))

    return compile_stylesheet


def saxon(optimize: bool = True) -> Compiler:
    from saxonche import PySaxonProcessor  # type: ignore[import-not-found]

    processor = PySaxonProcessor(license=False)
    processor.set_configuration_property("http://saxon.sf.net/feature/allowedProtocols", "file")
    if not optimize:
        processor.set_configuration_property("http://saxon.sf.net/feature/optimizationLevel", "0")

    def compile_stylesheet(path: str, params: Params) -> Transform:
        executable = processor.new_xslt30_processor().compile_stylesheet(stylesheet_file=path)
        # saxonche decodes the output as UTF-8, whatever the stylesheet asks for.
        executable.set_property("!encoding", "UTF-8")
        for name, value in params.items():
            executable.set_parameter(name, processor.make_string_value(value))
        executable.set_save_xsl_message(True, os.devnull)
        return lambda source: executable.transform_to_string(source_file=source) or ""

    return compile_stylesheet


def _stand_in() -> Compiler:
    import xslc

    return _lxml(xslc.XSLT)


def _lxml(stand_in: Callable[..., Any] | None = None) -> Compiler:
    from lxml import etree

    parser = etree.XMLParser(no_network=True, huge_tree=True, resolve_entities=True)
    access = etree.XSLTAccessControl(read_network=False, write_network=False)

    def compile_stylesheet(path: str, params: Params) -> Transform:
        stylesheet = (stand_in or etree.XSLT)(etree.parse(path, parser), access_control=access)
        quoted = {name: etree.XSLT.strparam(value) for name, value in params.items()}
        return lambda source: str(stylesheet(etree.parse(source, parser), **quoted))

    return compile_stylesheet
