"""What a schema-aware module has beyond calls of the library: its schemas, and content that loses its types."""

from __future__ import annotations

from xslc.codegen.code import quoted
from xslc.codegen.module import Module
from xslc.codegen.writer import Output, Writer, events
from xslc.ir.program import Package
from xslc.ir.validation import UntypedContent
from xslc_runtime.packing import pack_bytes


def schema_keywords(module: Module, package: Package) -> dict[str, str]:
    """Arguments of the runtime's Package. Making that loads the schema, before any constant names a type."""
    keywords = {name: "True" for name in ("schema_aware", "strips_annotations") if getattr(package, name)}
    if package.schema is not None:
        packed = ", ".join(quoted(pack_bytes(document)) for document in package.schema.documents)
        keywords["schema"] = f"{module.use('load_schema')}({packed})"
    return keywords


@events(UntypedContent)
def _untyped_content(w: Writer, e: UntypedContent, out: Output) -> None:
    content = w.assign("untyped", f"{w.use('start_untyped')}({out.name})")
    w.push(e.content, Output(content))
    w.emit(f"{w.use('end_untyped')}({out.name}, {content})")
