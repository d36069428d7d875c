"""The inputs that fuzzing starts from."""

from pathlib import Path
from random import Random

from lxml import etree

from tests.differential.samples import make_sample
from tests.fuzz.admission import SEEDS

_LONGEST = 4000
_WRITTEN = {
    "admission": SEEDS,
    "picture": [
        *("#,##0.00;(#)", "0.0e00%", "Ww;o(-er)", "1,000;c", "(A.i-01)", "Wed, 06 Jun 1994 07:29:35 GMT"),
        *("[Y0001]-[MNn,*-3]-[D1o] [FNn] [E]", "[h]:[m01]:[s].[f001,2-4] [PN] [Z00:00t] [zN] [[[Wi]]]"),
    ],
    "json": ['{"a": [1, -2.5e3, true, null], "b": {"\\u00e9\\ud83d\\ude00\\n": ""}}', "[{a: 01,},]"],
    "regex": [r"^(a|b{1,2}?)+\1$", r"[\p{Lu}a-z-[aeiou]]\P{IsGreek}\i\c*", r"(?:\s.)*\$1"],
}
_ATTRIBUTES = {"xpath": "//@select | //@test | //*[local-name() = 'test']/text()", "pattern": "//@match"}


def seeds(target, folders, count=150):
    """Some from random stylesheets, and some from the stylesheets and test sets below the folders."""
    if target in _WRITTEN:
        return _WRITTEN[target]
    random = Random()
    texts = [make_sample(str(number), 5).text().encode() for number in range(20)]
    endings = (".xsl", ".xml") if target == "xpath" else (".xsl",)
    paths = [path for folder in folders for path in Path(folder).rglob("*") if path.suffix in endings]
    texts += [path.read_bytes() for path in random.sample(paths, min(len(paths), 4 * count))]
    found = set()
    for text in texts:
        try:
            root = etree.fromstring(text, etree.XMLParser(resolve_entities=False, remove_comments=True))
        except etree.XMLSyntaxError:
            continue
        if target == "stylesheet":
            found.add(etree.tostring(root, encoding="unicode"))
        else:
            found.update(map(str, root.xpath(_ATTRIBUTES[target])))
    short = [text for text in found if len(text) <= _LONGEST]
    return random.sample(short, min(len(short), count if target == "stylesheet" else 10 * count))
