"""Pairs of a stylesheet and its printed IR. `python -m tests.pipeline.pairs` prints the IR into them again.

There is a file in `cases/` for each step of xslc.pipeline. A case is a line `[case TITLE]` and the
declarations of a stylesheet. Then comes either `[ir]` and the IR of those that the step changes, or
`[unchanged]` where the step must leave them all alone.
"""

import re
from dataclasses import dataclass
from pathlib import Path

from tests.stylesheets import module
from xslc.compiler import dump_ir
from xslc.options import Options
from xslc.pipeline import STEPS
from xslc_runtime.input.stylesheet_reader import StylesheetReader

FOLDER = Path(__file__).with_name("cases")
STEP_NAMES = [step.name for step in STEPS]
_CASE = re.compile(r"\[case (.+)\]\n((?s:.+?))\n\[(ir|unchanged)\]\n((?s:.*))")


@dataclass(frozen=True)
class Pair:
    step: str
    title: str
    declarations: str
    # None where the step must change nothing.
    expected: str | None

    @property
    def stylesheet(self):
        return module(self.declarations).encode()

    def changes(self):
        """The IR after the step, without the declarations that it has left as they were."""
        index = STEP_NAMES.index(self.step)
        before = self._sections(STEP_NAMES[index - 1]) if index else []
        return "\n\n".join(section for section in self._sections(self.step) if section not in before)

    def _sections(self, step):
        printed = dump_ir(self.stylesheet, Options(disabled_passes=()), StylesheetReader(), step)
        return printed.strip().split("\n\n")

    def rewritten(self):
        outcome = "[unchanged]" if self.expected is None else f"[ir]\n{self.changes()}"
        return f"[case {self.title}]\n{self.declarations}\n{outcome}\n"


def read_pairs(path):
    pairs = []
    for text in re.split(r"(?m)^(?=\[case )", path.read_text(encoding="utf-8"))[1:]:
        case = _CASE.fullmatch(text)
        if case is None:
            raise ValueError(f"{path}: {text.splitlines()[0]} has neither [ir] nor [unchanged]")
        title, declarations, kind, printed = case.groups()
        pairs.append(Pair(path.stem, title, declarations, printed.strip() if kind == "ir" else None))
    return pairs


def files():
    return sorted(FOLDER.glob("*.test"))


if __name__ == "__main__":
    for path in files():
        path.write_text("\n".join(pair.rewritten() for pair in read_pairs(path)), encoding="utf-8")
