"""`ipsolve plot`: draw the traces of earlier solves."""

import os

import click

from ..errors import InputError
from .console import examples, note
from .parameters import FILE
from .paths import check_outputs


@click.command(
    epilog=examples(
        "ipsolve diet.mps --method karmarkar --trace karmarkar.jsonl",
        "ipsolve diet.mps --method todd-ye --trace todd-ye.jsonl",
        "ipsolve plot karmarkar.jsonl todd-ye.jsonl -o both.png",
    )
)
@click.argument("paths", metavar="TRACE...", nargs=-1, required=True, type=FILE)
@click.option(
    "-o",
    "--output",
    type=FILE,
    help="The picture: .png, .svg or .pdf.  [default: the first trace's name, with .png]",
)
@click.option("--title", default="", help="A heading for the picture.")
def command(paths: tuple[str, ...], output: str | None, title: str) -> None:
    """Draw potential, duality gap, residuals and centrality by iteration.

    Each TRACE is a file that --trace wrote. Several are overlaid, and labelled by file name.
    """
    from ..formats.trace import read_trace
    from ..plots import check_picture, plot_traces

    labels = [os.path.splitext(os.path.basename(path))[0] for path in paths]
    if output is None:
        if paths[0] == "-":
            raise InputError("standard input gives the picture no name: choose one with -o")
        output = os.path.splitext(paths[0])[0] + ".png"
    check_picture(output)
    check_outputs([output], paths)
    traces = {}
    for path, label in zip(paths, labels, strict=True):
        if not (records := read_trace(path)):
            raise InputError("this trace has no iterations: solve with --no-presolve", path)
        traces[label if labels.count(label) == 1 else path] = records
    plot_traces(traces, output, title)
    note(f"wrote {output}")
