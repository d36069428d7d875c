"""An XSLT 3.0 compiler: stylesheet in, Python module out.

    sheet = xslc.compile("article.xsl")
    print(sheet.transform("article.xml", params={"draft": True}))

The interface is the names in `__all__`; the modules of this package are internal. Each name is loaded when it
is first used, so that importing this package loads no compiler.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from xslc.api import compile
    from xslc.build.importing import install_import_hook
    from xslc.migration.xslt import XSLT
    from xslc.xpath_api import XPath
    from xslc_runtime.batch.outcome import Outcome
    from xslc_runtime.errors import DynamicError, StaticError, XSLTError
    from xslc_runtime.instructions.messages import Message
    from xslc_runtime.output.result import Result
    from xslc_runtime.resources.access import Access
    from xslc_runtime.resources.inputs import Source
    from xslc_runtime.stylesheet import Stylesheet
    from xslc_runtime.values.python_values import ArrayItem, NodeItem

__version__ = "0.1.0"
__all__ = [
    "XSLT",
    "Access",
    "ArrayItem",
    "DynamicError",
    "Message",
    "NodeItem",
    "Outcome",
    "Result",
    "Source",
    "StaticError",
    "Stylesheet",
    "XPath",
    "XSLTError",
    "compile",
    "install_import_hook",
]

_HOMES = {
    "Access": "xslc_runtime.resources.access",
    "ArrayItem": "xslc_runtime.values.python_values",
    "DynamicError": "xslc_runtime.errors",
    "Message": "xslc_runtime.instructions.messages",
    "NodeItem": "xslc_runtime.values.python_values",
    "Outcome": "xslc_runtime.batch.outcome",
    "Result": "xslc_runtime.output.result",
    "Source": "xslc_runtime.resources.inputs",
    "StaticError": "xslc_runtime.errors",
    "Stylesheet": "xslc_runtime.stylesheet",
    "XPath": "xslc.xpath_api",
    "XSLT": "xslc.migration.xslt",
    "XSLTError": "xslc_runtime.errors",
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
