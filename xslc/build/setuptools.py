"""The setuptools command: build_py = "xslc.build.setuptools.BuildPy" in [tool.setuptools.cmdclass]."""

from __future__ import annotations

import os

from setuptools.command.build_py import build_py

from xslc.build.backends import build_project, within_project


class BuildPy(build_py):
    """Writes the modules into the source tree, where an editable install finds them too."""

    def run(self) -> None:
        build_project(os.curdir)
        super().run()

    def get_source_files(self) -> list[str]:
        """An sdist gets the stylesheets, and all that they need."""
        inputs = [path for outcome in build_project(os.curdir) for path in outcome.inputs]
        modules: list[str] = super().get_source_files()  # type: ignore[no-untyped-call]
        return [*modules, *filter(None, (within_project(p, os.curdir) for p in inputs))]
