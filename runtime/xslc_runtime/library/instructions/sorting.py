"""xsl:sort (XSLT 13.1): generated code computes the keys, and this orders the items by them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple, TypeAlias

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomic, Item, Seq
from xslc_runtime.model.values.atomic import CODEPOINT_COLLATION, WHITESPACE, Untyped, is_ncname
from xslc_runtime.model.values.casting import to_number, to_string
from xslc_runtime.model.values.collations import Collation, sort_collation
from xslc_runtime.model.values.comparison import SortKeys, sort_keys

# The value of one sort key for each item, with None where it is empty.
Column: TypeAlias = "Sequence[Atomic | None]"
_TEXTS: set[type] = {str, Untyped}
_STRINGS: set[type] = {str}
_DOUBLES: set[type] = {float}
_INTEGERS: set[type] = {int}


class SortOrder(NamedTuple):
    """How one sort key component compares. `data_type` is "text", "number" or None."""

    descending: bool
    data_type: str | None
    collation: Collation

    def keys(self, column: Column) -> SortKeys:
        """Keys that Python sorts into the ascending order of the values."""
        types, data_type = set(map(type, column)), self.data_type
        if data_type == "number":
            if types != _DOUBLES:
                column, types = [to_number(value) for value in column], _DOUBLES
        elif data_type == "text" and not types <= _TEXTS:
            column, types = ["" if value is None else to_string(value) for value in column], _STRINGS
        if types <= _TEXTS:
            if self.collation.uri != CODEPOINT_COLLATION:
                known = {text: self.collation.key(str(text)) for text in set(column)}
                return [known[text] for text in column]
            # Python's sort is fastest when all keys are exactly str.
            return column if types == _STRINGS else list(map(str.__str__, column))
        numbers: SortKeys = column
        # A sum is NaN if any term is.
        if (types == _DOUBLES and (total := sum(numbers)) == total) or types == _INTEGERS:
            return numbers
        return sort_keys(list(column), self.collation)


@lru_cache(maxsize=256)
def sort_order(
    static_collation_uri: str,
    base_uri: str | None,
    order: str | None = None,
    data_type: str | None = None,
    lang: str | None = None,
    case_order: str | None = None,
    collation: str | None = None,
    stable: str | None = None,
) -> SortOrder:
    """The order that the effective values of the attributes of xsl:sort or xsl:merge-key ask for."""
    order = _word("order", order, ("ascending", "descending"))
    case_order = _word("case-order", case_order, ("upper-first", "lower-first"))
    _word("stable", stable, ("yes", "no", "true", "false", "1", "0"))
    if data_type is not None and _has_namespace(data_type.strip(WHITESPACE)):
        # What such a type means is implementation-defined: values compare by their own types.
        data_type = None
    data_type = _word("data-type", data_type, ("text", "number"))
    lang = (lang or "").strip(WHITESPACE) or None
    if lang and not re.fullmatch(r"[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*", lang):
        raise DynamicError("XTDE0030", f'lang="{lang}" is not a language code')
    uri = None if collation is None else collation.strip(WHITESPACE)
    chosen = sort_collation(uri, lang, case_order, static_collation_uri, base_uri)
    return SortOrder(order == "descending", data_type, chosen)


def _word(attribute: str, value: str | None, allowed: tuple[str, ...]) -> str | None:
    if value is None:
        return None
    word = value.strip(WHITESPACE)
    if word not in allowed:
        raise DynamicError("XTDE0030", f'{attribute}="{value}" is not one of {", ".join(allowed)}')
    return word


def _has_namespace(name: str) -> bool:
    if name.startswith("Q{"):
        uri, _, local = name[2:].partition("}")
        return bool(uri) and is_ncname(local)
    prefix, _, local = name.partition(":")
    return is_ncname(prefix) and is_ncname(local)


def sort_by(items: Seq, columns: Sequence[Column], orders: Sequence[SortOrder]) -> list[Item]:
    """Sort stably, by one column for each sort key."""
    if len(items) < 2:
        return list(items)
    indexes: Sequence[int] = range(len(items))
    # Each pass is stable, reversed or not, so the major key goes last.
    place = len(orders)
    while place:
        place -= 1
        order = orders[place]
        indexes = sorted(indexes, key=order.keys(columns[place]).__getitem__, reverse=order.descending)
    return list(itemgetter(*indexes)(items))
