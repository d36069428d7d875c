"""The streamability of instructions (XSLT 19.8.4)."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir.base import Expr
from xslc.ir.program import Template
from xslc.streaming.analysis import Analysis, Operand
from xslc.streaming.expression_rules import is_xpath, kinds_of_all
from xslc.streaming.facts import (
    ABSORPTION,
    ATTRIBUTE,
    CLIMBING,
    CRAWLING,
    GROUNDED,
    INSPECTION,
    ITEMS,
    NAVIGATION,
    NODES,
    NON_NUMBER,
    NUMBER,
    STRIDING,
    TRANSMISSION,
    Facts,
    NotStreamable,
    usage_for,
)
from xslc.streaming.path_rules import depth_of, mapped, match_type
from xslc.streaming.tables import HandlerTable

RULES: HandlerTable[Facts] = HandlerTable()


@RULES.handles(i.Text, i.Element, i.ComputedElement, i.Attribute, i.ComputedAttribute, i.Comment, i.Namespace)
@RULES.handles(i.ProcessingInstruction, i.Document, i.CopyOf, i.SimpleContent)
def _constructor(an: Analysis, e: Expr) -> Facts:
    kinds = NON_NUMBER if type(e) is i.SimpleContent else ITEMS if type(e) is i.CopyOf else NODES
    return an.general(e, an.operands(e.children(), ABSORPTION), kinds)


@RULES.handles(i.ResultDocument)
def _result_document(an: Analysis, e: i.ResultDocument) -> Facts:
    parts = [e.href, e.format, *(each.value for each in e.parameters), e.content]
    return an.general(e, an.operands(parts, ABSORPTION), 0)


@RULES.handles(i.Copy)
def _copy(an: Analysis, e: i.Copy) -> Facts:
    content = an.operands([e.attribute_sets, e.content], ABSORPTION)
    return an.general(e, [an.operand(e.select, INSPECTION), *content])


@RULES.handles(i.Captured, i.Break)
def _transmitting(an: Analysis, e: i.Captured | i.Break) -> Facts:
    content = an.operand(e.content, TRANSMISSION)
    return an.general(e, [content], content.facts.kinds)


@RULES.handles(i.Try)
def _try(an: Analysis, e: i.Try) -> Facts:
    operands = [
        an.operand(e.body, TRANSMISSION),
        *(an.operand(c.body, TRANSMISSION, True) for c in e.catches),
    ]
    return an.general(e, operands, kinds_of_all(operands))


@RULES.handles(i.Number)
def _number(an: Analysis, e: i.Number) -> Facts:
    return an.general(e, an.operands(e.children(), NAVIGATION), NUMBER)


@RULES.handles(i.AnalyzeString)
def _analyze_string(an: Analysis, e: i.AnalyzeString) -> Facts:
    operands = an.operands([e.select, e.regex, e.flags], ABSORPTION)
    with an.focused(e.focus, Facts(kinds=NON_NUMBER)):
        operands += [an.repeated(body, NAVIGATION) for body in (e.matching, e.non_matching)]
    return an.general(e, operands)


def _sort_keys(an: Analysis, keys: list[i.SortKey], select: Facts) -> list[Operand]:
    operands = []
    for key in keys:
        operands += an.operands([option.value for option in key.options], ABSORPTION)
        with an.focused(key.focus, select):
            operands.append(an.repeated(key.select, ABSORPTION))
    return operands


@RULES.handles(i.Sort)
def _sort(an: Analysis, e: i.Sort) -> Facts:
    select = an.operand(e.select, NAVIGATION)
    if not select.facts.is_grounded:
        raise NotStreamable(e.select, "is sorted, and streamed nodes come in one order only (try copy-of())")
    return an.general(e, [select, *_sort_keys(an, e.keys, select.facts)], select.facts.kinds)


def _loop(select: Facts, body: Expr, each: Facts) -> Facts:
    if select.posture is CRAWLING and each.consumes:
        reason = "reads the content of nodes that may be nested (select them with outermost() or copy-of())"
        raise NotStreamable(body, reason)
    return mapped(body, select, each)


@RULES.handles(x.ForEach)
def _for_each(an: Analysis, e: x.ForEach) -> Facts:
    select = an.operand(e.select, NAVIGATION)
    if e.keeps_focus:
        an.bind(e.focus.item, Facts(kinds=select.facts.kinds))
        body = an.repeated(e.body, TRANSMISSION)
        return an.general(e, [select, body], body.facts.kinds)
    if is_xpath(e):
        return mapped(e.body, select.facts, an.within(e.focus, select.facts, e.body))
    items = select.facts
    # The specification takes every union for crawling.
    if items.posture is CRAWLING and depth_of(e.select) is not None:
        items = items._replace(posture=STRIDING)
    return _loop(items, e.body, an.within(e.focus, items, e.body, "consumes"))


@RULES.handles(i.Iterate)
def _iterate(an: Analysis, e: i.Iterate) -> Facts:
    select = an.of(e.select)
    operands = an.operands([parameter.default for parameter in e.parameters], NAVIGATION)
    with an.focused(None, Facts()):
        operands.append(an.operand(e.on_completion, TRANSMISSION))
    start = an.general(e, operands)
    if not start.is_grounded_and_motionless and not select.is_grounded_and_motionless:
        raise NotStreamable(e, "reads the stream in its selection, and again in a parameter or at completion")
    outer, an.iteration_parameters = an.iteration_parameters, e.parameters
    facts = _loop(select, e.body, an.within(e.focus, select, e.body, "consumes"))
    an.iteration_parameters = outer
    return Facts(facts.posture, facts.consumes or start.consumes, facts.kinds | operands[-1].facts.kinds)


def _supplied(an: Analysis, supplied: list[i.WithParam], declared: list[i.Parameter]) -> list[Operand]:
    types = {(each.name, each.tunnel): each.declared for each in declared}
    return [an.operand(each.value, usage_for(types.get((each.name, each.tunnel)))) for each in supplied]


@RULES.handles(i.NextIteration)
def _next_iteration(an: Analysis, e: i.NextIteration) -> Facts:
    return an.general(e, _supplied(an, e.parameters, an.iteration_parameters), 0)


@RULES.handles(i.ApplyTemplates)
def _apply_templates(an: Analysis, e: i.ApplyTemplates) -> Facts:
    select = an.operand(e.select, ABSORPTION)
    if not select.facts.is_grounded:
        if e.mode is not None and not e.mode.streamable:
            raise NotStreamable(e, "gives streamed nodes to a mode that is not declared streamable")
        if select.facts.posture in (CLIMBING, CRAWLING):
            raise NotStreamable(e.select, "may select ancestors or nested nodes (try outermost())")
        an.relies_on.add(e.mode or "the current mode")
    return an.general(e, [select, *an.operands([e.separator], ABSORPTION), *_supplied(an, e.parameters, [])])


@RULES.handles(i.NextMatch)
def _next_match(an: Analysis, e: i.NextMatch) -> Facts:
    return an.general(e, [*an.operands(e.focus[:1], ABSORPTION), *_supplied(an, e.parameters, [])])


def reads_focus(template: Template, part: str, seen: set[Template] | None = None) -> bool:
    """Whether a template, or one that it passes the focus to, may read its "item" or its "size"."""
    seen = seen or set()
    seen.add(template)
    variable = getattr(template.focus, part)
    passed: set[Expr] = set()
    for root in (*template.parameters, template.body):
        for node in root.walk():
            if (
                type(node) is i.CallTemplate
                and (node.template in seen or not reads_focus(node.template, part, seen))
                or type(node) is i.NextMatch
                and part == "size"
            ):
                passed.update(node.focus)
            elif type(node) is x.Reference and node.variable is variable and node not in passed:
                return True
    return False


@RULES.handles(i.CallTemplate)
def _call_template(an: Analysis, e: i.CallTemplate) -> Facts:
    template = e.template
    if e.focus and not an.of(e.focus[0]).is_grounded:
        if template.is_attribute_set and template.streamable:
            an.relies_on.add(template)
        elif template.is_attribute_set:
            raise NotStreamable(e, "uses an attribute set that is not declared streamable")
        elif reads_focus(template, "item") or reads_focus(template, "size"):
            raise NotStreamable(e, "calls a template that reads the context item, which is a streamed node")
    operands = _supplied(an, e.parameters, template.parameters)
    return an.general(e, operands, ATTRIBUTE if template.is_attribute_set else ITEMS)


@RULES.handles(i.ForEachGroup)
def _for_each_group(an: Analysis, e: i.ForEachGroup, is_forked: bool = False) -> Facts:
    select = an.operand(e.select, INSPECTION)
    population = select.facts
    operands = [select, *an.operands([e.collation], ABSORPTION)]
    if not population.is_grounded and not is_forked and (e.method == "by" or e.sort_keys):
        raise NotStreamable(e, "needs all its groups at once (put it in xsl:fork, or select copy-of())")
    if type(e.criterion) is x.Pattern and not population.is_grounded:
        match_type(an, e.criterion)
    else:
        with an.focused(e.population_focus, population):
            key = an.general(e, [an.operand(e.criterion, ABSORPTION)])
        if key.consumes:
            raise NotStreamable(e.criterion, "reads a node's content to find its group (select copy-of())")
    with an.focused(e.focus, population, "consumes"):
        an.bind(e.group, population._replace(consumes=not population.is_grounded), "group")
        body = an.of(e.body)
    facts = an.general(e, operands + _sort_keys(an, e.sort_keys, population))
    return _loop(population._replace(consumes=facts.consumes), e.body, body)


@RULES.handles(i.Fork)
def _fork(an: Analysis, e: i.Fork) -> Facts:
    if len(e.items) == 1 and type(grouping := e.items[0]) is i.ForEachGroup:
        facts = an.facts[grouping] = _for_each_group(an, grouping, is_forked=True)
        return facts
    branches = [an.of(item) for item in e.items]
    if sum(not facts.is_grounded_and_motionless for facts in branches) == 1:
        return next(facts for facts in branches if not facts.is_grounded_and_motionless)._replace(kinds=ITEMS)
    for item, facts in zip(e.items, branches, strict=True):
        if not facts.is_grounded:
            raise NotStreamable(item, "gives streamed nodes from a branch of xsl:fork (try copy-of())")
    return Facts(GROUNDED, any(facts.consumes for facts in branches))


@RULES.handles(i.SourceDocument)
def _source_document(an: Analysis, e: i.SourceDocument) -> Facts:
    """How xsl:source-document uses the enclosing stream. Its own document is assessed separately."""
    facts = an.general(e, [an.operand(e.href, ABSORPTION)])
    an.bindings.pop(e.focus.item, None)
    an.refuse_captures(e.body, "uses nodes of the enclosing stream while it reads another document")
    return facts
