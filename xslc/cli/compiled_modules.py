"""Loads a generated module that is named on the command line."""

from __future__ import annotations

import os
from importlib.util import module_from_spec, spec_from_file_location

from xslc_runtime.interface.stylesheet import Stylesheet
from xslc_runtime.model.errors import StaticError, XSLTError
from xslc_runtime.model.uris import path_to_uri


def import_module_file(path: str) -> Stylesheet:
    """The stylesheet of a module from `xslc compile`."""
    specification = spec_from_file_location(
        os.path.splitext(os.path.basename(path))[0], os.path.abspath(path)
    )
    assert specification is not None and specification.loader is not None
    module = module_from_spec(specification)
    cause = "it defines no STYLESHEET"
    try:
        specification.loader.exec_module(module)
    except (XSLTError, OSError):
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
    stylesheet = getattr(module, "STYLESHEET", None)
    if not isinstance(stylesheet, Stylesheet):
        raise StaticError("XSLC0002", f"this is not a module from xslc compile: {cause}", path_to_uri(path))
    return stylesheet
