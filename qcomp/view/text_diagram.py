"""A diagram in box-drawing characters. Lane i is row 2i + 1, and boxes share the rows between."""

from rich.cells import cell_len

from qcomp.view.diagram import Column, Diagram, Glyph, Lane

_POINTS = {"dot": "●", "hollow": "○", "read": "◆", "plus": "⊕", "cross": "×", "barrier": "░"}
_SHARED_CORNERS = {"┌": "├", "┐": "┤"}


def as_text(diagram: Diagram, width: int) -> str:
    if not diagram.lanes:
        return "(no qubits)"
    height = 2 * len(diagram.lanes) + 1
    margin = _margin(diagram.lanes)
    blocks = [_Block(column, height).rows() for column in diagram.columns]
    widths = [cell_len(block[0]) for block in blocks]
    folds = list(diagram.folds(widths, width - cell_len(margin[0]) - 2))
    pages = []
    for fold in folds:
        ending = "─" if fold is folds[-1] else "─»"
        rows = [
            margin[row] + "".join(blocks[index][row] for index in fold) + ending * (row % 2)
            for row in range(height)
        ]
        pages.append("\n".join(row.rstrip() for row in rows).strip("\n"))
    return "\n\n".join(filter(None, [*pages, diagram.note]))


def _margin(lanes: list[Lane]) -> list[str]:
    slashes = [f"/{lane.width}" if lane.width > 1 else "" for lane in lanes]
    name_width, slash_width = max(cell_len(lane.name) for lane in lanes), max(map(len, slashes))
    rows = [" " * (name_width + slash_width + 2)] * (2 * len(lanes) + 1)
    for index, (lane, slash) in enumerate(zip(lanes, slashes, strict=True)):
        padding = " " * (name_width - cell_len(lane.name))
        rows[2 * index + 1] = f"{padding}{lane.name} ─{slash.ljust(slash_width, '─')}"
    return rows


def _label(glyph: Glyph) -> str:
    return f"M→{glyph.label}" if glyph.shape == "meter" else glyph.label


class _Block:
    """One column, as a grid of cells."""

    def __init__(self, column: Column, height: int) -> None:
        widest = max(cell_len(_label(glyph)) for glyph in column.glyphs)
        self.width = widest + 4 if widest else 1
        self.middle = self.width // 2
        self.cells = [["─" if row % 2 else " "] * self.width for row in range(height)]
        for top, bottom in column.links:
            for row in range(2 * top + 1, 2 * bottom + 2):
                self.cells[row][self.middle] = "┼" if row % 2 else "│"
        for glyph in sorted(column.glyphs, key=lambda glyph: glyph.top):
            if glyph.shape in _POINTS:
                self.cells[2 * glyph.top + 1][self.middle] = _POINTS[glyph.shape]
            elif glyph.shape in ("open", "close"):
                self.bracket(glyph)
            else:
                self.box(glyph)

    def rows(self) -> list[str]:
        return [("─" if row % 2 else " ") + "".join(cells) for row, cells in enumerate(self.cells)]

    def write(self, row: int, start: int, text: str) -> None:
        """The text goes in its first cell, as some characters take two."""
        self.cells[row][start : start + cell_len(text)] = [text, *[""] * (cell_len(text) - 1)]

    def box(self, glyph: Glyph) -> None:
        first, last, inner = 2 * glyph.top, 2 * glyph.bottom + 2, self.width - 2
        for row, left, right, joint in ((first, "┌", "┐", "┴"), (last, "└", "┘", "┬")):
            is_linked = self.cells[row][self.middle] in "│┬"
            if self.cells[row][0] == "└":
                left, right, joint = _SHARED_CORNERS[left], _SHARED_CORNERS[right], "┼"
            self.cells[row] = [left, *"─" * inner, right]
            self.cells[row][self.middle] = joint if is_linked else "─"
        for row in range(first + 1, last):
            left, right = ("┤", "├") if row % 2 else ("│", "│")
            self.cells[row] = [left, *" " * inner, right]
        label = _label(glyph)
        self.write((first + last) // 2, (self.width - cell_len(label)) // 2, label)

    def bracket(self, glyph: Glyph) -> None:
        first, last = 2 * glyph.top, 2 * glyph.bottom + 2
        place, corners = (0, ("╓", "╙")) if glyph.shape == "open" else (self.width - 1, ("╖", "╜"))
        for row in range(first + 1, last):
            self.cells[row][place] = "╫" if row % 2 else "║"
        self.cells[first][place], self.cells[last][place] = corners
        if glyph.label:
            self.write(first, 2, glyph.label)
