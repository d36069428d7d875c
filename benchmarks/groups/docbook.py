"""The DocBook html stylesheets, warm, on a real article and on a generated book of 2 MB."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from random import Random

from benchmarks import warm
from benchmarks.cases import Case, Settings, docbook_case, docbook_html
from benchmarks.results import Row, Summary, named, worst

measure = warm.measure

_BOOK_SIZE = 2_000_000
_SECTIONS = 8
_VOCABULARY = (
    "the a of to and in is that each when every valve pump gauge pressure flow seal motor shaft bearing "
    "filter opens closes holds turns measures replace inspect tighten slowly before after during service"
)
_INLINES = ("emphasis", "literal", "filename", "command", "quote", "replaceable", "acronym")


def cases(settings: Settings) -> Iterable[Case]:
    yield docbook_case("docbook-article", settings, "lxml")
    if settings.wants(name := "docbook-book"):
        yield Case(name, docbook_html(), [settings.write("book.xml", _Author().book())], ["lxml"])


def summarize(rows: Sequence[Row]) -> Iterator[Summary]:
    yield from worst("DocBook: article, to lxml", named(rows, "docbook-article"), "lxml", 0.9)
    yield from worst("DocBook: 2 MB book, to lxml", named(rows, "docbook-book"), "lxml", 0.9)


class _Author:
    """Writes the same manual every time: prose, lists, tables, listings, notes and cross-references."""

    def __init__(self) -> None:
        self.random = Random(1)
        self.vocabulary = _VOCABULARY.split()
        self.sections = 0

    def book(self) -> str:
        text = f'<book xmlns="http://docbook.org/ns/docbook" version="5.0">{self.title()}'
        while len(text) < _BOOK_SIZE:
            sections = "".join(self.section(nested=True) for _ in range(_SECTIONS))
            text += f"<chapter>{self.title()}{self.paragraph()}{sections}</chapter>\n"
        return text + "</book>"

    def words(self, count: int) -> str:
        return " ".join(self.random.choices(self.vocabulary, k=count))

    def title(self) -> str:
        return f"<title>{self.words(4).capitalize()}</title>"

    def section(self, nested: bool) -> str:
        self.sections += 1
        start = f'<section xml:id="section-{self.sections}">{self.title()}'
        kinds = [self.paragraph, self.items, self.table, self.listing, self.note]
        blocks = [block() for block in self.random.choices(kinds, [14, 2, 1, 2, 1], k=8)]
        children = [self.section(nested=False) for _ in range(2 * nested)]
        return "\n".join([start, *blocks, *children, "</section>"])

    def paragraph(self) -> str:
        sentences = [f"{self.words(22).capitalize()} {self.inline()}." for _ in range(4)]
        return f"<para>{' '.join(sentences)}</para>"

    def inline(self) -> str:
        chance = self.random.random()
        if chance < 0.04 and self.sections:
            return f'<xref linkend="section-{self.random.randint(1, self.sections)}"/>'
        if chance < 0.05:
            return f"<footnote><para>{self.words(12)}</para></footnote>"
        name = self.random.choice(_INLINES)
        return f"<{name}>{self.words(2)}</{name}>" if chance < 0.5 else self.words(2)

    def items(self) -> str:
        name = self.random.choice(["itemizedlist", "orderedlist"])
        items = "".join(f"<listitem><para>{self.words(15)}</para></listitem>" for _ in range(4))
        return f"<{name}>{items}</{name}>"

    def table(self) -> str:
        head, *body = (
            "<row>" + "".join(f"<entry>{self.words(3)}</entry>" for _ in range(3)) + "</row>"
            for _ in range(5)
        )
        group = f'<tgroup cols="3"><thead>{head}</thead><tbody>{"".join(body)}</tbody></tgroup>'
        return f"<table>{self.title()}{group}</table>"

    def listing(self) -> str:
        return "<programlisting>" + "\n".join(self.words(6) for _ in range(8)) + "</programlisting>"

    def note(self) -> str:
        return f"<note>{self.paragraph()}</note>"
