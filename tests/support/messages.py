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
_NO_TEXT = "annotation", "returns", "ctx", "op", "ops"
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
def entries():
    """Each with its file's name."""
    found = []
    for path in sorted((ROOT / "language" / "pt_BR").glob("*.po")):
        with path.open("rb") as content:
            read = pofile.read_po(content, abort_invalid=True)
        found += [(f"{path.name}:{each.lineno}", each) for each in read if each.id]
    return found


def _marked(place, function, texts):
    texts = texts[: MARKS[function]]
    if len(texts) == MARKS[function] and all(isinstance(text, str) for text in texts):
        context, texts = (texts[0], texts[1:]) if function == "pgettext" else (None, texts)
        yield Marked(place, context, tuple(texts) if texts[1:] else texts[0], function == "N_")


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
    """The calls of gettext under a node, and the other strings that could be shown."""
    match node:
        case ast.Name() | ast.Expr(ast.Constant()) | ast.Assert() | ast.keyword("help" | "metavar"):
            return
        case ast.Call(ast.Name(name)) if name in MARKS:
            yield node
            return
        case ast.Call(ast.Name(name)) if name in _FOR_PROGRAMMERS:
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
            if isinstance(child, ast.AST) and not own and field not in _NO_TEXT:
                yield from _strings(child)


@cache
def _scan():
    calls, others = [], defaultdict(list)
    for path in sources("py"):
        file = path.relative_to(ROOT).as_posix()
        for node in _strings(ast.parse(path.read_text("utf-8"))):
            place = f"{file}:{node.lineno}"
            if isinstance(node, ast.Call):
                for texts in product(*map(_constants, node.args[: MARKS[node.func.id]])):
                    calls += _marked(place, node.func.id, texts)
            else:
                for wording in wordings(node):
                    others[wording.strip()].append(place)
    jinja = Environment(extensions=["jinja2.ext.i18n"], trim_blocks=True, lstrip_blocks=True)
    jinja.newstyle_gettext = True
    for path in sources("html"):
        file, source = path.relative_to(ROOT).as_posix(), path.read_text("utf-8")
        for line, function, texts in extract_from_ast(jinja.parse(source), MARKS):
            texts = texts if isinstance(texts, tuple) else [texts]
            calls += _marked(f"{file}:{line}", function, texts)
        for noun in re.findall(r"""\| *counted\(["']([\w ]+)""", source):
            for ending in "", "s":
                others[f"{GAP} {noun}{ending}"].append(file)
    return calls, dict(others)


def _constants(node):
    if isinstance(node, ast.IfExp):
        return _constants(node.body) + _constants(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) else []


def marked():
    return _scan()[0]


def unmarked():
    """By wording: the places of the strings that are not given to gettext."""
    return _scan()[1]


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
    found, left = set(), {each.start() for each in re.finditer("[A-Za-z]", text)}
    left -= {each.start() for each in re.finditer(r"s\b|\b\w\b", text)}  # Plurals, and units.
    for wording, longest, pattern in _phrases():
        if longest in text and wording != text:
            for match in re.finditer(f"(?={pattern})", text):
                found.add(wording)
                left -= {at for span in match.regs for at in range(*span)}
    whole = {text} & unmarked().keys()
    return (whole or None) if left else whole | found


def forms(text):
    """The singular and the plural, or the one form."""
    return [text] if isinstance(text, str) else list(text)
