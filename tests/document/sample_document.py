"""A document with every kind of block, around one piece of user text."""

import numpy as np

from dynborrow.document import model as m
from dynborrow.document import plots as p
from dynborrow.document.text import badge, link, prose

FORMULA = (
    r"\pi(\theta \mid D_0) \propto \int_0^1 \frac{\prod_{k=1}^K L(\theta \mid D_k)^{a_k}}{C(a)}"
    r"\,\mathrm{d}a \quad \operatorname{logit} p_k \sim \mathrm{N}\left(-1.5, \tau^2\right), \quad "
    r"\hat\theta = \max_x \sqrt{\bar{y}} \binom{n}{k} \Gamma(a) \log x, \quad "
    r"w = \begin{cases} 1 & \text{if } |x| < \delta \\ 0 & \text{otherwise} \end{cases}"
)


def plots(name):
    x = np.linspace(-3, 3, 61)
    bell = np.exp(-(x**2))
    curves = [p.Curve(x, bell, name, p.series(0), fill=True), p.Rule(x=1, label="Rule")]
    marks = [
        p.Band(x, bell - 0.1, bell + 0.1, "Band", p.series(1)),
        p.Points([0, 1], [0.2, 0.4], "Points", p.series(2), [0.1, 0.2], [0.3, 0.6]),
        p.Bars([-2, -1], [0.3, 0.5], "Bars", p.series(3)),
        p.Shade(2, 3, "Shade"),
        p.Label(1, 0.8, name),
    ]
    rows = [
        p.Estimate("Heading"),
        p.Estimate(name, 1.2, 0.8, 1.9, p.series(0), "1.20 (0.80 to 1.90)", strong=True),
        p.Estimate("Wide", 2.0, 0.01, 400, p.series(1), "2.00 (0.01 to 400)"),
    ]
    heat = p.HeatMap(x, x, np.outer(bell, bell), "Height", contours=[0.5])
    boxes = [p.Box("a", name, 0, 0), p.Box("b", "New trial", 1, 0), p.Box("c", "Posterior", 0.5, 1)]
    return {
        "panels": p.Panels(
            [p.Panel(curves, name), p.Panel(marks, "Marks")], p.Axis(name), p.Axis("y")
        ),
        "forest": p.Forest(rows, p.Axis("Ratio", (0.2, 8), log=True), [p.Rule(x=1)], "Median"),
        "heat": p.Panels([p.Panel([heat])], p.Axis("x"), p.Axis("y")),
        "diagram": p.Diagram(boxes, [("a", "c"), ("b", "c")]),
    }


def sample(name="HOVON 42", rows=3, drawn=("panels", "forest", "heat", "diagram"), **options):
    columns = [
        m.Column("Trial", "left"),
        m.Column("Mean"),
        m.Column("Lower", group="95% interval"),
        m.Column("Upper", group="95% interval"),
        m.Column("Verdict", "left"),
    ]
    cells = [m.Row(["Group"], "heading"), m.Row([name, "1.5", "−0.25", "12", "yes"], "strong")]
    cells += [[f"Row {i}", "10.25", "1.00", "<0.1", badge("agrees", "good")] for i in range(rows)]
    blocks = [
        m.Paragraph(prose(r"See [table:t] for **{name}** and $\tau^2$ in `code`.", name=name)),
        m.Formula(FORMULA),
        m.Table("t", ["About ", name], columns, cells, ["A note."], "tables/t.csv"),
        m.Section(name, [m.Items([name, "Two"]), m.Facts([(name, name)]), m.Listing(name)]),
        m.Note(name, "Mind", "bad"),
        *(m.Figure(kind, name, plots(name)[kind]) for kind in drawn),
    ]
    return m.Document(
        name,
        [m.Section("First", blocks, "first"), m.Section("Second", [m.Paragraph(name)])],
        subtitle=name,
        answer=[name, prose("Read [section:first].")],
        headlines=[m.Headline("Effect", "1.1", name), m.Headline("Borrowed", "12")],
        warnings=[name],
        references=[["Someone (2020). ", link("doi", "https://doi.org/10.1000/1")]],
        appendices=[m.Section("Versions", [m.Paragraph("None.")])],
        **options,
    )
