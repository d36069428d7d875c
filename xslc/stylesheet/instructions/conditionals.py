"""xsl:sequence and xsl:fork, and the instructions that choose: if, choose and try (XSLT 8)."""

from __future__ import annotations

from xslc.ir.base import Expr, Variable
from xslc.ir.expressions import Branch, Choose, Sequence
from xslc.ir.instructions import Captured, Catch, Fork, Try
from xslc.stylesheet.constructor import Lowering, content, lower_instruction, select_or_content
from xslc.stylesheet.environment import Environment
from xslc.stylesheet.names import NameTest, name_test, tokens
from xslc.stylesheet.tree import Node
from xslc_runtime.model.errors import ERROR_NAMESPACE, StaticError
from xslc_runtime.model.tags import join_name
from xslc_runtime.model.values.type_parser import sequence_type

_ERROR_VARIABLES = {
    "code": "xs:QName",
    "description": "xs:string?",
    "value": "item()*",
    "module": "xs:string?",
    "line-number": "xs:integer?",
    "column-number": "xs:integer?",
}


def _fork(node: Node, environment: Environment) -> Expr:
    return Fork([lower_instruction(prong, environment) for prong in node.parts("sequence", "for-each-group")])


def _where_populated(node: Node, environment: Environment) -> Expr:
    return environment.call(node, "xslc:populated", Captured(content(node, environment)).at(node.location))


def _branch(node: Node, environment: Environment) -> Branch:
    return Branch(environment.expression(node, "test"), content(node, environment), location=node.location)


def _if(node: Node, environment: Environment) -> Expr:
    return Choose([_branch(node, environment)], Sequence([]))


def _choose(node: Node, environment: Environment) -> Expr:
    branches = [_branch(when, environment) for when in node.parts("when")]
    otherwise = node.part("otherwise")
    return Choose(branches, Sequence([]) if otherwise is None else content(otherwise, environment))


def _try(node: Node, environment: Environment) -> Expr:
    body = select_or_content(node, environment)
    return Try(body, [_catch(catch, environment) for catch in node.parts("catch")])


def _catch(node: Node, environment: Environment) -> Catch:
    tests: list[NameTest] = []
    for token in tokens(node.attributes.get("errors", "*")):
        try:
            tests.append(name_test(token, node.static.namespaces))
        except StaticError as error:
            environment.unit.errors.add(error, node.location)
    variables = {
        local: Variable(join_name(ERROR_NAMESPACE, local), sequence_type(declared))
        for local, declared in _ERROR_VARIABLES.items()
    }
    in_scope = {**environment.variables, **{variable.name: variable for variable in variables.values()}}
    body = select_or_content(node, environment.changed(variables=in_scope))
    return Catch(tests, variables, body, location=node.location)


INSTRUCTIONS: dict[str, Lowering] = {
    "sequence": select_or_content,
    "fork": _fork,
    "where-populated": _where_populated,
    "if": _if,
    "choose": _choose,
    "try": _try,
}
