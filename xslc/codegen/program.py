"""A whole program: names its components, writes each, and links them into a Stylesheet."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial

from xslc.codegen.code import FALSE, NO_ENTRIES, NONE, NOTHING, TRUE, constant, dict_of, quoted
from xslc.codegen.declarations import write_accumulator, write_function, write_global, write_key
from xslc.codegen.invocations import has_fixed_default
from xslc.codegen.modes import ModeWriter
from xslc.codegen.module import Module
from xslc.codegen.tail_calls import step_name
from xslc.codegen.templates import is_called, write_named_template, write_rule
from xslc.codegen.validation import schema_keywords
from xslc.ir.naming import identifier
from xslc.ir.program import Function, GlobalVariable, Package, Program, Template
from xslc_runtime.formats import exports
from xslc_runtime.model.compatibility import STANDARD
from xslc_runtime.model.values.types import FunctionType

_DEFAULTS = (NONE, NO_ENTRIES, NOTHING)

Finisher = Callable[[Template | Function], None]


class Linked:
    """A module's functions, and the statements that follow its imports: before its constants, and after."""

    def __init__(
        self, program: Program, files: Iterable[str], checked: bool, finish: Finisher | None = None
    ) -> None:
        """With `finish`, which optimizes a template or function, most functions are left to `postponed`."""
        self.program, self._finish = program, finish
        self.module = module = Module(program, checked)
        self.postponed: dict[str, Callable[[], None]] = {}
        module.postponed = self.postponed if finish else None
        self._name_components()
        parameters = [each for template in program.templates for each in template.parameters]
        module.with_fixed_default.update(filter(has_fixed_default, parameters))
        self.closing = [
            f"{module.name_of[mode]} = {ModeWriter(module, mode).write()}" for mode in program.modes
        ]
        components: list[Template | Function] = [*program.templates, *program.functions]
        for component in components:
            module.write(self._functions_of(component), partial(self._write_component, component))
        self.opening: list[str] = []
        for package in program.packages:
            self._link_package(package)
        self.closing += [
            f"STYLESHEET = {module.use('Stylesheet')}({self._linkage(files)})",
        ]
        if program.outline is not None:
            self.closing.append(f"RULES = {module.use('Schematron')}(STYLESHEET)")
        owner, *methods = module.exports = exports(program.outline is not None)
        self.closing += [f"{method} = {owner}.{method}" for method in methods]
        module.postponed = None

    def _functions_of(self, component: Template | Function) -> list[str]:
        module = self.module
        names = [module.name_of[key] for key in (component, ("rule", component)) if key in module.name_of]
        is_stepped = component in module.context_use.tail_cycles.members
        return [*names, step_name(module, component)] if names and is_stepped else names

    def _write_component(self, component: Template | Function) -> None:
        module = self.module
        if self._finish:
            self._finish(component)
        if isinstance(component, Function):
            return write_function(module, component)
        if ("rule", component) in module.name_of:
            write_rule(module, component, module.name_of["rule", component])
        if is_called(component):
            write_named_template(module, component)

    def _global(self, variable: GlobalVariable) -> str:
        name = self.module.names.fresh("global_" + identifier(variable.name))
        self.module.write([name], partial(write_global, self.module, variable, name))
        return name

    def _name_components(self) -> None:
        program, name_of, fresh = self.program, self.module.name_of, self.module.names.fresh
        entries = set(program.entry_templates.values()) if program.takes_initial_parameters else ()
        for mode in program.modes:
            name_of[mode] = fresh("MODE_" + identifier(mode.name or "default").upper())
        for template in program.templates:
            if is_called(template):
                kind = "attributes_" if template.is_attribute_set else "template_"
                name_of[template] = fresh(kind + identifier(template.name or "set"))
            if template in self.module.context_use.modes_of or template in entries:
                text = "root" if template.match == "/" else template.match or template.name or ""
                stem = "rule_" + identifier(text.replace("}", " "), "any")
                name_of["rule", template] = self.module.function_name(stem, template.location)
        for function in program.functions:
            name_of[function] = fresh("function_" + identifier(function.name))
        seen: set[str] = set()
        for index, variable in enumerate(program.variables):
            # Packages may have private variables of one name.
            name_of[variable] = variable.name if variable.name not in seen else f"{variable.name} ({index})"
            seen.add(variable.name)
        for package in program.packages:
            name_of[package] = fresh("PACKAGE")
            for key in package.keys.values():
                name_of[key] = fresh("KEY_" + identifier(key.name).upper())

    def _link_package(self, package: Package) -> None:
        module = self.module
        self.opening += [f"{module.name_of[key]} = {write_key(module, key)}" for key in package.keys.values()]
        functions = []
        for identity, (visibility, function) in package.functions.items():
            if function in module.name_of:
                signature = FunctionType(tuple(each.type for each in function.parameters), function.result)
                facts = ", ".join(map(constant, (visibility, str(signature), function.returns.occurrence)))
                entry = f"{module.use('function_entry')}({module.name_of[function]}, {facts})"
                functions.append((constant(identity), entry))
        parts = {
            "keys": dict_of((quoted(name), module.name_of[key]) for name, key in package.keys.items()),
            "accumulators": dict_of(
                (quoted(name), write_accumulator(module, each)) for name, each in package.accumulators.items()
            ),
            "decimal_formats": constant(package.decimal_formats),
            "outputs": constant(package.outputs),
            "character_maps": constant(package.character_maps),
            "space_rules": constant(package.space_rules),
            "functions": dict_of(functions),
            "disabled_passes": constant(package.disabled_passes),
            **schema_keywords(module, package),
            **({} if package.compatibility == STANDARD else {"compatibility": quoted(package.compatibility)}),
        }
        self.opening.append(f"{module.name_of[package]} = {module.use('Package')}({_keywords(parts)})")

    def _entry(self, template: Template) -> str:
        module = self.module
        if ("rule", template) in module.name_of:
            return module.name_of["rule", template]
        counts = ", True" if template.focus.is_counted else ""
        return f"{module.use('template_entry')}({module.name_of[template]}{counts})"

    def _linkage(self, files: Iterable[str]) -> str:
        program, module = self.program, self.module
        name_of = module.name_of
        parts = {
            "package": name_of[program.packages[0]],
            "default_mode": name_of[program.default_mode] if program.default_mode else NONE,
            "modes": dict_of((quoted(name), name_of[mode]) for name, mode in program.entry_modes.items()),
            "templates": dict_of(
                (quoted(name), self._entry(each)) for name, each in program.entry_templates.items()
            ),
            "variables": dict_of((quoted(name_of[each]), self._global(each)) for each in program.variables),
            "parameters": constant(
                {each.name: each.required for each in program.variables if each.is_parameter}
            ),
            "context_use": NONE
            if program.global_context_use == "optional"
            else quoted(program.global_context_use),
            "context_type": constant(program.global_context_type and str(program.global_context_type)),
            "extensions": constant(
                {name: (module.location(at.uri), at.line) for name, at in program.extensions.items()}
            ),
            "libraries": constant([(*each[:2], module.location(each[2])) for each in program.libraries]),
            "streams": TRUE if program.declares_streaming else NONE,
            "compile_warnings": constant(tuple(program.compile_warnings)),
            "has_accumulators": FALSE
            if program.declares_streaming and not any(package.accumulators for package in program.packages)
            else NONE,
            "outline": constant(program.outline),
            "modules": constant(list(files)),
            "base_uri": f"formats.base_uri(globals(), {constant(module.location(program.uri))})",
            "carried": f"{module.use('PackedFiles')}.of_module(globals())",
            "module": "formats.this_module()",
        }
        return f"{module.use('Linkage')}({_keywords(parts)})"


def _keywords(parts: dict[str, str]) -> str:
    return ", ".join(f"{name}={code}" for name, code in parts.items() if code not in _DEFAULTS)
