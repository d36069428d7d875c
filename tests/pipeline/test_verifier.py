"""The verifier rejects IR that a faulty pass could leave."""

import pytest

from tests.stylesheets import module, rule
from xslc import pipeline
from xslc.compiler import checked_program, generate
from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import NO_VARIABLES, PEERS, SORTED, Focus, Variable
from xslc.ir.facts import literal, reference, typed
from xslc.ir.lowered import Deferred, DocumentOrder
from xslc.ir.verifier import MalformedIR, Verifier
from xslc.optimize.rewriting import update_all
from xslc.options import Options
from xslc_runtime.input.stylesheet_reader import StylesheetReader

STYLESHEET = module(
    rule("r", '<xsl:sequence select="let $v := */.. return ($v, name(), xs:integer(@n))"/>')
).encode()


def first(let, kind):
    return next(e for e in let.walk() if type(e) is kind)


def appending(make):
    """A change that keeps all the facts true, so that only the fault itself is left to find."""

    def change(let):
        let.body.items.append(make(let))
        update_all(let)

    return change


def passing_many(let):
    first(let, x.Call).arguments = [reference(let.variable)]
    update_all(let)


FAULTS = {
    "has two parents": appending(lambda let: let.value),
    "which is also bound elsewhere": appending(
        lambda let: typed(x.Let(let.variable, literal(1), literal(2)))
    ),
    "which is not in scope": appending(lambda let: reference(Variable("stray"))),
    "passes it to nothing": appending(lambda let: typed(Deferred(literal(1)))),
    "has not been lowered": appending(lambda let: x.Path(literal(1), Focus(), literal(2))),
    "sorts values of type xs:integer": appending(lambda let: typed(DocumentOrder(literal(1), "sort"))),
    "has an operand of type": passing_many,
    "has the free variables": lambda let: setattr(let.body, "free", NO_VARIABLES),
    "has an effect that it does not claim": lambda let: setattr(first(let, x.Cast), "effects", 0),
    "has a class of node below it": lambda let: setattr(let, "kinds", let.KIND),
    "claims an order": lambda let: setattr(first(let, x.ForEach), "ordering", SORTED | PEERS),
    "the ForEach at .*:3 has the type": lambda let: setattr(first(let, x.ForEach), "type", t.ONE_NODE),
    "the Reference at .* has the type": lambda let: setattr(let.variable, "type", t.ONE_NODE),
}


@pytest.mark.parametrize("verified_before", [False, True])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named(fault, verified_before):
    program = checked_program(STYLESHEET, Options(), StylesheetReader())
    pipeline.run_steps(program, "types")
    verifier = Verifier()
    if verified_before:
        verifier.verify(program, "types", is_typed=True)
    FAULTS[fault](program.templates[0].body)
    with pytest.raises(MalformedIR, match=f"after the step faulty, .*{fault}"):
        verifier.verify(program, "faulty", is_typed=True)


def test_the_pipeline_names_the_step_at_fault(monkeypatch):
    def forget_effects(program):
        program.templates[0].body.effects = 0

    steps = list(pipeline.STEPS)
    steps.insert(-1, pipeline.Step("forgetful", forget_effects))
    monkeypatch.setattr(pipeline, "STEPS", steps)
    with pytest.raises(MalformedIR, match="after the step forgetful"):
        generate(STYLESHEET, Options(), StylesheetReader())
    monkeypatch.setenv("XSLC_VERIFY_IR", "0")
    generate(STYLESHEET, Options(), StylesheetReader())
