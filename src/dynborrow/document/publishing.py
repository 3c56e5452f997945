"""From a document to its files. Each step imports its heavy library only when it runs."""

from pathlib import Path

from dynborrow.document.model import Document


def draw_figures(document: Document, folder: Path | str) -> None:
    """Writes each figure to `folder/NAME.svg`."""
    from dynborrow.document.drawing import draw
    from dynborrow.document.layout import figure_file

    Path(folder).mkdir(parents=True, exist_ok=True)
    for figure in document.figures():
        figure_file(folder, figure).write_bytes(draw(figure.plot, figure.name).encode())


def publish(document: Document, folder: Path | str, stem: str = "report") -> None:
    """Writes `figures/`, `STEM.html` and `STEM.pdf` in one go."""
    from dynborrow.document.html import write_html
    from dynborrow.document.pdf import write_pdf

    figures = Path(folder) / "figures"
    draw_figures(document, figures)
    write_html(document, figures, Path(folder) / f"{stem}.html")
    write_pdf(document, figures, Path(folder) / f"{stem}.pdf")
