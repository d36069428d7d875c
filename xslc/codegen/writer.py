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
from xslc.codegen.code import (
    FALSE,
    NO_PARAMS,
    NONE,
    NOTHING,
    OUT,
    RUN,
    Local,
    Loose,
    Name,
    conditional,
    relation,
    remark,
    tight,
    within,
)
from xslc.codegen.marks import MARKED
from xslc.codegen.module import RESERVED, Definition, Lines, Module, Names
from xslc.ir import expressions as x
from xslc.ir.base import Expr, Location, Variable
from xslc.ir.naming import identifier, subject_name, value_name
from xslc.ir.program import Template
from xslc.ir.safety import cannot_fail, jumps, makes_nodes, reads_deferred_error, uses_templates
from xslc_runtime.model.values.types import SequenceType

ONE, OPTIONAL, MANY = range(3)
SHAPES = {"": ONE, "?": OPTIONAL, "0": OPTIONAL, "*": MANY, "+": MANY}

# CPython allows 20 nested loops and try blocks, 100 indents and 200 brackets.
MOST_LOOPS = 8
_MOST_INDENTS = 40
# No construct puts more than five brackets around an operand.
_MOST_NESTED_OPERANDS = 20

Consumer = Callable[[str], None]
Handler = TypeVar("Handler", bound=Callable[..., Any])
Made = TypeVar("Made")


class Output(NamedTuple):
    """Where items are pushed: a Receiver, or a Python list."""

    name: Local
    is_list: bool = False


class Clause(str):
    """The header of a `for` or an `if` that could also stand in a comprehension, as `clause`."""

    clause: str
    is_loop: bool


def header_of_if(test: str) -> Clause:
    header = Clause(f"if {test}:")
    header.clause, header.is_loop = f"if {within(test, Loose)}", False
    return header


class Exit:
    """Ends the loops of a search. The consumer calls `take` just after it has made `condition` true."""

    def __init__(self, condition: str) -> None:
        self.condition = condition
        self.site: Lines | None = None

    def take(self, w: Writer) -> None:
        self.site = w.lines


class Table(dict[object, Callable[..., Any]]):
    """The code for each construct in one of the five ways; call it to register some."""

    def __call__(self, *kinds: object) -> Callable[[Handler], Handler]:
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
        self.location = location
        self.lines: Lines = []
        self.names = Names(RESERVED, module.names.own)
        self.bound: dict[Variable, Name] = {}
        # By a node's name and ".." or an attribute's tag: the local that has its parent or that value.
        self.known: dict[tuple[str, str], Local] = {}
        # The locals that steps are taken from, though they may hold no node.
        self.unchecked: set[str] = set()
        self.template: Template | None = None
        self.tunnel: Name = NO_PARAMS
        # Whether xsl:result-document may run here, as code.
        self.final: str = FALSE
        # The calls that are the function's last act and call it again, and how one does so.
        self.tail_calls: set[Expr] = set()
        self.restart: Callable[[list[str]], None] | None = None
        # Whether this is a step function; see tail_calls.
        self.is_step = False
        # For each enclosing xsl:iterate: its parameters, and the name that tells that it has been left.
        self.iterations: list[tuple[dict[str, Variable], Name]] = []
        self.loop_depth = self.indent = self.fused = 0
        # The expression that a variable of the stylesheet is being bound to, and that variable's name.
        self.wanted_name: tuple[Expr | None, str] = None, ""
        # How many := have been written, in all and before the present construct.
        self.walruses = self._earlier_walruses = 0
        self._operand_depth = 0
        self._in_use: list[Local] = []
        self._outer: list[tuple[Lines, bool]] = []

    # Statements.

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

    def when(self, test: str) -> Writer:
        return self.block(header_of_if(test))

    def loop(self, name: str, items: str) -> Writer:
        clause = f"for {name} in {within(items, Loose)}"
        header = Clause(clause + ":")
        header.clause, header.is_loop = clause, True
        return self.block(header, is_loop=True)

    def apart(self, generate: Callable[..., Made], *arguments: object) -> tuple[Lines, Made]:
        """Code whose statements are held back, for a place that is not always reached."""
        outer, self.lines = self.lines, []
        earlier, self._earlier_walruses = self._earlier_walruses, self.walruses
        self.indent += 1
        code = generate(*arguments)
        self.indent -= 1
        lines, self.lines, self._earlier_walruses = self.lines, outer, earlier
        return lines, code

    def define(self, name: str, parameters: list[str], heading: str | None = None) -> None:
        """Add what has been written to the module, as a function."""
        lines = [(f"def {name}({', '.join(parameters)}):", self.location), self.lines]
        self.module.functions.append(Definition(name, heading, lines, self.description, self.unchecked))

    # Locals. One that an instruction has made serves again once the instruction is written.

    def local(self, stem: str) -> Local:
        name = Local(self.names.fresh(stem))
        self.module.locals.add(name)
        self._in_use.append(name)
        return name

    def assign(self, stem: str, code: str) -> Local:
        name = self.local(stem)
        self.emit(f"{name} = {code}")
        return name

    def name(self, code: str, stem: str) -> Name:
        return code if isinstance(code, Name) else self.assign(stem, code)

    def stem(self, e: Expr) -> str:
        """What to call a local that holds the expression's value."""
        return self.wanted_name[1] if self.wanted_name[0] is e else value_name(e)

    def reuse(self, code: str, stem: str) -> tuple[str, Name]:
        """The code for a first use of a value within an expression, and for later ones."""
        if isinstance(code, Name):
            return code, code
        if self.walruses > self._earlier_walruses:
            # The code may hold a := itself, and one within another is hard to read.
            name = self.assign(stem, code)
            return name, name
        self.walruses += 1
        name = self.local(stem)
        return f"({name} := {code})", name

    def declare(self, variable: Variable) -> Local:
        name = self.bound[variable] = self.local(identifier(variable.name, "variable"))
        return name

    # The five ways.

    def value(self, e: Expr) -> str:
        handler = values.get(type(e)) or values[object]
        if type(e) is x.Reference or type(e) is x.Literal:
            code: str = handler(self, e)
            return self._checked(e, code) if self.module.checked and type(e) is x.Reference else code
        if self._is_too_deep(e):
            return self._outlined(e, None)
        code = self._operand(e, handler)
        return self._checked(e, code) if self.module.checked else code

    def test(self, e: Expr) -> str:
        """Code that is true or false, as Python sees it, with the effective boolean value."""
        return self._in_mode(tests, e)

    def string(self, e: Expr) -> str:
        """The string value of at most one item, as any kind of `str`."""
        return self._in_mode(strings, e)

    def _in_mode(self, table: Table, e: Expr) -> str:
        handler = table.get(type(e))
        code: str | None = None if handler is None or self._is_too_deep(e) else self._operand(e, handler)
        if code is None:
            earlier, self._earlier_walruses = self._earlier_walruses, self.walruses
            code = table[object](self, e)
            self._earlier_walruses = earlier
        return code

    def _operand(self, e: Expr, handler: Callable[..., Any]) -> Any:
        outer = self.location, self.fused, self._earlier_walruses
        self.location, self.fused, self._earlier_walruses = e.location or outer[0], 0, self.walruses
        self._operand_depth += 1
        code = handler(self, e)
        if code is not None:
            if type(e) in MARKED and e.location and not cannot_fail(e):
                code = self.module.marks.around(code, e.location)
            if self._operand_depth % _MOST_NESTED_OPERANDS == 0:
                code = self.name(code, "part")
        self._operand_depth -= 1
        self.location, self.fused, self._earlier_walruses = outer
        return code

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
            return self.emit(self._outlined(e, out))
        outer = self.location, self.fused, self._earlier_walruses, self._operand_depth
        self.location, self.fused = e.location or outer[0], 0
        self._earlier_walruses, self._operand_depth = self.walruses, 0
        in_use = len(self._in_use)
        (handler or pushes[object])(self, e, out)
        while len(self._in_use) > in_use:
            self.names.release(self._in_use.pop())
        self.location, self.fused, self._earlier_walruses, self._operand_depth = outer

    # Shapes.

    def optional(self, e: Expr) -> str:
        return self._in_shape(e, OPTIONAL)

    def many(self, e: Expr) -> str:
        return self._in_shape(e, MANY)

    def shaped(self, e: Expr, kind: SequenceType) -> str:
        """The value as a holder of this type has it. The value is known to be of that type."""
        return self._in_shape(e, SHAPES[kind.occurrence])

    def _in_shape(self, e: Expr, want: int) -> str:
        earlier, self._earlier_walruses = self._earlier_walruses, self.walruses
        code = self.reshaped(self.value(e), SHAPES[e.type.occurrence], want, e)
        self._earlier_walruses = earlier
        return code

    def reshaped(self, code: str, have: int, want: int, e: Expr | None = None) -> str:
        if have == want or MANY not in (have, want):
            return code
        if have == ONE:
            return f"({code},)"
        if want == ONE:
            return f"{tight(code)}[0]"
        if code is NONE or code is NOTHING:
            return NOTHING if want == MANY else NONE
        first, again = self.reuse(code, "value" if e is None else value_name(e))
        if want == MANY:
            return conditional(NOTHING, relation(first, "is", NONE), f"({again},)")
        return conditional(f"{again}[0]", first, NONE)

    def temporary(self, generate: Callable[..., str], *arguments: object) -> str:
        """Code that is evaluated in temporary output state."""
        outer, self.final = self.final, FALSE
        code = generate(*arguments)
        self.final = outer
        return code

    # Other functions.

    def free_names(self, e: Expr) -> dict[Variable, Name]:
        """The variables in scope that an expression reads."""
        found = {}
        for node in e.walk():
            if type(node) is x.Reference and node.variable in self.bound:
                found[node.variable] = self.bound[node.variable]
        return found

    def nested(self, bound: dict[Variable, Name]) -> Writer:
        """A writer for another function, which has these variables under the same names."""
        inner = Writer(self.module, self.description, self.location)
        inner.bound, inner.unchecked = bound, self.unchecked
        inner.template, inner.tunnel, inner.final = self.template, self.tunnel, self.final
        inner.names.own.update(bound.values(), (self.tunnel,))
        return inner

    def _parameters(self, e: Expr, *more: Name) -> list[str]:
        """The locals that another function needs in order to evaluate an expression."""
        names = [RUN, *(self.bound[each] for each in e.free if each in self.bound)]
        names[1:] = sorted(names[1:])
        if uses_templates(e):
            names.append(self.tunnel)
        if self.final is not FALSE and (makes_nodes(e) or uses_templates(e)):
            names.append(OUT)
        return [name for name in dict.fromkeys([*names, *more]) if type(name) is Local]

    def inline_test(self, e: Expr, generate: Callable[[], str]) -> tuple[Lines, str]:
        """A test for a place where no statement can stand. If it needs some, it becomes a function.

        Only one that reads a deferred error keeps its statements, since a call would read that at once.
        """
        lines, code = self.apart(generate)
        if not lines or reads_deferred_error(e):
            return lines, code
        place = e.location or self.location
        inner = self.nested({})
        inner.location, inner.lines = place, [*lines, (f"return {code}", place)]
        shared = [name for (node, _), name in self.known.items() if node in self._parameters(e)]
        parameters = self._parameters(e, *shared)
        name = self.module.function_name("check_" + subject_name(e), place)
        written = place and place.expression and place.expression[place.start : place.end or None]
        inner.define(name, parameters, written and remark(written))
        return [], f"{name}({', '.join(parameters)})"

    def _is_too_deep(self, e: Expr, is_pushed: bool = False) -> bool:
        is_deep = self.loop_depth > MOST_LOOPS or self.indent > _MOST_INDENTS
        return is_deep and (is_pushed or not jumps(e))

    def _outlined(self, e: Expr, out: Output | None) -> str:
        inner = self.nested(self.free_names(e))
        # A part that ends or continues an xsl:iterate takes that loop's state, and returns it.
        state: list[Name] = []
        if jumps(e):
            inner.iterations = self.iterations[-1:]
            variables, left = self.iterations[-1]
            inner.bound.update({each: self.bound[each] for each in variables.values()})
            state = [self.bound[each] for each in variables.values()] + [left] * (left is not FALSE)
            inner.names.own.update(state)
        passed = [*inner.bound.values(), *state]
        inner.tunnel = self.tunnel if uses_templates(e) else NO_PARAMS
        inner.final = self.final if makes_nodes(e) or uses_templates(e) else FALSE
        if out is None:
            inner.emit(f"return {inner.value(e)}")
        else:
            passed.append(out.name)
            inner.names.own.add(out.name)
            inner.push(e, out)
        if state:
            inner.emit(f"return {', '.join(state)}")
        parameters = self._parameters(e, *passed)
        name = self.module.names.fresh("part")
        inner.define(name, parameters, "A part that is nested too deeply for one Python function.")
        return f"{', '.join(state)} = " * bool(state) + f"{name}({', '.join(parameters)})"
