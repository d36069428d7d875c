"""The namespaces of EXSLT, and the module that declares the functions of each."""

from xslc_runtime.model.values.atomic import FUNCTIONS_NAMESPACE

COMMON = "http://exslt.org/common"
FUNCTIONS = "http://exslt.org/functions"
DYNAMIC = "http://exslt.org/dynamic"
REGULAR_EXPRESSIONS = "http://exslt.org/regular-expressions"
SAXON_6 = "http://icl.com/saxon"
LIBXSLT_OWN = "http://xmlsoft.org/XSLT/namespace"
XSLTPROC_OWN = "http://xmlsoft.org/XSLT/"
XT = "http://www.jclark.com/xt"

# For each namespace, the prefix in its functions' signatures and the module that declares them.
MODULES = {
    COMMON: ("exsl", "common"),
    DYNAMIC: ("dyn", "dynamic"),
    FUNCTIONS: ("func", "common"),
    REGULAR_EXPRESSIONS: ("regexp", "regular_expressions"),
    "http://exslt.org/crypto": ("crypto", "crypto"),
    "http://exslt.org/dates-and-times": ("date", "dates"),
    "http://exslt.org/math": ("exsl-math", "mathematics"),
    "http://exslt.org/sets": ("set", "sets"),
    "http://exslt.org/strings": ("str", "strings"),
    SAXON_6: ("saxon", "saxon"),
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

# libxslt also knows some of EXSLT by the names that earlier processors, and the draft of XSLT 1.1, gave it.
LIBXSLT_DOCUMENTS = frozenset(
    [
        "{http://www.w3.org/1999/XSL/Transform}document",
        f"{{{SAXON_6}}}output",
        f"{{{XT}}}document",
        "{org.apache.xalan.xslt.extensions.Redirect}write",
    ]
)
LIBXSLT_DEBUG = f"{{{LIBXSLT_OWN}}}debug"
XSLTPROC_TEST = f"{{{XSLTPROC_OWN}}}test"
LIBXSLT_ELEMENTS = LIBXSLT_DOCUMENTS | {LIBXSLT_DEBUG, XSLTPROC_TEST}
LIBXSLT_SYNONYMS = {
    (XSLTPROC_OWN, "test"): (FUNCTIONS_NAMESPACE, "string"),
    (SAXON_6, "expression"): (SAXON_6, "stored-expression"),
    (SAXON_6, "eval"): (DYNAMIC, "evaluate"),
    (LIBXSLT_OWN, "node-set"): (COMMON, "node-set"),
    (SAXON_6, "node-set"): (COMMON, "node-set"),
    (XT, "node-set"): (COMMON, "node-set"),
    (SAXON_6, "evaluate"): (DYNAMIC, "evaluate"),
}
