"""Random documents and random events, from a seed. They have few names, so that searches find something."""

from xml.sax.saxutils import escape, quoteattr

from xslc_runtime.model.tags import Tag
from xslc_runtime.model.values.atomic import Untyped

LOCALS = ("a", "b", "p", "br", "é", "script", "head")
URIS = ("urn:1", "urn:2", "http://www.w3.org/1999/xhtml")
ATTRIBUTES = ("x", "y", "href", "checked")
TEXTS = ("", " ", "\n  ", "\t", "one", "a<b", "&", '"', "]]>", "é", "\u2028", "\x85", "\U0001f600", "x" * 70)
SPACE_RULES = (
    (),
    ((None, None, True),),
    (("", "a", False), ("urn:1", None, True), (None, "é", True), (None, "b", True)),
)
_MARKUP = (
    "<!--c-->",
    "<!---->",
    "<?t?>",
    "<?a d é?>",
    "<![CDATA[ ]]>",
    "<![CDATA[<\r\n>]]>",
    "&#13;",
    "\r\n",
)
_XML_ATTRIBUTES = (
    'xml:space="preserve"',
    'xml:space="default"',
    'xml:base="sub/"',
    'xml:lang="en"',
    'xml:id="i"',
)
_DTD = """<!DOCTYPE a [<!ENTITY t "some text"><!ENTITY m "x<b y='1'>in</b><!--e-->">
<!ATTLIST b z CDATA "given">]>"""


def document(random, size=30, has_dtd=False):
    """A well-formed document of about `size` elements, as bytes."""
    left = size

    def element(prefixes, depth):
        nonlocal left
        left -= 1
        declared = {
            random.choice(("", "p", "q")): random.choice(URIS) for _ in range(random.choice((0, 0, 1, 2)))
        }
        if random.random() < 0.08:
            declared[""] = ""
        prefixes = sorted({*prefixes, *declared} - {""})
        name = random.choice(["", "", *(f"{prefix}:" for prefix in prefixes)]) + random.choice(LOCALS)
        parts = [f'xmlns{prefix and ":"}{prefix}="{uri}"' for prefix, uri in declared.items()]
        for local in random.sample(ATTRIBUTES, random.choice((0, 0, 1, 3))):
            prefix = random.choice(["", "", *(f"{prefix}:" for prefix in prefixes)])
            parts.append(f"{prefix}{local}={quoteattr(random.choice(TEXTS))}")
        if random.random() < 0.2:
            parts.append(random.choice(_XML_ATTRIBUTES))
        content = []
        while left > 0 and (depth == 0 or random.random() < 0.7):
            choice = random.random()
            if choice < 0.45 and depth < 12:
                content.append(element(prefixes, depth + 1))
            elif choice < 0.85:
                content.append(escape(random.choice(TEXTS)))
            else:
                content.append(random.choice(_MARKUP + (("&t;", "&m;") if has_dtd else ())))
        return f"<{' '.join([name, *parts])}>{''.join(content)}</{name}>"

    before, after = ("".join(random.sample(_MARKUP[:4], random.randrange(3))) for _ in range(2))
    start = random.choice(("", '<?xml version="1.0"?>\n', '\ufeff<?xml version="1.0" encoding="UTF-8"?>'))
    return (start + (_DTD if has_dtd else "") + before + element((), 0) + after).encode()


def _tag(random):
    uri = random.choice(("", "", *URIS))
    name = (uri and f"{{{uri}}}") + random.choice(LOCALS)
    namespaces = {random.choice("pqr"): random.choice(URIS) for _ in range(random.randrange(2))}
    prefix = random.choice(("", "p")) if uri else ""
    return Tag(name, prefix, namespaces, inherit=random.random() < 0.85, static=False)


def send(random, out, nodes, depth=0):
    """Send valid content to a receiver, with copies of some of the nodes."""
    for _ in range(random.randrange(7 - depth)):
        choice, text = random.randrange(12), random.choice((str, Untyped))(random.choice(TEXTS))
        attributes = {name: random.choice(TEXTS) for name in random.sample(ATTRIBUTES, random.randrange(3))}
        if choice < 2:
            out.open(_tag(random), attributes or None)
        elif choice < 4:
            out.start(_tag(random), attributes or None)
            _send_attributes(random, out, nodes)
        elif choice == 4:
            out.leaf(_tag(random), text, attributes or None)
        elif choice == 5:
            out.comment("c") if random.random() < 0.5 else out.processing_instruction("t", "d")
        elif choice == 6:
            out.items([str(text), random.choice((1, "", True))])
        elif choice == 7:
            out.raw_text(text)
        elif choice < 10:
            out.text(text)
        elif (node := random.choice(nodes)).kind != "attribute":
            out.copy(node, random.random() < 0.7) if choice == 10 else out.item(node)
        if choice < 4:
            send(random, out, nodes, depth + 1)
            out.end()


def _send_attributes(random, out, nodes):
    for _ in range(random.randrange(4)):
        choice, local, text = random.randrange(4), random.choice(ATTRIBUTES), random.choice(TEXTS)
        if choice == 0:
            out.attribute(local, Untyped(text))
        elif choice == 1:
            out.attribute(f"{{{random.choice(URIS)}}}{local}", text, random.choice(("", "p", "q")))
        elif choice == 2:
            out.namespace("n", URIS[0])
        elif (node := random.choice(nodes)).kind == "attribute":
            out.copy(node)
