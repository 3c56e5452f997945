"""The lessons as web pages, as a handout and as slides, and the page that links them all."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from dynborrow.document.model import (
    Block,
    Document,
    Facts,
    Items,
    Note,
    Paragraph,
    Section,
)
from dynborrow.document.numbers import counted
from dynborrow.document.text import Text, link, prose, sentences
from dynborrow.methods.references import LESAFFRE
from dynborrow.study.resolved import Study
from dynborrow.teach.lesson import Lesson, load_lesson
from dynborrow.teach.lessons import LESSONS, file_stem
from dynborrow.teach.slides import slides

TITLE = "Borrowing from earlier trials"
_SUMMARY = (
    "Earlier trials can make a new one smaller or more precise. They can also mislead it. This "
    "course shows how Bayesian methods borrow from them, how much, and at what risk."
)


@dataclass(frozen=True)
class Course:
    """`lessons` are by name, in their order. `studies` are those that they work on."""

    lessons: Mapping[str, Lesson]
    studies: Sequence[Study]

    @classmethod
    def read(cls, inputs: Mapping[str, Sequence[Path]]) -> "Course":
        lessons = dict(zip(LESSONS, map(load_lesson, inputs["lessons"]), strict=True))
        return cls(lessons, [Study.read(path) for path in inputs["studies"]])

    @property
    def subtitle(self) -> str:
        if len(self.studies) > 1:
            return "A half-day course, on the data of real trials"
        [study] = self.studies
        synthetic = study.settings["synthetic"] and "synthetic" not in study.title.lower()
        return f"A half-day course on {study.title}{' (synthetic data)' * synthetic}"

    def _document(self, title: str, sections: Sequence[Section] = ()) -> Document:
        return Document(title, sections, self.subtitle, paper=self.studies[0].settings["paper"])

    def _credits(self) -> list[Block]:
        pairs = [
            (
                study.title,
                sentences(
                    "Synthetic data." * study.settings["synthetic"], study.settings["source"] or ""
                )
                or "The study file names no source.",
            )
            for study in self.studies
        ]
        scope = (
            "The lessons use each method's default priors, whichever methods the study file lists, "
            "and borrow for one arm only. They are no substitute for the study's report. The order "
            "of the topics follows the review by Lesaffre, Qi, Banbeta and van Rosmalen."
        )
        return [Facts(pairs), Paragraph(scope)]

    def _study_of(self, name: str) -> Study:
        examples = list(dict.fromkeys(LESSONS.values()))
        return self.studies[examples.index(LESSONS[name]) if len(self.studies) > 1 else 0]

    def page(self, name: str) -> Document:
        names, lesson = list(self.lessons), self.lessons[name]
        position = names.index(name)
        source = self._study_of(name).settings["source"]
        navigation = [link("The course", "../index.html")]
        for step, pattern in ((-1, "← {}"), (1, "{} →")):
            if 0 <= position + step < len(names):
                other = names[position + step]
                words = pattern.format(self.lessons[other].title)
                navigation.append(link(words, f"{file_stem(other)}.html"))
        notebook = link("notebook", f"../notebooks/{file_stem(name)}.ipynb")
        onward: list[Block] = [
            Paragraph(
                prose(
                    "Do {exercise}, or repeat the example in this lesson's {notebook}.",
                    exercise=link(
                        f"exercise {position + 1}", f"../exercises.html#section-{position + 1}"
                    ),
                    notebook=notebook,
                )
            ),
            Paragraph(("Then go on: ", navigation[-1])),
        ]
        sections = [
            *lesson.sections(on_screen=True),
            Section("What next", onward[: 1 + (name != names[-1])]),
        ]
        return replace(
            self._document(lesson.title, sections),
            subtitle=f"Lesson {position + 1} of {len(names)}, about {lesson.minutes} minutes",
            answer=[lesson.idea],
            opening=lesson.opening(),
            references=[*lesson.references, *[f"Data: {source}"] * bool(source)],
            navigation=navigation,
        )

    def handout(self) -> Document:
        chapters = [
            Section(each.title, [Note(each.idea), *each.opening(), *each.sections(on_screen=False)])
            for each in self.lessons.values()
        ]
        cited = {
            LESAFFRE,
            *(source for each in self.lessons.values() for source in each.references),
        }
        return replace(
            self._document(TITLE, chapters),
            answer=[
                _SUMMARY,
                "The figure under “What if?” shows three stills of one that you can move on the "
                "lesson's web page.",
            ],
            opening=[Section("The data", self._credits())],
            references=sorted(cited),
        )

    def slides(self) -> Document:
        """Each lesson is a section, whose blocks open it and whose subsections are its slides."""
        decks = [
            Section(each.title, [*each.opening(), *slides(each)]) for each in self.lessons.values()
        ]
        recap = Section(
            "What to take home", [Items([each.idea for each in self.lessons.values()], True)]
        )
        return replace(
            self._document(TITLE, decks), appendices=[recap, Section("The data", self._credits())]
        )

    def index(self) -> Document:
        minutes = sum(lesson.minutes for lesson in self.lessons.values())
        lessons = [
            (
                link(lesson.title, f"lessons/{file_stem(name)}.html"),
                f" ({lesson.minutes} minutes). ",
                lesson.idea,
            )
            for name, lesson in self.lessons.items()
        ]
        timing = (
            f"Allow about {counted(minutes, 'minute')} for the lessons, which leaves time in half "
            "a day for a break and some exercises. They assume that you know what a likelihood, "
            "a prior and a posterior are. Each page works offline, and has a figure that you can "
            "move."
        )
        opening = [
            Section("The lessons", [Paragraph(timing), Items(lessons, numbered=True)]),
            Section("For the class", [Facts(self._materials())]),
            Section("The data", self._credits()),
        ]
        return replace(self._document(TITLE), answer=[_SUMMARY], opening=opening)

    def _materials(self) -> list[tuple[Text, Text]]:
        def both(title: str, stem: str, summary: str) -> tuple[Text, Text]:
            return link(title, f"{stem}.html"), (summary, " ", link("PDF", f"{stem}.pdf"))

        notebooks = [
            link(str(number), f"notebooks/{file_stem(name)}.ipynb")
            for number, name in enumerate(self.lessons, 1)
        ]
        return [
            (link("Handout", "handout.pdf"), "All the lessons, to print."),
            (link("Slides", "slides.pdf"), "The same lessons, to project."),
            ("Notebooks", sentences("The worked examples in Python, for lessons", *notebooks)),
            both("Exercises", "exercises", "Each seed gives a class its own numbers."),
            both("Solutions", "solutions", "Worked in full. Keep them back until the end."),
            both("Explainer", "explainer", "Two pages in plain language, for a clinical team."),
        ]
