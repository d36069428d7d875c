"""What is read in chunks must be what the whole parse gives, wherever the chunks end."""

from random import Random
from unittest.mock import patch

from tests.native import documents
from tests.native.answers import BASE, answers, differences
from xslc_runtime.input import chunked
from xslc_runtime.input.parsing import parse_xml
from xslc_runtime.model.tree.lxml_reading import read_lxml

_DAMAGE = (
    b"",
    b"<",
    b">",
    b"&",
    b"\0",
    b"\xff",
    b"\r",
    b"]]>",
    b"z:",
    b"--",
    b"&u;",
    b"<?xml ?>",
    b" ",
    b"'",
)


def compare_chunked(seed):
    """Tell whether the document, which may be damaged, was read in chunks."""
    random = Random(seed)
    text, rules = documents.document(random, 60), random.choice(documents.SPACE_RULES)
    if seed % 4 < 2:
        text = text.replace(b"\r", b"")
    if seed % 2:
        place = random.randrange(len(text) + 1)
        text = text[:place] + random.choice(_DAMAGE) + text[place + random.choice((0, 0, 1, len(text))) :]
    with patch.object(chunked, "CHUNK_SIZE", random.randrange(100, 400)):
        document = chunked.read_in_chunks(text, len(text), BASE, BASE, rules)
    if document is not None:
        whole = read_lxml(parse_xml(text, BASE), BASE, BASE, rules)
        assert differences(answers(document, 0), answers(whole, 0)) == {}
    return document is not None
