"""Where the extension cannot be trusted, the Python twin serves, and says why."""

import pytest

from tests.safety.support import python

_RUN = """
from tests.safety.support import compiled
from xslc.cli.main import main
print(compiled("<b>{count(//a)}</b>").transform(b"<a><a/></a>"))
main(["--version"])
"""


@pytest.mark.parametrize(
    ("change", "description"),
    [
        ("", "(native core)"),
        ("os.environ['XSLC_PURE'] = '1'", "(pure Python, as XSLC_PURE asks)"),
        ("etree.LXML_VERSION = (99, 0, 0, 0)", "(pure Python, as the native core does not know lxml 99.0)"),
        ("etree.LIBXML_VERSION = (3, 0, 0)", "(pure Python, as the native core does not know libxml2 3.0)"),
        (
            "sys.modules['xslc_runtime.model._native'] = None",
            "(pure Python, as the native core was not built)",
        ),
        (
            "import xslc_runtime.model.native_bases as bases; del bases.Tag",
            "the native core cannot be loaded",
        ),
    ],
)
def test_which_core_serves(change, description):
    result, version = python(
        "-c", f"import os, sys\nfrom lxml import etree\n{change}{_RUN}"
    ).stdout.splitlines()
    assert result == "<b>2</b>"
    assert description in version
