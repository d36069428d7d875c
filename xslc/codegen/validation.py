"""What a schema-aware module has beyond library calls: its schemas, and content that loses its types."""

from __future__ import annotations

from xslc.codegen.code import quoted
from xslc.codegen.module import Module
from xslc.codegen.writer import Output, Writer, events
from xslc.ir.program import Package
from xslc.ir.validation import UntypedContent

_WIDTH = 80


def schema_keywords(module: Module, package: Package) -> dict[str, str]:
    """Arguments of the runtime's Package. Making that loads the schema, before any constant names a type."""
    keywords = {name: "True" for name in ("schema_aware", "strips_annotations") if getattr(package, name)}
    if package.schema is not None:
        documents = ", ".join(_in_pieces(document.decode()) for document in package.schema.documents)
        keywords["schema"] = f"{module.use('load_schema')}({documents})"
    return keywords


def _in_pieces(text: str) -> str:
    lines = text.splitlines(keepends=True)
    pieces = [line[at : at + _WIDTH] for line in lines for at in range(0, len(line), _WIDTH)]
    return f"[{', '.join(map(quoted, pieces))}]"


@events(UntypedContent)
def _untyped_content(w: Writer, e: UntypedContent, out: Output) -> None:
    content = w.assign("untyped", f"{w.use('start_untyped')}({out.name})")
    w.push(e.content, Output(content))
    w.emit(f"{w.use('end_untyped')}({out.name}, {content})")
