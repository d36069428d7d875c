"""xsl:map (XSLT 21.3)."""

from __future__ import annotations

from xslc_runtime.library.declarations import function
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values.atomic import Seq
from xslc_runtime.model.values.conversion import describe
from xslc_runtime.model.values.maps import Map, make_map


@function("xslc:map($maps as item()*) as map(*)")
def combine_maps(maps: Seq) -> Map:
    for item in maps:
        if not isinstance(item, Map):
            raise DynamicError("XTTE3375", f"the content of xsl:map must be maps, not {describe(item)}")
    return make_map([entry for item in maps for entry in item.entries()], "XTDE3365")
