"""The namespaces of EXSLT, and the module that declares the functions of each."""

COMMON = "http://exslt.org/common"
FUNCTIONS = "http://exslt.org/functions"
DYNAMIC = "http://exslt.org/dynamic"
REGULAR_EXPRESSIONS = "http://exslt.org/regular-expressions"

# For each namespace, the prefix in its functions' signatures and the module that declares them.
MODULES = {
    COMMON: ("exsl", "common"),
    DYNAMIC: ("dyn", "dynamic"),
    FUNCTIONS: ("func", "common"),
    REGULAR_EXPRESSIONS: ("regexp", "regular_expressions"),
    "http://exslt.org/dates-and-times": ("date", "dates"),
    "http://exslt.org/math": ("exsl-math", "mathematics"),
    "http://exslt.org/sets": ("set", "sets"),
    "http://exslt.org/strings": ("str", "strings"),
    "http://icl.com/saxon": ("saxon", "saxon"),
}
# The functions that XPath has under another name.
STANDARD_EQUALS = {
    "exsl-math:power": "math:pow",
    **{f"exsl-math:{name}": f"math:{name}" for name in ("sqrt", "exp", "log", "atan2")},
    **{f"exsl-math:{arc}{name}": f"math:{arc}{name}" for name in ("sin", "cos", "tan") for arc in ("", "a")},
}

DOCUMENT = f"{{{COMMON}}}document"
FUNCTION = f"{{{FUNCTIONS}}}function"
RESULT = f"{{{FUNCTIONS}}}result"
