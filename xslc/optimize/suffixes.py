"""Makes a recursion over `substring-after` linear: it passes the whole text on, with an offset into it.

The template or function gets one more parameter, the offset, which is 0 unless the recursion passes it. A
suffix is copied only where something needs it as a string of its own.
"""

from __future__ import annotations

from copy import copy
from typing import NamedTuple

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import Expr, Variable
from xslc.ir.facts import is_call, literal, reference, typed, typed_call, update
from xslc.ir.lowered import ItemAt, Recast
from xslc.ir.program import Function, Program, Template
from xslc_runtime.model.values.atomic import CODEPOINT_COLLATION
from xslc_runtime.model.values.types import SequenceType

_ONE_INTEGER = SequenceType(t.INTEGER)
_OFFSET = "#offset"
_SEARCHES = {"fn:contains": "xslc:contains-from", "fn:substring-before": "xslc:substring-before-from"}


class _Suffix(NamedTuple):
    """A variable's value: `whole` itself if the offset is 0, and otherwise the rest of that string."""

    whole: Variable
    offset: Variable


def pass_offsets(program: Program) -> None:
    if program.declares_streaming:
        return
    for template in program.templates:
        if template.name is not None and template.parameters:
            _in_template(template)
    for function in list(program.functions):
        if function.template is None and not function.memoize and not program.stands_alone:
            _in_function(function, program)


def _in_template(template: Template) -> None:
    calls = [each for each in template.body.find(i.CallTemplate) if each.template is template]
    for parameter in template.parameters if calls else ():
        variable = parameter.variable
        given = [each for call in calls for each in call.parameters if each.name == parameter.name]
        given = [each for each in given if not each.tunnel and _is_suffix(each.value, variable)]
        if given and not parameter.tunnel and not any(variable in each.free for each in template.parameters):
            offset = Variable("offset", _ONE_INTEGER)
            rewriter = _Rewriter(_Suffix(variable, offset))
            for call in calls:
                for each in [each for each in call.parameters if each in given]:
                    each.value, start = rewriter.passed(each.value)
                    call.parameters.append(i.WithParam(_OFFSET, start))
            template.body = rewriter.rewritten(template.body)
            template.parameters.append(update(i.Parameter(_OFFSET, offset, None, literal(0))))
            return


def _in_function(function: Function, program: Program) -> None:
    calls = [each for each in function.body.find(x.CallFunction) if each.function is function]
    for index, variable in enumerate(function.parameters):
        if not any(_is_suffix(call.arguments[index], variable) for call in calls):
            continue
        # Others call it with the arity that it has, so its body moves to a function of its own.
        inner, offset = copy(function), Variable("offset", _ONE_INTEGER)
        inner.parameters = [*function.parameters, offset]
        rewriter = _Rewriter(_Suffix(variable, offset))
        for call in calls:
            start: Expr = literal(0)
            if _is_suffix(call.arguments[index], variable):
                call.arguments[index], start = rewriter.passed(call.arguments[index])
            call.function, call.arguments = inner, [*call.arguments, start]
        inner.body = rewriter.rewritten(function.body)
        function.parameters = [Variable(each.name, each.type) for each in function.parameters]
        arguments: list[Expr] = [*map(reference, function.parameters), literal(0)]
        function.body = typed(x.CallFunction(inner, arguments, location=function.location), function.returns)
        program.functions.append(inner)
        return


def _converted_variable(e: Expr) -> Variable | None:
    """The variable, if this only makes a string of it."""
    while True:
        is_first = type(e) is ItemAt and type(e.index) is x.Literal and e.index.value == 1
        is_text = (type(e) is Recast and e.to == "string") or is_call(
            e, "fn:string", "xslc:compatible-string"
        )
        if not (is_first or is_text or (type(e) is x.Convert and e.target.item is t.STRING)):
            return e.variable if type(e) is x.Reference else None
        e = e.children()[0]


def _searched(e: Expr, *functions: str) -> Variable | None:
    """The variable that a call of one of these functions searches, by code points."""
    if type(e) is not x.Call or not is_call(e, *functions) or len(e.arguments) != 2:
        return None
    return _converted_variable(e.arguments[0]) if e.static.collation == CODEPOINT_COLLATION else None


def _is_suffix(e: Expr, variable: Variable) -> bool:
    """Whether it is `substring-after` of the variable, or a local variable that is."""
    value = e.variable.value if type(e) is x.Reference else e
    return value is not None and _searched(value, "fn:substring-after") is variable


def _cloned(e: Expr) -> Expr:
    """For an expression that binds no variable."""
    clone = copy(e)
    clone.replace_children(_cloned)
    return clone


def _as_string(e: Expr) -> Expr:
    return e if e.type == t.ONE_STRING else typed_call("fn:string", e)


class _Rewriter:
    def __init__(self, parameter: _Suffix) -> None:
        self._parameter = parameter.whole
        self._suffixes = {parameter.whole: parameter}
        # The references that stand for a whole text, and so must stay as they are.
        self._wholes: set[Expr] = set()

    def _local(self, variable: Variable) -> _Suffix:
        if variable not in self._suffixes:
            whole, offset = Variable("whole", t.ONE_STRING), Variable(variable.name + "_offset", _ONE_INTEGER)
            self._suffixes[variable] = _Suffix(whole, offset)
        return self._suffixes[variable]

    def _whole(self, argument: Expr, suffix: _Suffix) -> Expr:
        """The text that an argument is a suffix of. For a parameter, its conversions may still be needed."""
        text = _as_string(_cloned(argument)) if suffix.whole is self._parameter else reference(suffix.whole)
        self._wholes.update(text.walk())
        return text

    def passed(self, e: Expr) -> tuple[Expr, Expr]:
        """The whole text and the offset, for what `_is_suffix` has accepted."""
        if type(e) is x.Reference:
            suffix = self._local(e.variable)
            return reference(suffix.whole), reference(suffix.offset)
        assert type(e) is x.Call
        suffix, (text, part) = self._suffixes[self._parameter], e.arguments
        arguments = self._whole(text, suffix), _as_string(part), reference(suffix.offset)
        return self._whole(text, suffix), typed_call("xslc:offset-after", *arguments).at(e.location)

    def rewritten(self, e: Expr, is_test: bool = False) -> Expr:
        """With `is_test`, it matters only whether a string is empty."""
        if e in self._wholes:
            return e
        if type(e) is x.Let and e.variable in self._suffixes:
            suffix = self._suffixes[e.variable]
            whole, offset = map(self.rewritten, self.passed(e.value))
            suffix.whole.value, suffix.offset.value = whole, offset
            inner = typed(x.Let(suffix.offset, offset, self.rewritten(e.body), location=e.location))
            return typed(x.Let(suffix.whole, whole, inner, location=e.location))
        if type(e) is x.Reference and e.variable in self._suffixes:
            return self._copied(e, self._suffixes[e.variable], is_test)
        if type(e) is x.Call and (searched := _searched(e, *_SEARCHES)) in self._suffixes and searched:
            suffix, (text, part) = self._suffixes[searched], e.arguments
            arguments = self._whole(text, suffix), _as_string(self.rewritten(part)), reference(suffix.offset)
            return typed_call(_SEARCHES[e.function.name], *arguments).at(e.location)
        tested = _tested(e, is_test)
        e.replace_children(lambda child: self.rewritten(child, child in tested))
        if type(e) is x.Let:
            e.variable.value = e.value
        return update(e)

    def _copied(self, e: x.Reference, suffix: _Suffix, is_test: bool) -> Expr:
        rest = typed_call("xslc:suffix", reference(suffix.whole), reference(suffix.offset), literal(is_test))
        if suffix.whole is not self._parameter:
            return rest.at(e.location)
        is_whole = x.Comparison("eq", reference(suffix.offset), literal(0), False, rest.static, native=True)
        branch = x.Branch(typed(is_whole, t.ONE_BOOLEAN), e)
        return typed(x.Choose([branch], rest, location=e.location))


def _tested(e: Expr, is_test: bool) -> list[Expr]:
    """The children of which it matters only whether they are an empty string."""
    if type(e) is x.Branch:
        return [e.condition]
    if type(e) is x.Logical or is_call(e, "fn:boolean", "fn:not"):
        return e.children()
    if type(e) is x.Comparison and e.operator in ("eq", "ne", "gt") and type(e.right) is x.Literal:
        if is_call(e.left, "fn:string-length"):
            return [e.left] if e.right.value == 0 else []
        is_plain = e.static.collation == CODEPOINT_COLLATION and e.operator != "gt"
        return [e.left] if is_plain and e.right.value == "" else []
    passes_on = _converted_variable(e) is not None or is_call(e, "fn:string-length")
    return e.children()[:1] if is_test and passes_on else []
