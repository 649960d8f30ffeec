"""The messages in the sources and the templates, and the entries of the .po files."""

import ast
import re
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

from babel.messages import pofile
from jinja2 import Environment
from jinja2.ext import extract_from_ast

ROOT = Path(__file__).parents[2]
FOLDERS = "app", "config", "daemon", "heuristics", "language", "models", "reports", "simulator"
MARKS = {"_": 1, "N_": 1, "gettext": 1, "ngettext": 2, "pgettext": 2}
"""Each with how many of its arguments are text."""
GAP = "\0"
PLACEHOLDER = re.compile(r"(?<!\{)\{(\w+)(?:![rs])?(?::([^{}]*))?\}|%\((\w+)\)[sd]")


class Marked(NamedTuple):
    """A message that is given to gettext."""

    place: str
    context: str | None
    id: str | tuple[str, str]
    later: bool


def sources(suffix):
    found = (path for folder in FOLDERS for path in (ROOT / folder).rglob(f"*.{suffix}"))
    return sorted(path for path in found if not {"kernels", "gp"} & {*path.relative_to(ROOT).parts})


@cache
def tree(path):
    return ast.parse(path.read_text("utf-8"))


@cache
def entries():
    """Each with its file's name."""
    found = []
    for path in sorted((ROOT / "language" / "pt_BR").glob("*.po")):
        with path.open("rb") as content:
            read = pofile.read_po(content, abort_invalid=True)
        found += [(f"{path.name}:{each.lineno}", each) for each in read if each.id]
    return found


def _marked(path, line, function, texts):
    texts = texts[: MARKS[function]]
    if len(texts) == MARKS[function] and all(isinstance(text, str) for text in texts):
        context, texts = (texts[0], texts[1:]) if function == "pgettext" else (None, texts)
        place = f"{path.relative_to(ROOT)}:{line}"
        yield Marked(place, context, tuple(texts) if texts[1:] else texts[0], function == "N_")


@cache
def marked():
    found, jinja = [], Environment(extensions=["jinja2.ext.i18n"], trim_blocks=True)
    jinja.lstrip_blocks = jinja.newstyle_gettext = True
    for path in sources("py"):
        if "rollplan.language" in path.read_text("utf-8"):
            for node in ast.walk(tree(path)):
                if isinstance(node, ast.Call) and getattr(node.func, "id", "") in MARKS:
                    texts = [getattr(each, "value", None) for each in node.args]
                    found += _marked(path, node.lineno, node.func.id, texts)
    for path in sources("html"):
        for line, function, texts in extract_from_ast(jinja.parse(path.read_text("utf-8")), MARKS):
            found += _marked(path, line, function, texts if isinstance(texts, tuple) else [texts])
    return found


def wordings(node):
    """What an expression can say, with a GAP for each value that is put in."""
    match node:
        case ast.Constant(str(text)):
            return [PLACEHOLDER.sub(GAP, text)]
        case ast.JoinedStr(parts):
            return ["".join(each) for each in product(*map(wordings, parts))]
        case ast.FormattedValue(value):
            return wordings(value)
        case ast.IfExp(_, one, other):
            return list(dict.fromkeys(wordings(one) + wordings(other)))
    return [GAP]


def _strings(node):
    """The strings under a node, but for docstrings and what is given to gettext."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    if isinstance(node, ast.Call) and getattr(node.func, "id", "") in MARKS:
        return
    if isinstance(node, ast.JoinedStr) or isinstance(getattr(node, "value", None), str):
        yield node
    for child in ast.iter_child_nodes(node):
        if not (isinstance(node, ast.JoinedStr) and isinstance(child, ast.Constant)):
            yield from _strings(child)


@cache
def unmarked():
    """The wordings of the other strings, each with its place."""
    return [
        (f"{path.relative_to(ROOT)}:{node.lineno}", wording)
        for path in sources("py")
        for node in _strings(tree(path))
        for wording in wordings(node)
    ]


def forms(text):
    """The singular and the plural, or the one form."""
    return [text] if isinstance(text, str) else list(text)
