"""Calling the Python functions that the caller binds to a run."""

from __future__ import annotations

from inspect import signature
from typing import TYPE_CHECKING, cast

from xslc_runtime.host.room import call_host
from xslc_runtime.input.run_resources import resources_of
from xslc_runtime.library.declarations import function
from xslc_runtime.model.errors import DynamicError, XSLTError
from xslc_runtime.model.items import Item, Seq

if TYPE_CHECKING:
    from collections.abc import Callable

    from xslc_runtime.model.values.arrays import Array
    from xslc_runtime.model.values.function_items import FunctionItem
    from xslc_runtime.rules.run import Run

CONTEXT_ITEM = "context item"


@function(
    "xslc:call-extension($name as xs:string, $arguments as array(*), $missing as xs:string) as item()*",
    pure=False,
)
def call_extension(run: Run, name: str, arguments: Array, missing: str) -> Seq:
    """`missing` is the error code for a name that is not bound."""
    implementation = run.functions.get(name)
    if implementation is None:
        raise DynamicError(missing, f"there is no function {name}: pass one in `functions`")
    # Many stylesheets only ask whether a function is there.
    from xslc_runtime.library.python_values import to_python, to_sequence

    values = [to_python(member) for member in arguments.members]
    try:
        result = call_host(implementation, *values)
    except (DynamicError, RecursionError):
        raise
    except Exception as error:
        raise DynamicError("XTDE1420", f"{name} raised {type(error).__name__}: {error}") from error
    try:
        return to_sequence(result, resources_of(run))
    except XSLTError as error:
        raise DynamicError("XTDE1420", f"the result of {name} cannot be used: {error.message}") from error
    except Exception as error:
        # A generator runs only now.
        raise DynamicError("XTDE1420", f"{name} raised {type(error).__name__}: {error}") from error


@function(
    "xslc:call-extension-at($item as item()?, $name as xs:string, $arguments as array(*),"
    " $missing as xs:string) as item()*",
    pure=False,
)
def call_extension_at(run: Run, item: Item | None, name: str, arguments: Array, missing: str) -> Seq:
    """Call an extension function in lxml's style, which may ask for the context item."""
    run.memo[CONTEXT_ITEM] = item
    return call_extension(run, name, arguments, missing)


def element_key(name: str) -> str:
    """The key of an extension element among a run's functions, which no function's name can equal."""
    return name + "<>"


@function(
    "xslc:extension-element($name as xs:string, $markup as xs:string, $item as node(),"
    " $content as function(*), $apply as function(*)) as node()*",
    pure=False,
)
def extension_element(
    run: Run, name: str, markup: str, item: Item, content: FunctionItem, apply: FunctionItem
) -> Seq:
    """`content` evaluates the element's children, and `apply` applies templates to a node."""
    return cast("Callable[..., Seq]", run.functions.get(element_key(name)))(markup, item, content, apply)


@function("xslc:extension-available($name as xs:string, $arity as xs:integer := omitted) as xs:boolean")
def extension_available(run: Run, name: str, arity: int | None = None) -> bool:
    implementation = run.functions.get(name)
    if implementation is None or arity is None:
        return implementation is not None
    try:
        parameters = signature(implementation).parameters.values()
    except (TypeError, ValueError):
        # Some built-in callables do not tell.
        return arity >= 0
    positional = [each for each in parameters if each.kind <= each.POSITIONAL_OR_KEYWORD]
    unlimited = any(each.kind is each.VAR_POSITIONAL for each in parameters)
    return sum(each.default is each.empty for each in positional) <= arity and (
        unlimited or arity <= len(positional)
    )
