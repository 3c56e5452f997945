r"""A subset of LaTeX maths, read into a tree that both renderers typeset.

Known: letters, numbers and operators; `_`, `^` and `'`; the symbols and functions of `symbols`;
\frac, \binom, \sqrt, accents, \left and \right, spaces, \text, \mathrm, \operatorname, \mathbf,
\mathcal, \mathbb, and the `cases` environment. Anything else is an error, never a silent gap.
"""

import re
import unicodedata
from typing import Any, TypeAlias

from dynborrow.document import symbols

Node: TypeAlias = dict[str, Any]

_TOKEN = re.compile(r"\\(?:begin|end)\{cases\}|\\[a-zA-Z]+|\\.|\d+(?:\.\d+)?|.", re.DOTALL)
_BREAKS = (r"\quad", r"\qquad", "\\\\")
_WORDLIKE = ("identifier", "upright", "number", "function", "accent")


def parse(latex: str) -> Node:
    return _Reader(latex).row()


def parse_pieces(latex: str) -> list[Node]:
    r"""A displayed formula, cut at each outermost \quad so that narrow pages can wrap it."""
    reader = _Reader(latex)
    pieces = []
    while reader.peek():
        pieces.append(reader.row(*_BREAKS, ""))
        reader.take()
    return [piece for piece in pieces if piece["children"]]


def _leaf(kind: str, text: str) -> Node:
    return {"kind": kind, "text": text}


class _Reader:
    def __init__(self, latex: str) -> None:
        self.latex = latex
        self.tokens: list[str] = _TOKEN.findall(latex)[::-1]

    def peek(self) -> str:
        while self.tokens and self.tokens[-1].isspace():
            self.tokens.pop()
        return self.tokens[-1] if self.tokens else ""

    def take(self) -> str:
        return self.tokens.pop() if self.peek() else ""

    def error(self, problem: str) -> ValueError:
        return ValueError(f"Cannot typeset {self.latex!r}: {problem}.")

    def row(self, *ends: str) -> Node:
        """Everything up to one of `ends`, which is left unread; by default, up to the end."""
        children = []
        while self.peek() not in (ends or ("",)):
            children.append(self.scripted())
        return {"kind": "row", "children": _spaced(children)}

    def scripted(self) -> Node:
        base = self.atom()
        scripts: Node = {}
        while self.peek() in ("_", "^"):
            place = "sub" if self.take() == "_" else "sup"
            scripts[place] = self.argument()
        if not scripts:
            return base
        limits = base.get("text") in symbols.WITH_LIMITS
        return {"kind": "scripts", "base": base, "limits": limits, **scripts}

    def argument(self) -> Node:
        # As in LaTeX, x^23 raises only the 2.
        if self.peek()[:1].isdigit():
            self.tokens += list(self.take())[::-1]
        return self.atom()

    def atom(self) -> Node:
        token = self.take()
        if token in ("", "}", "_", "^", "&"):
            raise self.error(f"'{token}' is out of place" if token else "it ends too early")
        if token == "{":
            group = self.row("}")
            self.take()
            comma = group["children"] == [_leaf("operator", ",")]
            return _leaf("number", ",") if comma else group
        if token in symbols.SPACES:
            return {"kind": "space", "em": symbols.SPACES[token]}
        if token.startswith("\\"):
            return self.command(token[1:])
        if token[0].isdigit():
            return _leaf("number", token)
        return _character(symbols.TYPED.get(token, token))

    def command(self, name: str) -> Node:
        if name in symbols.NAMED:
            return _character(symbols.NAMED[name])
        if name in symbols.FUNCTIONS:
            return _leaf("function", name)
        if name in symbols.WORDS:
            return _leaf(symbols.WORDS[name], self.verbatim())
        if name in symbols.ALPHABETS:
            return self.lettered(symbols.ALPHABETS[name])
        if name in symbols.ACCENTS:
            return {"kind": "accent", "text": symbols.ACCENTS[name], "base": self.argument()}
        if name in ("frac", "tfrac", "dfrac", "binom"):
            kind = "binomial" if name == "binom" else "fraction"
            return {"kind": kind, "children": [self.argument(), self.argument()]}
        if name == "sqrt":
            return {"kind": "root", "base": self.argument()}
        if name == "left":
            return self.fenced()
        if name == "begin{cases}":
            return self.cases()
        if re.fullmatch(r"[bB]igg?[lrm]?|middle|displaystyle|textstyle", name):
            return self.atom()
        raise self.error(f"\\{name} is not known")

    def verbatim(self) -> str:
        if self.peek() != "{":
            return self.take()
        self.take()
        words = ""
        while self.tokens and self.tokens[-1] != "}":
            token = self.tokens.pop()
            if token in (r"\text", r"\mbox"):
                words += self.verbatim()
            else:
                words += " " if token in symbols.SPACES else self.spelt(token)
        if not self.take():
            raise self.error("a brace is not closed")
        return words

    def spelt(self, token: str) -> str:
        if token[0] == "\\" and token[1:] not in symbols.NAMED:
            raise self.error(f"{token} cannot stand among words")
        return symbols.NAMED[token[1:]] if token[0] == "\\" else token

    def lettered(self, alphabet: str) -> Node:
        return _leaf("upright", "".join(symbols.styled(c, alphabet) for c in self.verbatim()))

    def fenced(self) -> Node:
        opening = self.atom()["text"]
        base = self.row(r"\right")
        self.take()
        fences = [fence.replace(".", "") for fence in (opening, self.atom()["text"])]
        return {"kind": "fenced", "fences": fences, "base": base}

    def cases(self) -> Node:
        rows: list[list[Node]] = [[]]
        while True:
            rows[-1].append(self.row("&", "\\\\", r"\end{cases}"))
            separator = self.take()
            if separator == r"\end{cases}":
                return {"kind": "cases", "rows": rows}
            if separator != "&":
                rows.append([])


def _character(character: str) -> Node:
    if character in symbols.LARGE:
        return _leaf("large", character)
    if character in symbols.ORDINARY or "GREEK CAPITAL" in unicodedata.name(character, ""):
        return _leaf("upright", character)
    return _leaf("identifier" if character.isalpha() else "operator", character)


def _spaced(children: list[Node]) -> list[Node]:
    """Adds what TeX infers: thin spaces around function names, and signs that are not sums."""
    spaced: list[Node] = []
    before: Node = _leaf("operator", "(")
    for child in children:
        core = child["base"] if child["kind"] == "scripts" else child
        kinds = (before["kind"], core["kind"])
        closed = before["kind"] == "fenced" or before.get("text") in (")", "]", "}")
        if "function" in kinds and kinds[1] in _WORDLIKE and (closed or kinds[0] in _WORDLIKE):
            spaced.append({"kind": "space", "em": 0.17})
        if child.get("text") in ("−", "+", "±") and before["kind"] == "operator" and not closed:
            child = {**child, "prefix": True}
        spaced.append(child)
        before = before if core["kind"] == "space" and before["kind"] == "operator" else core
    return spaced
