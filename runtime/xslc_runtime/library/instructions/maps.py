"""xsl:map (XSLT 21.3)."""

from __future__ import annotations

from xslc_runtime.library.declarations import function
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Seq
from xslc_runtime.model.values.conversion import describe
from xslc_runtime.model.values.maps import Entry, Map, make_map


@function("xslc:map($maps as item()*) as map(*)")
def combine_maps(maps: Seq) -> Map:
    entries: list[Entry] = []
    for item in maps:
        if not isinstance(item, Map):
            raise DynamicError("XTTE3375", f"the content of xsl:map must be maps, not {describe(item)}")
        entries += item.entries()
    return make_map(entries, "XTDE3365")
