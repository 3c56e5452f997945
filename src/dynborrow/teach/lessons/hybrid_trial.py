"""Lesson 8: replace some controls by the history, and show what that risks."""

from dataclasses import dataclass, replace

import numpy as np

from dynborrow.document.model import Block, Column, Figure, Items, Paragraph, Row, Table
from dynborrow.document.numbers import counted
from dynborrow.document.plots import Axis, Curve, Panel, Panels, Rule
from dynborrow.document.text import Text, prose, sentences
from dynborrow.methods import RobustMAP
from dynborrow.methods.references import LU, SCHMIDLI
from dynborrow.numerics import Array
from dynborrow.teach.code import cell, data_cells, design_cell, literals
from dynborrow.teach.error_rates import UNBORROWED, Rates, rate_charts, truth_slider
from dynborrow.teach.explorer import CURSOR, Explorer, Slider, readout
from dynborrow.teach.explorer_page import embedded
from dynborrow.teach.lesson import Lesson
from dynborrow.teach.planning import Planning
from dynborrow.teach.updating import POSTERIOR
from dynborrow.teach.wording import Wording, chance

_SHARES = np.arange(2, 11) / 10
_STEPS = (
    "**Choose the history** by Pocock's questions, and write down the reasons.",
    "**Fix the prior** and the success rule. Work out what the prior is worth.",
    "**Size a conventional trial**, as the yardstick.",
    "**Cut the controls** for as long as the power holds.",
    "**Let the truth drift**, and look at the worst type I error and the loss of power.",
    "**Put it all in the protocol**, with the analysis without borrowing as a check.",
)


@dataclass(frozen=True, eq=False)
class _Options:
    """Trials of several sizes, with and without borrowing. The last is the conventional one."""

    sizes: Array
    hybrid: Rates
    alone: Rates

    @property
    def planning(self) -> Planning:
        return self.hybrid.planning

    def power(self, rates: Rates) -> Array:
        return rates.powers[:, self.planning.start]

    @property
    def chosen(self) -> int:
        """The smallest size from which all have the conventional power; else the largest."""
        short = np.flatnonzero(self.power(self.hybrid) < self.power(self.alone)[-1])
        return min(int(short.max(initial=-1)) + 1, self.sizes.size - 1)


def lesson(words: Wording) -> Lesson:
    case, planning = words.case, Planning(words.case, balanced=True)
    options = _options(planning)
    findings = _findings(words, options)
    return Lesson(
        title="Designing a hybrid trial",
        minutes=30,
        goals=(
            "plan a trial whose control arm is part randomised and part borrowed;",
            "weigh the patients saved against the error rates under drift;",
            "list what the protocol must fix in advance.",
        ),
        idea="Let the history replace some of the new patients, but not all. Those who remain are "
        "the only check on whether the history still holds.",
        explanation=_explanation(words),
        points=(
            "A hybrid trial still randomises, but sends fewer patients to control.",
            "It is smaller, and more of its patients get the new treatment.",
            "Its error rates depend on the drift, so they must be computed and agreed.",
        ),
        slide_titles=("Six steps", "How far can we cut?", "The choice"),
        example=[
            Paragraph(sentences(words.history(), words.unit())),
            Paragraph(
                sentences(
                    planning.introduction(words),
                    "That is the conventional trial. We now borrow with the robust MAP prior of "
                    f"lesson 5, and try {counted(options.sizes.size, 'size')}.",
                )
            ),
            _figure(words, options),
            _table(words, options),
            *map(Paragraph, findings),
        ],
        findings=findings,
        explorer=embedded(_explorer(words, options)),
        tasks=(
            "Make the trial smaller, step by step. What happens to the type I error?",
            "Choose the design that you would defend to a regulator. Then move the true value to "
            "where that design looks worst, and defend it again.",
        ),
        misunderstanding="We can simply enrol as many fewer patients as the prior is worth.",
        correction="That is a first guess. It holds only on average, if the prior is right. The "
        "patients that you drop are also the ones who would have shown that it is wrong. With "
        "fewer of them a conflict is harder to see, and when it is seen, the prior lets go and "
        "leaves a trial that is too small. Compute the error rates of the design itself. Consider "
        "an interim look, at which more controls are enrolled if the history is not borne out.",
        cells=(
            *data_cells(case, "Current", "Design", "RobustMAP", "Success", "success_probability"),
            Paragraph("The conventional trial, and its power."),
            design_cell(planning),
            cell("print(success_probability(trial(Current()), centre, alternative))"),
            Paragraph("Smaller trials that borrow: their power, and their type I errors."),
            cell(f"""
                for size in ({literals(options.sizes[::-2][::-1])},):
                    design = trial(RobustMAP(weight=0.2), size)
                    power = success_probability(design, centre, alternative)
                    print(size, power, success_probability(design, truths, null))
            """),
        ),
        references=(SCHMIDLI, LU),
    )


def _explanation(words: Wording) -> list[Block]:
    contrast = (
        " The example borrows the effect itself, so there it is the whole trial that shrinks."
    )
    return [
        Paragraph(
            prose(
                "A *hybrid* trial still randomises, but sends fewer patients to control, and "
                "makes up the difference from the history. It is smaller than a conventional "
                "trial, and more of its patients get the new treatment. Unlike a single-arm "
                "trial, it can notice when the history has gone stale.{contrast}",
                contrast=contrast * (not words.case.endpoint.two_arms),
            )
        ),
        Paragraph("The earlier lessons are the steps of its design:"),
        Items([prose(step) for step in _STEPS], numbered=True),
        Paragraph(
            "If the risks in step 5 are too high, go back. Keep more controls, give the vague "
            "component more weight, or raise the threshold for success."
        ),
    ]


def _options(planning: Planning) -> _Options:
    design, prior = planning.design, planning.case.prior(RobustMAP(weight=0.2))
    sizes = design.n_control * _SHARES
    if design.endpoint.two_arms:
        sizes = np.unique(np.rint(sizes).clip(2))
    alone = [replace(design, n_control=size) for size in sizes.tolist()]
    hybrid = [replace(each, prior=prior) for each in alone]
    return _Options(sizes, Rates(planning, hybrid), Rates(planning, alone))


def _size_label(words: Wording) -> str:
    return "Randomised controls" if words.case.endpoint.two_arms else "Units of information"


def _figure(words: Wording, options: _Options) -> Figure:
    def curves(hybrid: Array, alone: Array) -> list[Curve]:
        return [
            Curve(options.sizes, 100 * hybrid, "With borrowing", POSTERIOR, markers=True),
            Curve(options.sizes, 100 * alone, "Without", UNBORROWED, markers=True),
        ]

    power = options.power(options.hybrid), options.power(options.alone)
    yardstick = Rule(y=100 * power[1][-1], label="Conventional trial", style=CURSOR)
    drifts = words.case.endpoint.two_arms
    error = Axis("Worst type I error (%)" if drifts else "Type I error (%)", (0, None))
    panels = [
        Panel([*curves(*power), yardstick], y=Axis("Power (%)")),
        Panel(curves(options.hybrid.worst, options.alone.worst), y=error),
    ]
    return Figure(
        "sizes",
        sentences("What a smaller trial keeps, and what it risks.", _conditions(words, options)),
        Panels(panels, Axis(_size_label(words)), height=4),
    )


def _conditions(words: Wording, options: _Options) -> str:
    if not words.case.endpoint.two_arms:
        return f"Power is for {options.planning.target(words)}."
    span = words.span(*options.planning.truths[[0, -1]])
    return f"Power is without drift. Worst cases are over true values from {span}."


def _table(words: Wording, options: _Options) -> Table:
    def row(label: str, rates: Rates, size: int) -> list[str]:
        chances = (options.power(rates)[size], rates.errors[size, start], rates.worst[size])
        return [label, words.count(options.sizes[size]), *map(chance, chances[: 2 + drifts])]

    start, drifts = options.planning.start, words.case.endpoint.two_arms
    rows = [
        Row(row("Conventional", options.alone, -1)),
        Row(row("Hybrid", options.hybrid, options.chosen), "strong"),
    ]
    last = options.sizes.size - 1
    if options.chosen < last:
        rows.append(Row(row("As small, without borrowing", options.alone, options.chosen)))
    if options.chosen < last - 1:
        rows.append(
            Row(row("A more cautious hybrid", options.hybrid, (options.chosen + last + 1) // 2))
        )
    errors = [Column(heading, group="Type I error") for heading in ("No drift", "Worst")]
    columns = [Column("Design", "left"), Column(_size_label(words)), Column("Power")]
    return Table(
        "designs",
        sentences("The designs side by side.", _conditions(words, options)),
        [*columns, *(errors if drifts else [Column("Type I error")])],
        rows,
    )


def _findings(words: Wording, options: _Options) -> list[Text]:
    chosen, sizes, drifts = options.chosen, options.sizes, words.case.endpoint.two_arms
    power, wanted = options.power(options.hybrid)[chosen], options.power(options.alone)[-1]
    worst, usual = options.hybrid.worst[chosen], options.alone.worst[-1]
    if chosen < sizes.size - 1:
        saving = (
            f"With {words.count(sizes[chosen])} {_size_label(words).lower()} in place of "
            f"{words.count(sizes[-1])}, the hybrid trial has a power of {chance(power)}, against "
            f"{chance(wanted)} for the conventional one. It saves "
            f"{words.patients(sizes[-1] - sizes[chosen])}."
        )
    else:
        saving = (
            f"The conventional trial has a power of {chance(wanted)}. In the steps that we tried, "
            "the hybrid trial cannot be cut at all and still keep that. "
            f"At full size, borrowing gives a power of {chance(power)}."
        )
    where = words.value(options.planning.truths[options.hybrid.worst_truth(chosen)])
    risk = (
        f"Over the range of drift, its type I error is at worst {chance(worst)}, at a true value "
        f"of {where}."
        if drifts
        else f"Its type I error is {chance(worst)}."
    )
    price = (
        "Unless such drift can be ruled out, that sends us back to keep more controls or borrow "
        "less."
        if drifts and worst > 2 * max(usual, options.planning.alpha)
        else "Whether that price is fair is a question for clinicians and regulators too."
    )
    return [
        saving,
        sentences(
            risk,
            f"That of the conventional trial is {'at worst ' * drifts}{chance(usual)}.",
            price * bool(worst > usual + 0.001),
        ),
    ]


def _explorer(words: Wording, options: _Options) -> Explorer:
    hybrid, alone, sizes = options.hybrid, options.alone, options.sizes
    texts = [words.count(size) for size in sizes]
    slider = Slider("size", _size_label(words), sizes, texts, options.chosen)
    drifts = words.case.endpoint.two_arms
    power = "Power" if drifts else "Chance of success"
    saved = (sizes[-1] - sizes)[:, None]
    return Explorer(
        "hybrid",
        (slider, truth_slider(words, options.planning)),
        rate_charts(words, slider, hybrid, alone),
        [
            readout("error", "Type I error", chance, hybrid.errors),
            readout("power", power, chance, hybrid.powers),
            *[readout("worst", "Worst type I error", chance, hybrid.worst[:, None])] * drifts,
            readout("saved", words.label("{Patients} saved"), words.count, saved),
            readout("power-alone", f"{power} at this size without borrowing", chance, alone.powers),
        ],
        "A hybrid trial with the robust MAP prior, beside a trial of the same size that borrows "
        "nothing.",
        {
            f"Size {texts[row]}": (row, options.planning.start)
            for row in (0, sizes.size // 2, sizes.size - 1)
        },
        hybrid.note,
    )
