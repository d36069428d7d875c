"""Chooses between the native core and its Python twin. Nothing else imports the extension.

The Python twin serves if the extension was not built, if XSLC_PURE is set, or under an lxml or a libxml2
whose structures the extension may not know.
"""

from __future__ import annotations

import os
from types import ModuleType
from typing import TYPE_CHECKING

from lxml import etree

from xslc_runtime.model.builders import SequenceBuilder, StringBuilder, TreeBuilder, text_document
from xslc_runtime.model.tree.linked import in_document_order

__all__ = [
    "IS_NATIVE",
    "SequenceBuilder",
    "StringBuilder",
    "TreeBuilder",
    "in_document_order",
    "text_document",
]
__all__ += ["description", "native"]

# From the first version that has been checked, up to the first that has not.
_KNOWN_LXML = (5, 0), (7, 0)
_KNOWN_LIBXML = (2, 9), (2, 17)


def _load() -> tuple[ModuleType | None, str]:
    if os.environ.get("XSLC_PURE", "") not in ("", "0"):
        return None, "pure Python, as XSLC_PURE asks"
    for (first, end), name, version in (
        (_KNOWN_LXML, "lxml", etree.LXML_VERSION),
        (_KNOWN_LIBXML, "libxml2", etree.LIBXML_VERSION),
    ):
        if not first <= version[:2] < end:
            return None, f"pure Python, as the native core does not know {name} {version[0]}.{version[1]}"
    try:
        import xslc_runtime.model._native as extension
    except ModuleNotFoundError:
        return None, "pure Python, as the native core was not built"
    except (ImportError, AttributeError, TypeError) as error:
        # Such as an extension that is older than the Python files beside it.
        return None, f"pure Python, as the native core cannot be loaded: {error}"
    return extension, "native core"


native, description = _load()
IS_NATIVE = native is not None

# To a type checker, the twins stand for both.
if not TYPE_CHECKING and IS_NATIVE:
    SequenceBuilder = native.SequenceBuilder  # noqa: F811
    StringBuilder = native.StringBuilder  # noqa: F811
    TreeBuilder = native.TreeBuilder  # noqa: F811
    in_document_order = native.in_document_order  # noqa: F811
    text_document = native.text_document  # noqa: F811
