"""Makes a stylesheet of several modules, and documents for it, from a seed.

A stylesheet holds many probes, since compiling one costs more than running it. A probe is a rule for the
document node in a mode of its own, with the declarations that only it uses. Each is run separately.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from random import Random

from tests.differential.documents import ODD_NAMESPACES, make_document
from tests.differential.expansion import SOURCE_TREE, Expander, Part, Scope
from tests.differential.idiom_grammar import IDIOMS
from tests.differential.probe_grammar import PROBES
from tests.differential.xpath_grammar import XPATH
from tests.differential.xslt_grammar import XSLT

MAIN = "main.xsl"
GRAMMAR = {**XPATH, **XSLT, **PROBES, **IDIOMS}

_START = """<xsl:stylesheet version="{}" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
  xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:map="http://www.w3.org/2005/xpath-functions/map"
  xmlns:array="http://www.w3.org/2005/xpath-functions/array"
  xmlns:f="urn:f" xmlns:p="urn:p" xmlns:q="urn:q" xmlns:o="{}"
  exclude-result-prefixes="xs map array f o {}">"""
_END = "\n</xsl:stylesheet>\n"
_MAIN_DECLARATIONS = '\n<xsl:output method="xml" indent="no"/><xsl:variable name="root" select="/"/>'
# For each module, how it brings in others.
_LAYOUTS: list[dict[str, dict[str, str]]] = [
    {MAIN: {}},
    {MAIN: {"base.xsl": "import"}, "base.xsl": {}},
    {MAIN: {"base.xsl": "import", "more.xsl": "import"}, "base.xsl": {}, "more.xsl": {}},
    {MAIN: {"more.xsl": "import"}, "more.xsl": {"base.xsl": "import"}, "base.xsl": {}},
    {MAIN: {"more.xsl": "include"}, "more.xsl": {"base.xsl": "import"}, "base.xsl": {}},
]


@dataclass(frozen=True)
class Probe:
    mode: str
    declarations: Part


@dataclass(frozen=True)
class Sample:
    # What the probes share. The end tags are left off.
    modules: dict[str, Part]
    probes: list[Probe]
    # In order of size.
    documents: list[Part]

    def text(self, module: str = MAIN) -> str:
        probes = [str(probe.declarations) for probe in self.probes if module == MAIN]
        return "".join([str(self.modules[module]), *probes, _END])

    def write(self, folder: Path) -> list[Path]:
        """Writes all the files, and gives the paths of the documents."""
        for name in self.modules:
            (folder / name).write_text(self.text(name), encoding="utf-8")
        paths = [folder / f"source-{number}.xml" for number in range(1, len(self.documents) + 1)]
        for path, document in zip(paths, self.documents, strict=True):
            path.write_text(f"{document}\n", encoding="utf-8")
        return paths


def make_sample(seed: str, probes: int, sizes: Sequence[str] = (), without: tuple[str, ...] = ()) -> Sample:
    """`sizes` has the size of each document. `without` names kinds of the grammar to leave out."""
    random, expander = Random(seed), _expander(without)
    expander.restart(random)
    modules, scope = _modules(random, expander)
    kinds = ["probe-of-rules", *["probe"] * (probes - 1)]
    parts = [expander.declaration(kind, scope, 2 if kind == "probe-of-rules" else 1)[0] for kind in kinds]
    named = [Probe(re.findall(r'mode="(probe-\w+)"', str(part))[0], part) for part in parts]
    return Sample(modules, named, [make_document(random, size) for size in sizes])


@cache
def _expander(without: tuple[str, ...]) -> Expander:
    grammar = {
        kind: [each for each in productions if not any(f"`{name}`" in each for name in without)]
        for kind, productions in GRAMMAR.items()
    }
    # A kind with no production left must be left out in its turn.
    emptied = [kind for kind, productions in grammar.items() if not productions and kind not in without]
    return _expander((*without, *emptied)) if emptied else Expander(grammar)


def _modules(random: Random, expander: Expander) -> tuple[dict[str, Part], Scope]:
    """The modules, and what is in scope at the end of the main one."""
    modules = {}
    flags = {}
    for name, others in random.choice(_LAYOUTS).items():
        old = random.random() < 0.25
        flags[name] = frozenset({"keys", "old"} if old else {"keys"})
        start = _START.format(
            "1.0" if old else "3.0", random.choice(ODD_NAMESPACES), random.choice(["", "q", "p q"])
        )
        links = [f'\n<xsl:{how} href="{other}"/>' for other, how in others.items()]
        modules[name] = Part("module", [start, *links])

    def declare(kind: str, name: str, scope: Scope, depth: int) -> Scope:
        part, after = expander.declaration(kind, replace(scope, flags=flags[name]), depth)
        modules[name].pieces.append(part)
        return Scope(after.values)

    scope = Scope().binding("$root", "document", SOURCE_TREE)
    # A key's definition may not use keys.
    settings, _ = expander.declaration("settings", replace(scope, flags=flags[MAIN] - {"keys"}), 0)
    modules[MAIN].pieces += [_MAIN_DECLARATIONS, settings]
    for _ in range(random.randint(1, 6)):
        scope = declare("global", random.choice([*modules]), scope, 1)
    for _ in range(random.randint(2, 8)):
        declare("rule", random.choice([*modules]), scope, random.choice((0, 1, 1, 2)))
    return modules, replace(scope, flags=flags[MAIN])
