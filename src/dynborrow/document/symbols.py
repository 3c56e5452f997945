"""The vocabulary of formulas: LaTeX's names and their Unicode characters."""

import unicodedata

_GREEK = (
    "alpha α beta β gamma γ delta δ epsilon ϵ varepsilon ε zeta ζ eta η theta θ vartheta ϑ iota ι "
    "kappa κ lambda λ mu μ nu ν xi ξ pi π rho ρ sigma σ tau τ upsilon υ phi ϕ varphi φ chi χ psi ψ "
    "omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Phi Φ Psi Ψ Omega Ω "
)
_SIGNS = (
    "mid ∣ sim ∼ propto ∝ approx ≈ simeq ≃ equiv ≡ le ≤ leq ≤ ge ≥ geq ≥ ne ≠ neq ≠ ll ≪ gg ≫ "
    "lt < gt > in ∈ notin ∉ subset ⊂ cup ∪ cap ∩ times × cdot ⋅ pm ± mp ∓ ast ∗ star ⋆ circ ∘ "
    "to → rightarrow → leftarrow ← Rightarrow ⇒ iff ⟺ mapsto ↦ infty ∞ partial ∂ nabla ∇ ell ℓ "
    "top ⊤ perp ⟂ prime ′ dots … ldots … cdots ⋯ sum ∑ prod ∏ int ∫ iint ∬ langle ⟨ rangle ⟩ "
    "lfloor ⌊ rfloor ⌋ lceil ⌈ rceil ⌉ lvert | rvert | vert | Vert ‖ | ‖ colon : wedge ∧ vee ∨ "
    "{ { } } % % & & # # _ _ $ $"
)
_WORDS = (_GREEK + _SIGNS).split()
NAMED = dict(zip(_WORDS[::2], _WORDS[1::2], strict=True))
TYPED = {"-": "−", "*": "∗", "'": "′"}
LARGE = frozenset("∑∏∫∬")
ORDINARY = frozenset("∞∂∇⊤%/.′…")
FUNCTIONS = frozenset(
    (
        "log",
        "ln",
        "exp",
        "min",
        "max",
        "arg",
        "lim",
        "sup",
        "inf",
        "det",
        "Pr",
        "sin",
        "cos",
        "tanh",
    )
)
WITH_LIMITS = frozenset(("∑", "∏", "min", "max", "lim", "sup", "inf", "argmax", "arg max"))
WORDS = {"text": "text", "textrm": "text", "mathrm": "upright", "operatorname": "function"}
ACCENTS = {"hat": "ˆ", "widehat": "ˆ", "bar": "¯", "overline": "¯", "tilde": "˜", "dot": "˙"}
SPACES = {
    r"\,": 0.17,
    r"\:": 0.22,
    r"\;": 0.28,
    "\\ ": 0.33,
    "~": 0.33,
    r"\!": 0.0,
    r"\quad": 1.0,
    r"\qquad": 2.0,
}
ALPHABETS = {
    "mathbf": "BOLD",
    "boldsymbol": "BOLD ITALIC",
    "mathcal": "SCRIPT",
    "mathbb": "DOUBLE-STRUCK",
    "mathsf": "SANS-SERIF",
}


def styled(character: str, alphabet: str) -> str:
    """The character in one of Unicode's mathematical alphabets, or itself if it is not there."""
    name = unicodedata.name(character, "")
    for word in ("LATIN ", "GREEK ", "LETTER "):
        name = name.replace(word, "")
    # A few letters, such as the double-struck R, were encoded before the alphabets were.
    for candidate in (f"MATHEMATICAL {alphabet} {name}", f"{alphabet} {name}"):
        try:
            return unicodedata.lookup(candidate)
        except KeyError:
            continue
    return character
