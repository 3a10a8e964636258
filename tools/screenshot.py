#!/usr/bin/env python3
"""Photographs the real TUI in tmux and prints it as SVG, one panel for each list of keys.

usage: screenshot.py PROGRAM PATH COLUMNSxROWS 'KEY KEY ...' ['KEY ...' ...]
"""
import html
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from itertools import groupby

CELL_WIDTH, CELL_HEIGHT, MARGIN = 9, 19, 10
INK, PAPER = "#d0d0d0", "#16181d"
PALETTE = ("#000000 #e0555a #5fbf6a #d9b54a #2f56b0 #c678dd #4fb8c6 #d0d0d0 "
           "#666666 #ff6b70 #7ee08a #ffe066 #6f9bff #e39bf5 #7fe0ea #ffffff").split()
UPPER_HALF, NO_BREAK_SPACE = "\u2580", "\u00a0"


@dataclass(frozen=True)
class Look:
    ink: str = INK
    paper: str = PAPER
    bold: bool = False
    dim: bool = False
    reverse: bool = False


def apply_code(look: Look, code: int) -> Look:
    if code == 0:
        return Look()
    if code in (39, 49):
        return replace(look, ink=INK) if code == 39 else replace(look, paper=PAPER)
    for first, shift in ((30, 0), (90, 8)):
        if 0 <= code - first < 8:
            return replace(look, ink=PALETTE[code - first + shift])
        if 10 <= code - first < 18:
            return replace(look, paper=PALETTE[code - first - 10 + shift])
    return replace(look, bold=look.bold or code == 1, dim=look.dim or code == 2,
                   reverse=look.reverse or code == 7)


def cells(capture: str) -> list[list[tuple[Look, str]]]:
    look = Look()
    rows: list[list[tuple[Look, str]]] = [[]]
    for codes, character in re.findall(r"\x1b\[([\d;]*)m|(.)", capture, re.S):
        if character == "\n":
            rows.append([])
        elif character:
            rows[-1].append((look, character))
        else:
            for code in codes.split(";"):
                look = apply_code(look, int(code or 0))
    return rows


def rectangle(x: int, y: int, width: int, height: float, colour: str) -> str:
    return f'<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="{colour}"/>'


def draw_run(look: Look, text: str, x: int, y: int) -> str:
    ink, paper = (look.paper, look.ink) if look.reverse else (look.ink, look.paper)
    width = len(text) * CELL_WIDTH
    shapes = rectangle(x, y, width, CELL_HEIGHT, paper) if paper != PAPER else ""
    if text[0] == UPPER_HALF:
        return shapes + rectangle(x, y, width, CELL_HEIGHT / 2, ink)
    if not text.strip():
        return shapes
    ink = PALETTE[12] if look.bold and ink == PALETTE[4] else ink
    style = ' font-weight="bold"' * look.bold + ' opacity=".6"' * look.dim
    return (f'{shapes}<text x="{x}" y="{y + 14}" fill="{ink}" textLength="{width}"{style}>'
            f"{html.escape(text).replace(' ', NO_BREAK_SPACE)}</text>")


def draw_panel(capture: str, top: int) -> str:
    shapes = []
    for number, row in enumerate(cells(capture)):
        x = MARGIN
        for (look, _), run in groupby(row, lambda cell: (cell[0], cell[1] == UPPER_HALF)):
            text = "".join(character for _, character in run)
            shapes.append(draw_run(look, text, x, top + number * CELL_HEIGHT))
            x += len(text) * CELL_WIDTH
    return "\n".join(filter(None, shapes))


def photograph(command: list[str], columns: int, rows: int, scripts: list[str]) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        def tmux(*words: str) -> str:
            return subprocess.run(["tmux", "-u", "-f", "/dev/null", "-S", f"{folder}/socket", *words],
                                  check=True, capture_output=True, encoding="utf-8").stdout

        tmux("new-session", "-d", "-x", str(columns), "-y", str(rows), "env", "-u", "NO_COLOR",
             "LC_ALL=C.UTF-8", "TERM=tmux-256color", *command)
        try:
            captures = []
            for script in scripts:
                for key in script.split():
                    time.sleep(0.1)
                    tmux("send-keys", key)
                time.sleep(1)
                captures.append(tmux("capture-pane", "-e", "-N", "-p"))
            return captures
        finally:
            tmux("kill-server")


def main(program: str, path: str, size: str, *scripts: str) -> None:
    columns, rows = map(int, size.split("x"))
    pitch = rows * CELL_HEIGHT + MARGIN
    width, height = columns * CELL_WIDTH + 2 * MARGIN, len(scripts) * pitch + MARGIN
    print(f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
          'font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="15" '
          'shape-rendering="crispEdges">')
    print(rectangle(0, 0, width, height, PAPER))
    for number, capture in enumerate(photograph([program, path], columns, rows, list(scripts))):
        print(draw_panel(capture, MARGIN + number * pitch))
    print("</svg>")


if __name__ == "__main__":
    if len(sys.argv) < 5:
        sys.exit(__doc__)
    main(*sys.argv[1:])
