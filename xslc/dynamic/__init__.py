"""Compiling while a run is under way, and XPath outside any stylesheet.

The runtime comes here through xslc_runtime.compiler_link, and nowhere else.
"""

from xslc.dynamic.expressions import (
    compile_in_context,
    compile_xpath,
    expression_run,
    library_function,
)
from xslc.dynamic.exslt import compile_exslt
from xslc.dynamic.stylesheets import compile_within, find_library
from xslc.xpath.xslt_functions import is_available

__all__ = [
    "compile_exslt",
    "compile_in_context",
    "compile_within",
    "compile_xpath",
    "expression_run",
    "find_library",
    "is_available",
    "library_function",
]
