"""A formula's tree as MathML, which browsers typeset themselves, offline."""

from html import escape

from dynborrow.document.maths import Node

_FENCES = frozenset("()[]{}|‖⟨⟩⌊⌋⌈⌉")
_LEAVES = {
    "identifier": "<mi>{}</mi>",
    "upright": '<mi mathvariant="normal">{}</mi>',
    "function": '<mi mathvariant="normal">{}</mi>',
    "number": "<mn>{}</mn>",
    "large": "<mo>{}</mo>",
}


def mathml(node: Node) -> str:
    kind = node["kind"]
    if kind in _LEAVES:
        return _LEAVES[kind].format(escape(node["text"]))
    inner = "".join(map(mathml, node.get("children", ())))
    match kind:
        case "row":
            return f"<mrow>{inner}</mrow>"
        case "operator":
            return _operator(node)
        case "text":
            return "<mtext>{}</mtext>".format(escape(node["text"]).replace(" ", "\u00a0"))
        case "space":
            return f'<mspace width="{node["em"]}em"></mspace>'
        case "fraction":
            return f"<mfrac>{inner}</mfrac>"
        case "binomial":
            return _fenced("(", f'<mfrac linethickness="0">{inner}</mfrac>', ")")
        case "root":
            return f"<msqrt>{mathml(node['base'])}</msqrt>"
        case "accent":
            return f'<mover accent="true">{mathml(node["base"])}<mo>{node["text"]}</mo></mover>'
        case "fenced":
            return _fenced(node["fences"][0], mathml(node["base"]), node["fences"][1])
        case "cases":
            rows = ("".join(f"<mtd>{mathml(cell)}</mtd>" for cell in row) for row in node["rows"])
            return _fenced("{", f"<mtable><mtr>{'</mtr><mtr>'.join(rows)}</mtr></mtable>", "")
    return _scripts(node)


def _operator(node: Node) -> str:
    text = escape(node["text"])
    if node["text"] in _FENCES:
        return f'<mo stretchy="false" lspace="0" rspace="0">{text}</mo>'
    return f'<mo form="{"prefix" if node.get("prefix") else "infix"}">{text}</mo>'


def _fenced(opening: str, inner: str, closing: str) -> str:
    return f"<mrow><mo>{escape(opening)}</mo>{inner}<mo>{escape(closing)}</mo></mrow>"


def _scripts(node: Node) -> str:
    places = [place for place in ("sub", "sup") if place in node]
    names = {"sub": "under", "sup": "over"} if node["limits"] else {"sub": "sub", "sup": "sup"}
    tag = "m" + "".join(names[place] for place in places)
    return f"<{tag}>{''.join(mathml(node[part]) for part in ('base', *places))}</{tag}>"
