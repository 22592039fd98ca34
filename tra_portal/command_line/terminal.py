"""Lays out tables as plain text, for commands to print."""

from collections.abc import Sequence

from rich.cells import cell_len


def text_table(headings: Sequence[str], rows: Sequence[Sequence[str]], *, text_columns: int = 1) -> str:
    """Lay out a table, with its first `text_columns` aligned left and the rest, which are figures, aligned right.

    Unlike rich's tables, it is never cut to fit and takes any length.
    """
    widths = [max(map(cell_len, column)) for column in zip(headings, *rows, strict=True)]

    def line(cells: Sequence[str]) -> str:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(cells, widths, strict=True)]
        padded = (cell + gaps[i] if i < text_columns else gaps[i] + cell for i, cell in enumerate(cells))
        return "  ".join(padded).rstrip()

    return "\n".join(map(line, [headings, ["-" * width for width in widths], *rows]))
