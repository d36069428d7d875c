"""An XSLT 3.0 compiler: stylesheet in, Python module out.

    sheet = xslc.compile("article.xsl")
    print(sheet.transform("article.xml", params={"draft": True}))

The interface is the names in `__all__`; the modules of this package are internal. Each name is loaded when it
is first used, so that importing this package loads no compiler.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from xslc.version import __version__ as __version__

if TYPE_CHECKING:
    from xslc.api import compile
    from xslc.build.importing import install_import_hook
    from xslc.migration.xslt import XSLT
    from xslc.xpath_api import XPath
    from xslc_runtime.input.access import Access
    from xslc_runtime.input.inputs import Source
    from xslc_runtime.interface.batch.outcome import Outcome
    from xslc_runtime.interface.schematron.report import Finding, Report
    from xslc_runtime.interface.schematron.rules import Schematron
    from xslc_runtime.interface.stylesheet import Stylesheet
    from xslc_runtime.library.python_values import ArrayItem, NodeItem
    from xslc_runtime.model.errors import DynamicError, StaticError, XSLTError
    from xslc_runtime.output.messages import Message
    from xslc_runtime.output.result import Result

__all__ = [
    "XSLT",
    "Access",
    "ArrayItem",
    "DynamicError",
    "Finding",
    "Message",
    "NodeItem",
    "Outcome",
    "Report",
    "Result",
    "Schematron",
    "Source",
    "StaticError",
    "Stylesheet",
    "XPath",
    "XSLTError",
    "compile",
    "install_import_hook",
]

_HOMES = {
    "Access": "xslc_runtime.input.access",
    "ArrayItem": "xslc_runtime.library.python_values",
    "DynamicError": "xslc_runtime.model.errors",
    "Finding": "xslc_runtime.interface.schematron.report",
    "Message": "xslc_runtime.output.messages",
    "NodeItem": "xslc_runtime.library.python_values",
    "Outcome": "xslc_runtime.interface.batch.outcome",
    "Report": "xslc_runtime.interface.schematron.report",
    "Result": "xslc_runtime.output.result",
    "Schematron": "xslc_runtime.interface.schematron.rules",
    "Source": "xslc_runtime.input.inputs",
    "StaticError": "xslc_runtime.model.errors",
    "Stylesheet": "xslc_runtime.interface.stylesheet",
    "XPath": "xslc.xpath_api",
    "XSLT": "xslc.migration.xslt",
    "XSLTError": "xslc_runtime.model.errors",
    "compile": "xslc.api",
    "install_import_hook": "xslc.build.importing",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'xslc' has no attribute {name!r}")
        value = globals()[name] = getattr(__import__(_HOMES[name], fromlist=[name]), name)
        return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
