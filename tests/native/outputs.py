"""Serializes random content in each way. One process has one writer, so the twin's bytes come from another.

`python -m tests.native.outputs FIRST END` prints a line for each seed and each set of parameters.
"""

import sys
from random import Random

from tests.native import documents
from tests.native.answers import all_nodes, both_sources
from tests.safety.support import python
from xslc_runtime.model.errors import XSLTError
from xslc_runtime.output.serialization import encode, make_serializer

PARAMETERS = (
    *(
        {"method": method, "indent": indent}
        for method in ("xml", "html", "xhtml")
        for indent in (False, True)
    ),
    *({"method": method} for method in ("text", "json", "adaptive")),
    {"method": "xml", "version": "1.1", "undeclare-prefixes": True, "encoding": "ascii"},
    {"method": "xml", "cdata-section-elements": ("a",), "suppress-indentation": ("b",), "indent": True},
    {"method": "xml", "use-character-maps": {"é": "<e>"}, "normalization-form": "NFD"},
    {"method": "html", "html-version": "4.0", "escape-uri-attributes": False, "encoding": "latin-1"},
    {"method": "xml", "item-separator": "|", "build-tree": False},
)


def serialized(seed, nodes, parameters):
    pieces = []
    out = make_serializer(parameters, sink=pieces.append if seed % 3 == 1 else None, as_libxslt=seed % 3 == 2)
    try:
        documents.send(Random(seed), out, nodes)
        if parameters["method"] != "json":
            out.copy(nodes[0])
        last = out.finish()
        return encode("".join(pieces) + last, {"encoding": "utf-8"} | parameters)
    except XSLTError as error:
        return error.code


def lines(first, end):
    for seed in range(first, end):
        nodes = all_nodes(both_sources(seed, 600 if seed % 10 == 1 else 12)[0])
        for parameters in PARAMETERS:
            yield ascii((seed, parameters, serialized(seed, nodes, parameters)))


def compare_outputs(first, end):
    script = "import os, runpy; os.environ['XSLC_PURE'] = '1'; runpy.run_module('{}', run_name='__main__')"
    twin = python("-c", script.format(__name__), first, end)
    assert twin.stderr == ""
    for native, expected in zip(lines(first, end), twin.stdout.splitlines(), strict=True):
        assert native == expected


if __name__ == "__main__":
    print(*lines(int(sys.argv[1]), int(sys.argv[2])), sep="\n")
