"""The messages in the sources and the templates, and the entries of the .po files."""

import ast
import re
from collections import defaultdict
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
_FOR_PROGRAMMERS = (
    "AssertionError",
    "AttributeError",
    "NotImplementedError",
    "TypeError",
    "ValueError",
)
_CODE = re.compile(r"\(\?|\\[dwW.]|\.\*|<\w+[ >]|^(SELECT|SET|PRAGMA) ")
"""A regular expression, markup or SQL."""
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
            return [PLACEHOLDER.sub(GAP, text.replace("{}", GAP))]
        case ast.JoinedStr(parts):
            return ["".join(each) for each in product(*map(wordings, parts))]
        case ast.FormattedValue(value):
            return wordings(value)
        case ast.IfExp(_, one, other):
            return list(dict.fromkeys(wordings(one) + wordings(other)))
    return [GAP]


def _strings(node):
    """The strings under a node that could be shown, and are not given to gettext."""
    match node:
        case ast.Expr(ast.Constant()) | ast.Assert() | ast.keyword("help" | "metavar"):
            return
        case ast.Call(ast.Name(name)) if name in MARKS or name in _FOR_PROGRAMMERS:
            return
        case ast.Call(ast.Attribute(ast.Name("re" | "log"))) | ast.FunctionDef("__repr__"):
            return
        case ast.Call(ast.Attribute(ast.Name("records"), "set" | "settings")):
            return
        case ast.AnnAssign(annotation=ast.Name("TypeAlias")):
            return
        case ast.Call(ast.Name("counted"), [_, noun]):
            for ending in "", "s":
                parts = [ast.Constant(f"{GAP} "), noun, ast.Constant(ending)]
                yield ast.JoinedStr(parts, lineno=node.lineno)
            return
        case ast.JoinedStr() | ast.Constant(str()):
            yield node
    for field, value in ast.iter_fields(node):
        for child in value if isinstance(value, list) else [value]:
            own = isinstance(node, ast.JoinedStr) and isinstance(child, ast.Constant)
            if isinstance(child, ast.AST) and not own and field not in ("annotation", "returns"):
                yield from _strings(child)


@cache
def unmarked():
    """By wording: the places of the other strings."""
    found = defaultdict(list)
    for path in sources("py"):
        for node in _strings(tree(path)):
            for wording in wordings(node):
                found[wording.strip()].append(f"{path.relative_to(ROOT)}:{node.lineno}")
    for path in sources("html"):
        for noun in re.findall(r"""\| *counted\(["']([\w ]+)""", path.read_text("utf-8")):
            for ending in "", "s":
                found[f"{GAP} {noun}{ending}"].append(str(path.relative_to(ROOT)))
    return dict(found)


def skeleton(message):
    return PLACEHOLDER.sub(GAP, message.replace("{}", GAP)).strip()


def is_prose(wording):
    words = re.search(rf"[A-Za-z{GAP}][,.:;]? [a-z]{{2}}|[a-z]{{2}}[,.:;]? {GAP}", wording)
    return bool(words) and not _CODE.search(wording)


@cache
def _phrases():
    """Every wording, as its longest piece and a pattern that finds its pieces in order."""
    said = {*unmarked(), *(skeleton(form) for each in marked() for form in forms(each.id))}
    said |= {wording.replace("_", " ") for wording in said if " " not in wording}
    return [
        (wording, max(pieces, key=len), ".*?".join(f"({re.escape(x)})" for x in pieces))
        for wording in said
        if re.search("[A-Za-z]{2}", wording) and (pieces := [*filter(None, wording.split(GAP))])
    ]


@cache
def made_of(message):
    """The wordings that the sources put together into a message. None if they cannot."""
    text = skeleton(message).replace("{{", "{").replace("}}", "}")
    if text in unmarked():
        return {text}
    found, left = set(), {each.start() for each in re.finditer("[A-Za-z]", text)}
    left -= {each.start() for each in re.finditer(r"s\b|\b\w\b", text)}  # Plurals, and units.
    for wording, longest, pattern in _phrases():
        if longest in text:
            for match in re.finditer(f"(?={pattern})", text):
                found.add(wording)
                left -= {at for span in match.regs for at in range(*span)}
    return None if left else found


def forms(text):
    """The singular and the plural, or the one form."""
    return [text] if isinstance(text, str) else list(text)
