"""The hatchling build hook: [tool.hatch.build.targets.wheel.hooks.xslc]."""

from __future__ import annotations

import re
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.plugin import hookimpl


# How many type parameters it takes depends on the version of hatchling.
class BuildHook(BuildHookInterface):  # type: ignore[type-arg]
    PLUGIN_NAME = "xslc"

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # Hatchling imports this module for every project that it builds.
        from xslc.build.backends import build_project, within_project

        for outcome in build_project(self.root):
            if path := within_project(outcome.target.module, self.root):
                # An artifact is packed even if version control ignores it. These are patterns.
                build_data["artifacts"].append("/" + re.sub(r"[][*?]", r"\\\g<0>", path))


@hookimpl
def hatch_register_build_hook() -> type[BuildHook]:
    return BuildHook
