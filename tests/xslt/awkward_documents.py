"""Seeded documents with all that a parser fed in pieces, or a copy made in pieces, could get wrong."""

import random

TEXTS = ["t", " ", "\n  ", "1", "x &amp; y > z", "é", "\U0001f600", "]] ]", "long text " * 40]
SPELLINGS = ["\r\n", "\r", "a\r\r\nb", "&#13;", "&#x1F600;", "&#32;", "&quot;'", "\u0085\u2028", "&lt;"]
SECTIONS = ["<![CDATA[<&]]>", "<![CDATA[]]>x", "<![CDATA[ ]]>", "<![CDATA[a\r\nb\r]]]>"]
COMMENTS = ["<!--c-->", "<!---->", "<!-- <a>\r\n -->", "<?pi?>", "<?pi a>\r\nb ?>", "<?other \U0001f600?>"]
BINDINGS = [
    ("xmlns", ["", "", "urn:d", "urn:p"]),
    ("xmlns:p", ["urn:p", "urn:other"]),
    ("xmlns:q", ["urn:p", "urn:q"]),
    ("xmlns:unused", ["urn:u", "urn:a&amp;b", "no uri"]),
]
ATTRIBUTES = {
    "plain": [("k", ["1", "2", "3"]), ("n", ["1", "7"])],
    "prefixed": [("p:m", ["1"]), ("q:o", ["2"])],
    "spellings": [("v", ["a\r\nb\tc", "&#10;&#9;", "&quot;>", " \U0001f600  x ", ""])],
    "space": [("xml:space", ["preserve", "default"])],
    "context": [("xml:lang", ["en", "en-GB", "de", ""]), ("xml:base", ["sub/", "../up/", "http://h/b/"])],
    "ids": [("xml:id", ["i", " j ", "k1"])],
}
DECLARATIONS = [
    '<!ATTLIST rec d CDATA "default" v NMTOKENS #IMPLIED>',
    '<!ATTLIST a xml:space (default|preserve) "preserve">',
    '<!ATTLIST b xmlns:z CDATA "urn:z" z:d CDATA "1">',
    '<!ATTLIST p:a xmlns CDATA "">',
    "<!ATTLIST b k ID #IMPLIED>",
    "<!ELEMENT rec (a|b)*>",
    "<!ELEMENT all (rec)*><!ELEMENT p:all (rec)*><!ELEMENT p:a (a)>",
    "<!ELEMENT a (#PCDATA|b)*>",
    "<!--in the DTD--><?in dtd?>",
]
ENTITIES = '<!ENTITY e "ent&#38;#38;ity"><!ENTITY s " "><!ENTITY none ""><!ENTITY nested "&e;&s;&e;">'
FEATURES = [*ATTRIBUTES, "sections", "comments", "bindings", "rebinding", "dtd", "encoding"]


class Generator:
    """Each document has only some of the features, since most of them switch a short cut off."""

    def __init__(self, seed, without=()):
        self.chance = chance = random.Random(seed)
        share = chance.choice([0.15, 0.5, 0.9])
        self.features = {each for each in FEATURES if chance.random() < share} - set(without) | {"plain"}
        self.rate = chance.choice([0.03, 0.3])
        self.undeclares = chance.random() < 0.5

    def sometimes(self, feature, rate=None):
        return feature in self.features and self.chance.random() < (rate or self.rate)

    def leaves(self):
        choices = {"spellings": SPELLINGS, "sections": SECTIONS, "comments": COMMENTS}
        choices["dtd"] = ["&e;", "&s;", "&none;", "&nested;"]
        parts = [self.chance.choice(each) for feature, each in choices.items() if self.sometimes(feature)]
        parts += self.chance.choices(TEXTS, [4, 6, 6, 2, 1, 1, 1, 1, 0.2], k=self.chance.randrange(3))
        self.chance.shuffle(parts)
        return "".join(parts)

    def element(self, name, depth):
        chance, values = self.chance, {}
        if depth == 0:
            values = {"xmlns:p": "urn:p", "xmlns:q": "urn:q"}
        for key, choices in BINDINGS:
            if self.sometimes("rebinding") if depth else self.sometimes("bindings", 0.5):
                values[key] = chance.choice([uri for uri in choices if uri or self.undeclares])
        for feature, attributes in ATTRIBUTES.items():
            for key, choices in attributes:
                if self.sometimes(feature, 0.6 if feature == "plain" else None):
                    values[key] = chance.choice(choices)
        start = name + "".join(f' {key}="{value}"' for key, value in values.items())
        count = chance.choice([0, 5, 12, 25] if depth == 0 else [0, 0, 1, 2, 4][: 7 - 2 * depth])
        names = ["rec"] * 6 if depth == 0 else ["a", "b", "rec"]
        names += ["a", "p:a", "q:a", "p:rec"]
        content = self.leaves()
        for _ in range(count):
            content += self.element(chance.choice(names), depth + 1) + self.leaves()
        return f"<{start}>{content}</{name}>" if content or chance.random() < 0.5 else f"<{start}/>"

    def outside(self):
        count = self.chance.randrange(3) * ("comments" in self.features)
        return self.chance.choice(["", "\n"]).join(["", *self.chance.choices(COMMENTS, k=count), ""])

    def document(self):
        chance = self.chance
        name = chance.choice(["all", "all", "p:all"])
        text = self.outside()
        if "dtd" in self.features:
            declared = "".join(chance.sample(DECLARATIONS, chance.randrange(4)))
            text += f"<!DOCTYPE {name} [{ENTITIES}{declared}]>{self.outside()}"
        text += self.element(name, 0) + self.outside()
        encoding = chance.choice(["utf-8-sig", "utf-16", "gb18030"]) if "encoding" in self.features else ""
        if encoding:
            text = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>{text}'
        return text.encode(encoding or "utf-8")


def awkward_document(seed, without=()):
    return Generator(seed, without).document()
