"""Calls the native core's methods in any order, with any arguments. Each may raise, and none may crash."""

import contextlib
import copy
import gc
import pickle
import warnings
from random import Random

from lxml import etree

from tests.native import documents
from tests.native.answers import ELEMENT_TESTS, all_nodes, both_sources
from xslc_runtime.input.parsing import parse_xml
from xslc_runtime.model.core import native
from xslc_runtime.model.receiver import AFTER_ATOMIC
from xslc_runtime.model.tags import Tag
from xslc_runtime.model.tree.vocabulary import names_for
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.atomic import XML_BASE, Untyped
from xslc_runtime.output.element_formats import ElementFormat, placeholder
from xslc_runtime.output.serialization import make_serializer

_TAGS = Tag("a"), Tag("{u}b", "p")
_GENERAL = (copy.copy, pickle.dumps, repr, str, next, gc.get_referents)


class Meddler(str):
    """Runs more misuse at the moments when C calls back into Python."""

    def __hash__(self):
        self.meddle()
        return 1

    def __eq__(self, other):
        self.meddle()
        return False

    def __del__(self):
        self.meddle()


class Misuse:
    def __init__(self, seed):
        self.random = random = Random(seed)
        self.depth = 0
        self.nodes = all_nodes(both_sources(seed, random.choice((8, 200)))[0])
        self.roots = [parse_xml(documents.document(random, 9)) for _ in range(2)]
        self.subjects = [self.new_subject() for _ in range(4)]
        self.oddities = (
            *(
                None,
                True,
                False,
                0,
                -1,
                5,
                2**70,
                b"a",
                (),
                [],
                {},
                len,
                "{",
                "{a",
                "{u}",
                "\ud800",
                "*x",
                "@",
            ),
            *(
                Tag.__new__(Tag),
                Tag(b"a", static=False),
                Tag("a", 1, static=False),
                AFTER_ATOMIC,
                ElementFormat.__new__(ElementFormat),
            ),
            *(placeholder(), etree._Element.__new__(etree._Element), etree.Comment("c"), XML_BASE),
            *({1: "a"}, {"a": 1}, {"{u}a": "\udc00"}, {Untyped("a"): ""}, Array([["a"]]), ((1, 2, 3),)),
        )

    def new_subject(self):
        choice = self.random.randrange(8)
        if choice < 3:
            return (native.TreeBuilder, native.SequenceBuilder, native.StringBuilder)[choice]()
        if choice < 6:
            return make_serializer({"method": self.random.choice(("xml", "html")), "indent": choice == 3})
        if choice == 6:
            return native.LxmlReader(None, self.random.choice(documents.SPACE_RULES))
        return native.MarkupWriter.__new__(native.MarkupWriter)

    def argument(self, subject):
        random = self.random
        choice = random.randrange(12)
        if choice == 0:
            meddler = Meddler("a")
            meddler.meddle = self.step
            return random.choice((meddler, {"x": meddler}, [meddler]))
        if choice == 1 and type(subject) is native.LxmlReader:
            return names_for(subject.spellings())[:: random.choice((1, 1, -1, 2))]
        if choice == 2:
            return random.choice(({"x": "1"}, random.choices(self.nodes, k=3), *_TAGS))
        choices = self.nodes, self.subjects, self.roots, ELEMENT_TESTS, documents.TEXTS, self.oddities
        return copy.copy(each) if type(each := random.choice(random.choice(choices))) is dict else each

    def step(self):
        if self.depth < 3:
            self.depth += 1
            with contextlib.suppress(Exception):
                self.keep(self.act())
            self.depth -= 1

    def act(self):
        random = self.random
        subject = random.choice(random.choice((self.subjects, self.subjects, self.nodes)))
        arguments = [self.argument(subject) for _ in range(random.choice((0, 1, 1, 1, 2, 2, 3)))]
        names = [
            name
            for each in type(subject).__mro__
            if each.__module__ == native.__name__
            for name in vars(each)
        ]
        name = random.choice([name for name in names if name[0] != "_"] or ["__next__"])
        choice = random.randrange(30)
        if choice == 0:
            return random.choice(_GENERAL)(subject)
        if choice == 1:
            field = random.choice((name, "pending", "_attributes", "_draft", "final"))
            return setattr(subject, field, arguments[0]) if arguments else delattr(subject, field)
        if choice == 2:
            makers = type(subject), subject.__init__, native.text_document, native.in_document_order
            return random.choice(makers)(*arguments)
        if choice == 3:
            return self.new_subject()
        if choice < 7 and isinstance(subject, native.NativeReceiver):
            return documents.send(random, subject, self.nodes, 4)
        if choice < 12 and type(subject) is native.LxmlReader:
            subject.read(random.choice(self.roots), choice % 2 == 0)
            return subject.finish(names_for(subject.spellings()), None, False)
        return getattr(subject, name)(*arguments)

    def keep(self, result):
        if type(result) is list and result and self.random.random() < 0.3:
            # A list of nodes may be one that the tree keeps.
            result[0], result = self.argument(None), result[0]
        if type(result) is native.NativeNode:
            self.nodes[self.random.randrange(len(self.nodes))] = result
        elif any(each.__module__ == native.__name__ for each in type(result).__mro__):
            self.subjects[self.random.randrange(len(self.subjects))] = result


def misuse(seed, steps=1000):
    run = Misuse(seed)
    with warnings.catch_warnings(action="ignore"):
        for _ in range(steps):
            run.step()
    run.depth = 3
