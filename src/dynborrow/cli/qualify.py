"""dynborrow qualify"""

import csv

import typer

from dynborrow.cli.options import Out, point_to


def qualify(out: Out) -> None:
    """Test this installation against reference values, and write the evidence."""
    from dynborrow.workflow.launch import launch
    from dynborrow.workflow.request import Request

    # Evidence about this machine must never come from an earlier run.
    launch(Request(out=str(out), products=["qualification"], flat=True), further=["--forceall"])
    with (out / "tables" / "qualification.csv").open(encoding="utf-8", newline="") as table:
        verdicts = [row["verdict"] for row in csv.DictReader(table)]
    point_to(out / "report.html", out / "report.pdf")
    print(f"{verdicts.count('pass')} of {len(verdicts)} reference values are met.")
    if "fail" in verdicts:
        raise typer.Exit(1)
