"""Hatchling's metadata hook, which makes the package's description from the README.

A relative link leads nowhere on a package index, so each becomes the name of its file.
"""

import re
from pathlib import Path

from hatchling.metadata.plugin.interface import MetadataHookInterface

_RELATIVE_LINK = re.compile(r"\[([^\]]+)\]\((?!https?:|#)([^)#\s]+)[^)\s]*\)")
_NOTE = "\nThe files that this page names are in the source distribution.\n"


class Description(MetadataHookInterface):
    def update(self, metadata: dict[str, object]) -> None:
        readme = Path(self.root, "README.md").read_text(encoding="utf-8")
        text = _RELATIVE_LINK.sub(r"\1 (`\2`)", readme) + _NOTE
        metadata["readme"] = {"content-type": "text/markdown", "text": text}
