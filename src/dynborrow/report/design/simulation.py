"""Unconditional operating characteristics: simulated, with the history drawn afresh as well."""

from collections.abc import Callable, Mapping
from typing import Any

from dynborrow.document.model import Block, Column, Facts, Figure, Paragraph, Row, Section, Table
from dynborrow.document.numbers import number, significant
from dynborrow.document.plots import Axis, Layer, Panel, Panels, Points, Rule
from dynborrow.document.sheets import Sheet
from dynborrow.document.text import Text, capitalised, prose, sentences
from dynborrow.report.design.evaluation import Evaluation
from dynborrow.results.records import Record

_SOURCE = "tables/simulation.csv"
_MOST_SCENARIOS_DRAWN = 12


def simulation_sheet(simulation: Record) -> Sheet:
    found = [
        (label, scenario["label"], figures)
        for scenario in simulation["scenarios"]
        for label, figures in scenario["methods"].items()
    ]
    rows = [[label, scenario, *figures.values()] for label, scenario, figures in found]
    return Sheet(["method", "scenario", *found[0][2]], rows)


def simulation_section(evaluation: Evaluation) -> Section | None:
    simulation, asked = evaluation.findings.simulation, evaluation.settings["simulate"]
    if simulation is None:
        return None
    scenarios = simulation["scenarios"]
    text = sentences(
        "Before the historical trials were run, their results were uncertain too. This simulation "
        "draws them afresh, at their real sizes, together with each new trial.",
        f"Each scenario has {number(asked['datasets'], 0)} data sets from seed {asked['seed']}, "
        "and all methods see the same ones.",
        _finding(evaluation, scenarios),
    )
    stated = zip(scenarios, asked["scenarios"], strict=True)
    blocks: list[Block] = [
        Paragraph(text),
        Facts([(scenario["label"], _described(evaluation, keys)) for scenario, keys in stated]),
        _decisions(evaluation, scenarios),
        *([_figure(evaluation, scenarios)] if len(scenarios) <= _MOST_SCENARIOS_DRAWN else []),
        _estimation(evaluation, scenarios),
    ]
    return Section("Simulation over histories", blocks)


def _nominal(evaluation: Evaluation) -> float:
    first = evaluation.findings.rule[0]
    return (1 - first.probability) * (2 if first.better == "either" else 1)


def _finding(evaluation: Evaluation, scenarios: list[Record]) -> Text:
    label = evaluation.primary.label
    worst = max(scenarios, key=lambda scenario: scenario["methods"][label]["type_one_error"])
    figures = worst["methods"][label]
    return prose(
        "The primary method's {largest}type I error is {error} (Monte Carlo standard error {se}), "
        "in the scenario “{scenario}”; see [table:simulation].",
        largest="largest " if len(scenarios) > 1 else "",
        error=number(figures["type_one_error"], 3),
        se=number(figures["type_one_error_se"], 3),
        scenario=worst["label"],
    )


def _described(evaluation: Evaluation, keys: Mapping[str, Any]) -> str:
    trial, findings = evaluation.trial, evaluation.findings
    control = trial["centre"] if keys["control"] is None else keys["control"]
    effect = trial["alternative"] if keys["effect"] is None else keys["effect"]
    shift = keys["history_shift"]
    shifts = dict(shift) if isinstance(shift, Mapping) else {"the history": shift}
    shifts["the new trial"] = keys["current_shift"]
    changes = [f"trials vary with τ = {significant(keys['tau'])}"] if keys["tau"] else []
    changes += [f"{name} is shifted by {significant(by)}" for name, by in shifts.items() if by]
    variation = f"On the scale of the {findings.endpoint.link_words}, {'; '.join(changes)}."
    return (
        f"{capitalised(findings.parameter.noun)} {evaluation.control(control)}; power for "
        f"{evaluation.effect_of(effect)}. {variation if changes else 'All trials are alike.'}"
    )


def _rows(
    evaluation: Evaluation, scenarios: list[Record], cells: Callable[[Record], list[str]]
) -> list[Row]:
    rows = []
    for scenario in scenarios:
        rows.append(Row([scenario["label"]], "heading"))
        for label, figures in scenario["methods"].items():
            primary = label == evaluation.primary.label
            rows.append(Row([label, *cells(figures)], "strong" if primary else "plain"))
    return rows


def _columns(headings: Mapping[str, str]) -> list[Column]:
    pairs = (Column(part, group=name) for name in headings.values() for part in ("Value", "SE"))
    return [Column("Method", "left"), *pairs]


def _decisions(evaluation: Evaluation, scenarios: list[Record]) -> Table:
    names = {
        "type_one_error": "Type I error",
        "power": "Power",
        "calibrated_power": "Calibrated power",
    }

    def cells(figures: Record) -> list[str]:
        return [number(figures[name + part], 3) for name in names for part in ("", "_se")]

    caption = (
        "Simulated error rates by scenario and method, each with its Monte Carlo standard error "
        "(SE). Calibrated power uses the threshold that gives a type I error of "
        f"{significant(_nominal(evaluation))} in that very scenario."
    )
    rows = _rows(evaluation, scenarios, cells)
    return Table("simulation", caption, _columns(names), rows, source=_SOURCE)


def _estimation(evaluation: Evaluation, scenarios: list[Record]) -> Table:
    errors, names = (
        evaluation.errors,
        {"bias": "Bias", "rmse": "RMSE", "posterior_sd": "Posterior SD"},
    )

    def cells(figures: Record) -> list[str]:
        return [errors.number(figures[name + part], 1) for name in names for part in ("", "_se")]

    caption = (
        f"Simulated accuracy of the posterior mean of the {errors.in_units} under each scenario's "
        "effect, with Monte Carlo standard errors (SE)."
    )
    rows = _rows(evaluation, scenarios, cells)
    return Table("simulated-accuracy", caption, _columns(names), rows, source=_SOURCE)


def _figure(evaluation: Evaluation, scenarios: list[Record]) -> Figure:
    methods = [method for method in evaluation.drawn if method.label in scenarios[0]["methods"]]

    def panel(title: str, name: str, *marks: Layer) -> Panel:
        layers: list[Layer] = []
        for position, method in enumerate(methods):
            offset = 0.6 * ((position + 0.5) / len(methods) - 0.5)
            found = [scenario["methods"][method.label] for scenario in scenarios]
            y, lower, upper = (
                [min(max(each[name] + score * each[f"{name}_se"], 0), 1) for each in found]
                for score in (0, -1.96, 1.96)
            )
            x = [place + offset for place in range(len(scenarios))]
            layers.append(Points(x, y, method.label, method.style, lower, upper))
        return Panel([*layers, *marks], title)

    nominal = Rule(y=_nominal(evaluation), label="Nominal level")
    panels = [panel("Type I error", "type_one_error", nominal), panel("Power", "power")]
    names = [scenario["label"] for scenario in scenarios]
    axis = Axis("", (-0.5, len(names) - 0.5), ticks=range(len(names)), names=names)
    caption = "Simulated type I error and power by scenario, with 95% Monte Carlo intervals."
    plot = Panels(panels, axis, Axis("Probability of success"), columns=1, height=3.2)
    return Figure("simulation", caption + evaluation.drawn_note, plot, _SOURCE)
