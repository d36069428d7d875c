"""xslc and the referees behind one interface: each takes a step, and writes its results to files.

None may use the network. Each compiles a stylesheet once, and imports its library only when it is made.
"""

from __future__ import annotations

import contextlib
import io
import os
import subprocess
from importlib import metadata

from tests.codebases.jobs import Step

_SAXON_FEATURE = "http://saxon.sf.net/feature/"


class Failure(Exception):
    """A step gave no result."""


class CompilingProcessor:
    def __init__(self) -> None:
        self._compiled = {}

    def run(self, step: Step) -> None:
        key = (step.stylesheet, *step.static_params.items())
        if key not in self._compiled:
            try:
                self._compiled[key] = self.compile(step)
            except self.error as error:
                self._compiled[key] = Failure(str(error))
        if isinstance(self._compiled[key], Failure):
            raise self._compiled[key]
        try:
            self.transform(self._compiled[key], step)
        except self.error as error:
            raise Failure(str(error)) from None

    def forget_below(self, folder: str) -> None:
        """Drop the stylesheets that were generated for one document."""
        self._compiled = {key: each for key, each in self._compiled.items() if not key[0].startswith(folder)}


class Xslc(CompilingProcessor):
    def __init__(self) -> None:
        import xslc

        super().__init__()
        self._xslc, self.error = xslc, xslc.XSLTError

    def compile(self, step):
        access = self._xslc.Access.trusted()
        return self._xslc.compile(step.stylesheet, step.static_params, access=access, cache=False)

    def transform(self, stylesheet, step):
        stylesheet.transform_to_file(step.source, step.output, step.params, initial_template=step.template)


class Saxon(CompilingProcessor):
    def __init__(self) -> None:
        import saxonche

        super().__init__()
        self.error = saxonche.PySaxonApiError
        self._processor = saxonche.PySaxonProcessor(license=False)
        self._processor.set_configuration_property(_SAXON_FEATURE + "allowedProtocols", "file")

    @staticmethod
    def version() -> str | None:
        with contextlib.suppress(metadata.PackageNotFoundError):
            return metadata.version("saxonche")

    def compile(self, step):
        try:
            return self._compile(step, optimization="10")
        except self.error as error:
            # Its optimizer fails in this way on one of eLife's stylesheets.
            if "Bad parent pointer" not in str(error):
                raise
            return self._compile(step, optimization="0")

    def _compile(self, step, optimization):
        self._processor.set_configuration_property(_SAXON_FEATURE + "optimizationLevel", optimization)
        compiler = self._processor.new_xslt30_processor()
        for name, value in step.static_params.items():
            compiler.set_parameter(name, self._processor.make_string_value(value))
        return compiler.compile_stylesheet(stylesheet_file=step.stylesheet)

    def transform(self, executable, step):
        executable = executable.clone()
        for name, value in step.params.items():
            executable.set_parameter(name, self._processor.make_string_value(value))
        if step.template:
            executable.call_template_returning_file(step.template, output_file=step.output)
        else:
            executable.transform_to_file(source_file=step.source, output_file=step.output)


class CommandProcessor:
    """One that takes xsltproc's arguments."""

    def run(self, step: Step) -> None:
        params = [word for pair in step.params.items() for word in ("--stringparam", *pair)]
        arguments = ["--nonet", "--xinclude", *params, "-o", step.output, step.stylesheet, step.source]
        with contextlib.chdir(os.path.dirname(step.output)):
            status, messages = self.execute(arguments)
        if status:
            raise Failure(f"exit status {status}: {messages[-600:]}")

    def forget_below(self, folder: str) -> None:
        """Nothing is kept here."""


class XslcProc(CommandProcessor):
    def execute(self, arguments):
        from xslc.cli.main import main

        with contextlib.redirect_stderr(io.StringIO()) as messages:
            return main(["proc", *arguments]), messages.getvalue()


class Xsltproc(CommandProcessor):
    @staticmethod
    def version() -> str | None:
        with contextlib.suppress(FileNotFoundError):
            return subprocess.run(["xsltproc", "--version"], capture_output=True, text=True).stdout

    def execute(self, arguments):
        done = subprocess.run(["xsltproc", *arguments], capture_output=True, text=True, errors="replace")
        return done.returncode, done.stderr
