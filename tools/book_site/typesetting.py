"""Two places in which a line would otherwise break where it should not."""

import re
from itertools import groupby
from typing import Any

from myst_nb.core.utils import coalesce_streams
from nbformat import NotebookNode
from sphinx.application import Sphinx


def whole_streams(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """Join the pieces in which a kernel sent its printing, before MyST-NB ends each with a newline.

    The kernel sends what it has at intervals, so a piece may stop in the middle of a line.
    """
    joined = []
    for name, run in groupby(outputs, key=lambda output: output.get("name")):
        pieces = list(run)
        if name:
            pieces = [NotebookNode(pieces[0], text="".join(piece["text"] for piece in pieces))]
        joined += pieces
    return coalesce_streams(joined)


def bind_punctuation(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: object
) -> None:
    """Keep a comma or a full stop on the line of the formula before it, with a word joiner."""
    if "body" in context:
        context["body"] = re.sub(r"(?<=\\\)</span>)(?=[,.;:?)])", "&#8288;", context["body"])
