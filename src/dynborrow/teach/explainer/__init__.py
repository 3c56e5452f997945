"""Two pages that tell a clinical team what borrowing means for their trial."""

from dynborrow.document.model import Document, Items, Section
from dynborrow.document.text import link, sentences
from dynborrow.teach.explainer import findings, risks
from dynborrow.teach.explainer.story import Story, shortened
from dynborrow.teach.wording import Wording

_QUESTIONS = (
    "Were the earlier patients like ours, and was the outcome judged in the same way?",
    "Has care changed since then? If so, in which direction would that move the results?",
    "Has any relevant trial been left out, perhaps because its result was unwelcome?",
)


def explainer(words: Wording) -> Document:
    story, study = Story(words), words.case.study
    synthetic = " (synthetic data)" * (
        study.settings["synthetic"] and "synthetic" not in shortened(study.title).lower()
    )
    return Document(
        shortened(study.title),
        subtitle=f"How earlier trials are used: a guide for the clinical team{synthetic}",
        answer=[sentences(findings.worth(story), findings.verdict(story))],
        opening=[
            Section("Why use earlier trials?", [findings.purpose(story)]),
            Section("What did they show?", findings.history(words)),
            Section("What difference do they make?", findings.difference(story)),
            Section("What if our patients are different?", risks.conflict(story)),
            Section(
                "Could borrowing make a treatment look better than it is?",
                risks.false_alarms(story),
            ),
            Section("What only you can judge", [Items(_QUESTIONS)]),
        ],
        navigation=[link("The course", "index.html")],
        paper=study.settings["paper"],
        contents=False,
    )
