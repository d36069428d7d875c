"""Makes a stylesheet of several modules, and documents for it, from a seed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from random import Random

from tests.differential.expansion import SOURCE_TREE, Expander, Part, Scope
from tests.differential.xpath_grammar import XPATH
from tests.differential.xslt_grammar import DOCUMENT, XSLT

MAIN = "main.xsl"

_START = """<xsl:stylesheet version="{}" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
  xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:map="http://www.w3.org/2005/xpath-functions/map"
  xmlns:f="urn:f" xmlns:p="urn:p" xmlns:q="urn:q" exclude-result-prefixes="xs map f {}">"""
_MAIN_DECLARATIONS = '\n<xsl:output method="xml" indent="no"/><xsl:variable name="root" select="/"/>'
# For each module, how it brings in others.
_LAYOUTS: list[dict[str, dict[str, str]]] = [
    {MAIN: {}},
    {MAIN: {"base.xsl": "import"}, "base.xsl": {}},
    {MAIN: {"base.xsl": "import", "more.xsl": "import"}, "base.xsl": {}, "more.xsl": {}},
    {MAIN: {"more.xsl": "import"}, "more.xsl": {"base.xsl": "import"}, "base.xsl": {}},
    {MAIN: {"more.xsl": "include"}, "more.xsl": {"base.xsl": "import"}, "base.xsl": {}},
]
_STYLESHEETS = Expander({**XPATH, **XSLT})
_DOCUMENTS = Expander(DOCUMENT)


@dataclass
class Sample:
    modules: dict[str, Part]
    documents: list[Part]

    def write(self, folder: Path) -> list[Path]:
        """Write all the files, and give the paths of the documents."""
        documents = {f"source-{number}.xml": part for number, part in enumerate(self.documents, 1)}
        for name, part in (self.modules | documents).items():
            (folder / name).write_text(f"{part}\n", encoding="utf-8")
        return [folder / name for name in documents]


def make_sample(seed: str, documents: int) -> Sample:
    random = Random(seed)
    modules = _modules(random)
    _DOCUMENTS.restart(random)
    return Sample(modules, [_DOCUMENTS.declaration("document", Scope(), 3)[0] for _ in range(documents)])


def _modules(random: Random) -> dict[str, Part]:
    _STYLESHEETS.restart(random)
    modules = {}
    flags = {}
    for name, others in random.choice(_LAYOUTS).items():
        old = random.random() < 0.25
        flags[name] = frozenset({"keys", "old"} if old else {"keys"})
        start = _START.format("1.0" if old else "3.0", random.choice(["", "q", "p q"]))
        links = [f'\n<xsl:{how} href="{other}"/>' for other, how in others.items()]
        modules[name] = Part("module", [start, *links])

    def declare(kind: str, name: str, scope: Scope, depth: int) -> Scope:
        part, after = _STYLESHEETS.declaration(kind, replace(scope, flags=flags[name]), depth)
        modules[name].pieces.append(part)
        return Scope(after.values)

    scope = Scope().binding("$root", "document", SOURCE_TREE)
    # A key's definition may not use keys.
    settings, _ = _STYLESHEETS.declaration("settings", replace(scope, flags=flags[MAIN] - {"keys"}), 0)
    modules[MAIN].pieces += [_MAIN_DECLARATIONS, settings]
    for _ in range(random.randint(1, 6)):
        scope = declare("global", random.choice([*modules]), scope, 1)
    for _ in range(random.randint(2, 8)):
        declare("rule", random.choice([*modules]), scope, random.choice((0, 1, 1, 2)))
    declare("root-rule", MAIN, scope, 2)
    for module in modules.values():
        module.pieces.append("\n</xsl:stylesheet>")
    return modules
