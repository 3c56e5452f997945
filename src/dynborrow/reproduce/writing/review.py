"""The report on the review by Lesaffre and colleagues."""

from dynborrow.document.numbers import number
from dynborrow.document.text import Text, prose
from dynborrow.methods.references import LESAFFRE
from dynborrow.reproduce.computing.review_hovon import ESS
from dynborrow.reproduce.writing import review_examples, review_hovon, review_incontinence
from dynborrow.reproduce.writing.evidence import (
    REDRAWN,
    Evidence,
    Writing,
    as_computed,
    as_printed,
    readings,
)

CONTENTS = {
    "Section 3.1.2": "Relative efficiency of the MPP",
    "Section 3.2": "The weight when the controls agree",
    "Figure 1": "Posteriors of the weight",
    "Section 3.3.1": "Eleven transplant trials",
    "Figure 2": "Their MAP prior as a mixture",
    "Figure 3": "Its robust form",
    "Section 5.1": "Power of HOVON 43",
    "Section 6.1.1": "Counts of the HOVON trials",
    "Table 1": "HOVON 42A with one earlier trial",
    "Table 2": "HOVON 42A with two earlier trials",
    "Section 6.1.2, borrowing": "Weights and tau",
    ESS: "Effective sample sizes",
    "Table 3": "Patients of the incontinence trials",
    "Table 4": "Their rate ratios",
}


def text(evidence: Evidence) -> Writing:
    return Writing(
        LESAFFRE,
        f"In the main results, Tables 1 and 2, {evidence.tally('Table 1', 'Table 2')} agree.",
        _findings(evidence),
        [
            review_hovon.effects_chapter(evidence),
            review_hovon.ess_chapter(evidence),
            review_examples.power_chapter(evidence),
            review_examples.transplant_chapter(evidence),
            review_examples.gaussian_chapter(evidence),
            review_incontinence.incontinence_chapter(evidence),
        ],
        [
            REDRAWN,
            "Results that the review quotes from other papers, and simulations that it mentions "
            "without showing, are not repeated.",
        ],
    )


def _findings(evidence: Evidence) -> list[Text]:
    naive = evidence.at(ESS, "One trial: MPP", "Naive PoESS")
    fixed, belief = (evidence.at("Section 5.1", "MPP", c) for c in ("Fixed effect", "Design prior"))
    morita = evidence.at(ESS, "Two trials: MAP", "Morita PESS")
    weight = evidence.at("Table 2", "EBPP", "Weight 1")
    pooled, extras = evidence.extras["one_ess"]["pooled"], evidence.extras
    return [
        prose(
            "**Two trials' counts appear to be exchanged.** The percentages of section 6.1.1 fit "
            "598 of 693 for HOVON 29 and 358 of 437 for HOVON 42, as Banbeta and colleagues "
            "have them. The effects are unharmed, but the naive sample sizes carry "
            "the exchange: {printed} is printed for the MPP, where we get {ours}, or {other} with "
            "the sizes exchanged ([section:ess]).",
            **readings(naive),
        ),
        prose(
            "**Borrowing adds less power to HOVON 43 than is printed.** Summing over all results "
            "gives the MPP a power of {ours}, and {ours_prior} under the design prior. The paper "
            "has {printed} and {printed_prior} ([section:power]).",
            ours=number(fixed.computed, 3),
            ours_prior=number(belief.computed, 3),
            printed=as_printed(fixed),
            printed_prior=as_printed(belief),
        ),
        prose(
            "**The last transplant trial probably had 213 patients, not 123.** Only then do the "
            "sizes sum to the stated 930. The MAP prior then has an SD of {ours} on the logit "
            "scale. With 123 it has {other}, close to the {printed} of the printed mixture "
            "([section:transplant]).",
            ours=number(extras["transplant"]["sd"], 2),
            other=number(extras["transplant_123"]["sd"], 2),
            printed=number(review_examples.printed_moments(evidence)[1], 2),
        ),
        prose(
            "**Malec's sample size is printed for the variance of the effect.** Pooling HOVON 42 "
            "is worth {effect} patients by that measure, and {control} for the variance of the "
            "control rate. We give both ([table:measures]).",
            effect=number(pooled["malec-effect"]["value"], 1),
            control=number(pooled["malec-control"]["value"], 0),
        ),
        prose(
            "**Morita's sample size depends on the mixture that stands for the prior.** It is "
            "{ours} for the MAP prior itself, and from {least} to {most} for mixtures of two to "
            "four components. The paper has {printed}. Their ELIR runs only from {low} to {high} "
            "([table:mixtures]).",
            low=number(min(extras["mixture_ess"]["map"]["elir"].values()), 0),
            high=number(max(extras["mixture_ess"]["map"]["elir"].values()), 0),
            ours=number(morita.computed, 0),
            least=number(min(extras["mixture_ess"]["map"]["morita"].values()), 0),
            most=number(max(extras["mixture_ess"]["map"]["morita"].values()), 0),
            printed=as_printed(morita),
        ),
        prose(
            "**The empirical Bayes weight of HOVON 29 is {ours}, where {printed} is printed.** The "
            "printed effect fits our weight better than its own ([figure:profile]).",
            ours=as_computed(weight),
            printed=as_printed(weight),
        ),
    ]
