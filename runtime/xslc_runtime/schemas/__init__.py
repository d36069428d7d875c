"""Schema awareness (XSLT 3.15, 25.4). xmlschema validates; these modules turn its verdicts into types.

Only `loading` and `assessment` import xmlschema, and no ordinary stylesheet imports any of this.
"""
