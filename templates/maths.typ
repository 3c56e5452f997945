// Typesets the tree that dynborrow.document.maths makes of a formula. Nothing is evaluated.

#let accents = ("ˆ": math.hat, "¯": math.macron, "˜": math.tilde, "˙": math.dot)

#let typeset(node) = {
  let kind = node.kind
  let children = node.at("children", default: ()).map(typeset)
  let base = if "base" in node { typeset(node.base) }
  if kind == "row" {
    children.sum(default: [])
  } else if kind in ("identifier", "operator", "large") {
    [#symbol(node.text)]
  } else if kind == "number" {
    text(node.text)
  } else if kind in ("upright", "function", "text") {
    // A class keeps Typst from padding words with spaces: the tree has its own.
    math.class("normal", math.upright(text(node.text.replace(" ", "\u{a0}"))))
  } else if kind == "space" {
    h(node.em * 1em)
  } else if kind == "fraction" {
    math.frac(..children)
  } else if kind == "binomial" {
    math.binom(..children)
  } else if kind == "root" {
    math.sqrt(base)
  } else if kind == "accent" {
    math.accent(base, accents.at(node.text))
  } else if kind == "fenced" {
    let (opening, closing) = node.fences.map(fence => if fence == "" { [] } else { [#symbol(fence)] })
    math.lr(opening + base + closing)
  } else if kind == "cases" {
    math.cases(..node.rows.map(row => row.map(typeset).join($&quad$.body)))
  } else {
    let (below, above) = ("sub", "sup").map(place => if place in node { typeset(node.at(place)) })
    math.attach(if node.limits { math.limits(base, inline: false) } else { base }, b: below, t: above)
  }
}

// The pieces stand side by side and wrap like words. One that is too wide for the page shrinks.
#let displayed(pieces) = block(width: 100%, above: 1.1em, below: 1.1em, breakable: false, layout(size => {
  set align(center)
  set par(justify: false, leading: 0.9em)
  show math.equation: set text(top-edge: "bounds", bottom-edge: "bounds")
  let boxes = pieces.map(piece => {
    let formula = box(math.equation(math.display(typeset(piece))))
    let width = measure(formula).width
    if width <= size.width { formula } else {
      box(scale(size.width / width * 100%, reflow: true, box(width: width, formula)))
    }
  })
  boxes.join(h(1.8em, weak: true))
}))
