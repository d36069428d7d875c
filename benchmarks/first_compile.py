"""A new process for the compile group. It prints the seconds to compile, then to give a first result too."""

from __future__ import annotations

import sys
import time

from benchmarks.processors import compiler


def main(name: str, clock_name: str, stylesheet: str, source: str, output: str, *params: str) -> None:
    clock = getattr(time, clock_name)
    compile_stylesheet = compiler(name)
    start = clock()
    transform = compile_stylesheet(stylesheet, dict(param.split("=", 1) for param in params))
    compiled = clock()
    result = transform(source)
    print(compiled - start, clock() - start)
    with open(output, "w", encoding="utf-8") as file:
        file.write(result)


if __name__ == "__main__":
    main(*sys.argv[1:])
