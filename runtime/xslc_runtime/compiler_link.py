"""The one place where the runtime reaches the compiler.

The names below are the compiler's. Each is imported when it is first read, as `compiler_link.name`, so that
only a stylesheet that needs the compiler pays for loading it.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xslc.build.rule_sets import compile_rules as compile_rules
    from xslc.build.upgrading import rebuild as rebuild
    from xslc.build.upgrading import upgrade_module as upgrade_module
    from xslc.dynamic import compile_exslt as compile_exslt
    from xslc.dynamic import compile_in_context as compile_in_context
    from xslc.dynamic import compile_within as compile_within
    from xslc.dynamic import compile_xpath as compile_xpath
    from xslc.dynamic import expression_run as expression_run
    from xslc.dynamic import find_library as find_library
    from xslc.dynamic import is_available as is_available
    from xslc.dynamic import library_function as library_function
else:
    _HOMES = {
        "compile_rules": "xslc.build.rule_sets",
        "rebuild": "xslc.build.upgrading",
        "upgrade_module": "xslc.build.upgrading",
    }

    def __getattr__(name):
        if name.startswith("_"):
            raise AttributeError(name)
        home = _HOMES.get(name, "xslc.dynamic")
        value = globals()[name] = getattr(import_module(home), name)
        return value
