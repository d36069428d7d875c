"""The modules that most runs do without. Each is imported when it is first read, as `lazy.name`."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xslc_runtime.input import xinclude as xinclude
    from xslc_runtime.interface import automatic_streaming as automatic_streaming
    from xslc_runtime.interface import pickling as pickling
    from xslc_runtime.interface import timeouts as timeouts
    from xslc_runtime.interface.batch import dask_channel as dask_channel
    from xslc_runtime.interface.batch import scheduling as scheduling
    from xslc_runtime.interface.reports import display as display
    from xslc_runtime.interface.reports import exhaustion as exhaustion
    from xslc_runtime.interface.reports import postmortem as postmortem
    from xslc_runtime.interface.schematron import batches as batches
    from xslc_runtime.library import python_values as python_values
    from xslc_runtime.library.instructions import accumulators as accumulators
    from xslc_runtime.model import line_tables as line_tables
    from xslc_runtime.model import tracebacks as tracebacks
    from xslc_runtime.model.values import maps as maps
    from xslc_runtime.model.values import type_parser as type_parser
    from xslc_runtime.output import writing as writing
    from xslc_runtime.schemas import sources as sources
    from xslc_runtime.streaming import output as output
    from xslc_runtime.streaming import starting as starting
else:
    _PACKAGES = {
        "accumulators": "library.instructions",
        "automatic_streaming": "interface",
        "batches": "interface.schematron",
        "dask_channel": "interface.batch",
        "display": "interface.reports",
        "exhaustion": "interface.reports",
        "line_tables": "model",
        "maps": "model.values",
        "output": "streaming",
        "pickling": "interface",
        "postmortem": "interface.reports",
        "python_values": "library",
        "scheduling": "interface.batch",
        "sources": "schemas",
        "starting": "streaming",
        "timeouts": "interface",
        "tracebacks": "model",
        "type_parser": "model.values",
        "writing": "output",
        "xinclude": "input",
    }

    def __getattr__(name):
        if name not in _PACKAGES:
            raise AttributeError(name)
        module = globals()[name] = import_module(f"xslc_runtime.{_PACKAGES[name]}.{name}")
        return module
