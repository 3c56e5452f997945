"""The sheet for the class, and the solutions, which are a document of their own."""

from string import ascii_lowercase

from dynborrow.document.model import Block, Document, Listing, Note, Paragraph, Section
from dynborrow.document.text import link, sentences
from dynborrow.teach.exercises import by_hand, on_the_study
from dynborrow.teach.exercises.base import Exercise
from dynborrow.teach.wording import Wording


def sheet(seed: int, words: Wording, solved: bool) -> Document:
    paper, computer = by_hand(seed), on_the_study(seed, words)
    opening: list[Block] = [
        Paragraph(
            f"Exercises 1 to {len(paper)} belong to the lessons of the same numbers, and need "
            "only a calculator. Their trials are synthetic. Φ is the standard normal "
            "distribution function."
            + " Each step is worked with all its digits, so your last digit may differ."
            * solved
        ),
        Paragraph(
            sentences(
                f"The last {len(computer)} need a computer. Start from the first cell of the "
                "first notebook, which defines their data.",
                words.introduction().text,
            )
        ),
    ]
    return Document(
        "Worked solutions" if solved else "Exercises",
        [_section(exercise, solved) for exercise in (*paper, *computer)],
        subtitle=f"Borrowing from earlier trials, set {seed}",
        opening=opening,
        navigation=[link("The course", "index.html")],
        paper=words.case.study.settings["paper"],
        contents=False,
    )


def _section(exercise: Exercise, solved: bool) -> Section:
    blocks: list[Block] = [Paragraph(exercise.text(exercise.setting))]
    for letter, (question, solution) in zip(ascii_lowercase, exercise.parts, strict=False):
        blocks.append(Paragraph(sentences(f"({letter})", exercise.text(question))))
        blocks += [Note(exercise.text(solution), "Solution")] * solved
    return Section(
        exercise.title, blocks + [Listing(exercise.code)] * bool(solved and exercise.code)
    )
