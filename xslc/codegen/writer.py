"""Writes one Python function, and hands each IR node to the code for its construct.

A value of exactly one item is held bare, an optional one as the item or None, and any other as a sequence
that is never changed. An expression can be asked for in five ways: as a `value`, a `test`, a `string`,
item by item (`each`), or pushed into an output. The first three give Python code, and may first write
statements that the code needs.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from xslc.codegen.claims import claim_of, has_claim
from xslc.codegen.code import conditional, identifier, relation, tight
from xslc.codegen.marks import MARKED
from xslc.codegen.module import RESERVED, Lines, Module, Names
from xslc.ir import expressions as x
from xslc.ir.base import Expr, Location, Variable
from xslc.ir.program import Template
from xslc.ir.safety import jumps
from xslc_runtime.model.values.types import NodeType, SequenceType

ONE, OPTIONAL, MANY = range(3)
SHAPES = {"": ONE, "?": OPTIONAL, "0": OPTIONAL, "*": MANY, "+": MANY}

# CPython allows 20 nested loops and try blocks, 100 indents and 200 brackets.
MOST_LOOPS = 8
_MOST_INDENTS = 40
_MOST_BRACKETS = 30

Consumer = Callable[[str], None]
Handler = TypeVar("Handler", bound=Callable[..., Any])


class Output(NamedTuple):
    """Where items are pushed: a Receiver, or a Python list."""

    name: str
    is_list: bool = False


class Exit:
    """Ends the loops of a search. The consumer calls `take` just after it has made `condition` true."""

    def __init__(self, condition: str) -> None:
        self.condition = condition
        self.site: Lines | None = None

    def take(self, w: Writer) -> None:
        self.site = w.lines


class Table(dict[Any, Callable[..., Any]]):
    """The code for each construct in one of the five ways; call it to register some."""

    def __call__(self, *kinds: Any) -> Callable[[Handler], Handler]:
        def register(handler: Handler) -> Handler:
            self.update(dict.fromkeys(kinds, handler))
            return handler

        return register


# Under `object` each has the code for all other constructs. A handler in `tests` or `strings` may give None
# to leave the work to that. Those in `events` push only into a Receiver.
values, tests, strings, loops, pushes, events = Table(), Table(), Table(), Table(), Table(), Table()


class Writer:
    def __init__(self, module: Module, description: str, location: Location | None) -> None:
        self.module = module
        self.use = module.use
        self.description = description
        self.location = self.instruction = location
        self.lines: Lines = []
        self.names = Names(RESERVED, module.names.own)
        self.bound: dict[Variable, str] = {}
        self.template: Template | None = None
        self.tunnel = "NO_PARAMS"
        # Whether xsl:result-document may run here, as code.
        self.final = "False"
        # The calls that are the function's last act and call it again, and how one does so.
        self.tail_calls: set[Expr] = set()
        self.restart: Callable[[list[str]], None] | None = None
        # Whether this is a step function; see tail_calls.
        self.is_step = False
        # For each enclosing xsl:iterate: its parameters, and the name that tells that it has been left.
        self.iterations: list[tuple[dict[str, Variable], str]] = []
        self.loop_depth = self.indent = self.fused = 0
        self._outer: list[tuple[Lines, bool]] = []

    def emit(self, text: str) -> None:
        self.lines.append((text, self.location))

    def block(self, header: str, is_loop: bool = False) -> Writer:
        """For a `with` statement, within which lines go under the header."""
        inner: Lines = []
        self.lines += ((header, self.location), inner)
        self._outer.append((self.lines, is_loop))
        self.lines = inner
        self.indent += 1
        self.loop_depth += is_loop
        return self

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        self.lines, is_loop = self._outer.pop()
        self.indent -= 1
        self.loop_depth -= is_loop

    def apart(self, generate: Callable[..., Any], *arguments: Any) -> tuple[Lines, Any]:
        """Code whose statements are held back, for a place that is not always reached."""
        outer, self.lines = self.lines, []
        self.indent += 1
        code = generate(*arguments)
        self.indent -= 1
        lines, self.lines = self.lines, outer
        return lines, code

    def local(self, stem: str) -> str:
        name = self.names.fresh(stem)
        self.module.locals.add(name)
        return name

    def assign(self, stem: str, code: str) -> str:
        name = self.local(stem)
        self.emit(f"{name} = {code}")
        return name

    def name(self, code: str, stem: str) -> str:
        return code if code.isidentifier() else self.assign(stem, code)

    def reuse(self, code: str, stem: str = "found") -> tuple[str, str]:
        """The code for a first use of a value within an expression, and for later ones."""
        if code.isidentifier():
            return code, code
        name = self.local(stem)
        return f"({name} := {code})", name

    def declare(self, variable: Variable) -> str:
        name = self.bound[variable] = self.local(identifier(variable.name, "variable"))
        return name

    def define(self, name: str, parameters: list[str], heading: str | None = None) -> None:
        """Add what has been written to the module, as a function."""
        lines = [(f"def {name}({', '.join(parameters)}):", self.location), self.lines]
        self.module.functions.append(
            ([(f"# {heading}", None), *lines] if heading else lines, self.description)
        )

    def value(self, e: Expr) -> str:
        handler = values.get(type(e)) or values[object]
        if type(e) is x.Reference or type(e) is x.Literal:
            code: str = handler(self, e)
            return self._checked(e, code) if self.module.checked and type(e) is x.Reference else code
        if self._is_too_deep(e):
            return self._outlined(e, None)
        code = self._at(e, handler)
        if self.module.checked:
            code = self._checked(e, code)
        return self.assign("part", code) if len(code) > 90 and code.count("(") > _MOST_BRACKETS else code

    def test(self, e: Expr) -> str:
        """Code that is true or false, as Python sees it, with the effective boolean value."""
        return self._in_mode(tests, e)

    def string(self, e: Expr) -> str:
        """The string value of at most one item, as any kind of `str`."""
        return self._in_mode(strings, e)

    def _in_mode(self, table: Table, e: Expr) -> str:
        handler = table.get(type(e))
        code: str | None = None if handler is None or self._is_too_deep(e) else self._at(e, handler)
        if code is None:
            code = table[object](self, e)
        return self.assign("part", code) if len(code) > 90 and code.count("(") > _MOST_BRACKETS else code

    def each(self, e: Expr, consume: Consumer, exit: Exit | None = None) -> None:
        """Write a loop over the items. `consume` is called once, to write its body."""
        handler = loops.get(type(e))
        if handler is None or self.loop_depth + self.fused > MOST_LOOPS or self.indent > _MOST_INDENTS:
            handler = loops[object]
        if not self.module.checked or self.module.streams or handler is loops[object]:
            handler(self, e, consume, exit)
            return
        claim, place = claim_of(self.module, e)
        seen = self.assign("seen", "[]")

        def record(item: str) -> None:
            item = self.name(item, "item")
            self.emit(f"{seen}.append({item})")
            consume(item)

        handler(self, e, record, exit)
        self.emit(f"{claim}.items({seen}, {place}, is_whole={exit is None})")

    def _checked(self, e: Expr, code: str) -> str:
        if not has_claim(e):
            return code
        claim, place = claim_of(self.module, e)
        return f"{claim}.value({code}, {place})"

    def push(self, e: Expr, out: Output) -> None:
        handler = pushes.get(type(e)) or (None if out.is_list else events.get(type(e)))
        if handler is not None and self._is_too_deep(e, is_pushed=True):
            self.emit(self._outlined(e, out))
        else:
            outer, self.instruction = self.instruction, e.location or self.instruction
            self._at(e, handler or pushes[object], out)
            self.instruction = outer

    def _at(self, e: Expr, handler: Callable[..., Any], *arguments: Any) -> Any:
        outer, fused = self.location, self.fused
        self.location, self.fused = e.location or outer, 0
        result = handler(self, e, *arguments)
        if type(e) in MARKED and result and e.location:
            self.module.marks.add(result, e.location, self.instruction)
        self.location, self.fused = outer, fused
        return result

    def optional(self, e: Expr) -> str:
        return self.reshaped(self.value(e), SHAPES[e.type.occurrence], OPTIONAL)

    def many(self, e: Expr) -> str:
        return self.reshaped(self.value(e), SHAPES[e.type.occurrence], MANY)

    def shaped(self, e: Expr, kind: SequenceType) -> str:
        """The value as a holder of this type has it. The value is known to be of that type."""
        return self.reshaped(self.value(e), SHAPES[e.type.occurrence], SHAPES[kind.occurrence])

    def reshaped(self, code: str, have: int, want: int) -> str:
        if have == want or MANY not in (have, want):
            return code
        if have == ONE:
            return f"({code},)"
        if want == ONE:
            return f"{tight(code)}[0]"
        if code in ("None", "()"):
            return "()" if want == MANY else "None"
        first, again = self.reuse(code)
        if want == MANY:
            return conditional("()", relation(first, "is", "None"), f"({again},)")
        return conditional(f"{again}[0]", first, "None")

    def temporary(self, generate: Callable[..., str], *arguments: Any) -> str:
        """Code that is evaluated in temporary output state."""
        outer, self.final = self.final, "False"
        code = generate(*arguments)
        self.final = outer
        return code

    def free_names(self, e: Expr) -> dict[Variable, str]:
        """The variables in scope that an expression reads."""
        found = {}
        for node in e.walk():
            if type(node) is x.Reference and node.variable in self.bound:
                found[node.variable] = self.bound[node.variable]
        return found

    def nested(self, bound: dict[Variable, str]) -> Writer:
        """A writer for another function, which has these variables under the same names."""
        inner = Writer(self.module, self.description, self.location)
        inner.bound = bound
        inner.template, inner.tunnel, inner.final = self.template, self.tunnel, self.final
        inner.names.own.update(bound.values(), (self.tunnel,))
        return inner

    def _is_too_deep(self, e: Expr, is_pushed: bool = False) -> bool:
        is_deep = self.loop_depth > MOST_LOOPS or self.indent > _MOST_INDENTS
        return is_deep and (is_pushed or not jumps(e))

    def _outlined(self, e: Expr, out: Output | None) -> str:
        inner = self.nested(self.free_names(e))
        # A part that ends or continues an xsl:iterate takes that loop's state, and returns it.
        state: list[str] = []
        if jumps(e):
            inner.iterations = self.iterations[-1:]
            variables, left = self.iterations[-1]
            inner.bound.update({each: self.bound[each] for each in variables.values()})
            state = [self.bound[each] for each in variables.values()] + [left] * (left != "False")
            inner.names.own.update(state)
        passed = ["run", *inner.bound.values(), *state, self.tunnel, self.final.removesuffix(".final")]
        if out is None:
            inner.emit(f"return {inner.value(e)}")
        else:
            passed.append(out.name)
            inner.names.own.add(out.name)
            inner.push(e, out)
        if state:
            inner.emit(f"return {', '.join(state)}")
        parameters = [name for name in dict.fromkeys(passed) if name.isidentifier() and name[0].islower()]
        name = self.module.names.fresh("part")
        inner.define(name, parameters, "A part that is nested too deeply for one Python function.")
        return f"{', '.join(state)} = " * bool(state) + f"{name}({', '.join(parameters)})"


def stem_for(e: Expr) -> str:
    """A name for one of an expression's items."""
    item = e.type.item
    if type(item) is NodeType:
        return identifier(item.local or item.kind or "node", "node")
    return "value"
