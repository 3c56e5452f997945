"""Writes the parts of a course to their files."""

from pathlib import Path
from tempfile import TemporaryDirectory

from dynborrow.document.html import write_html
from dynborrow.document.model import Document
from dynborrow.document.pdf import write_pdf
from dynborrow.document.publishing import draw_figures
from dynborrow.teach.course import Course
from dynborrow.teach.lessons import file_stem
from dynborrow.teach.notebooks import notebook


def write_both(document: Document, html: Path, pdf: Path) -> None:
    """A document that shares no figure with the lessons."""
    with TemporaryDirectory() as figures:
        draw_figures(document, figures)
        write_html(document, figures, html)
        write_pdf(document, figures, pdf)


def write_pages(course: Course, figures: Path, index: Path, pages: Path, notebooks: Path) -> None:
    write_html(course.index(), figures, index)
    for number, (name, lesson) in enumerate(course.lessons.items(), 1):
        write_html(course.page(name), figures, pages / f"{file_stem(name)}.html")
        (notebooks / f"{file_stem(name)}.ipynb").write_bytes(notebook(number, lesson).encode())
