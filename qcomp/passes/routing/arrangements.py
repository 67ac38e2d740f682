"""The ways in which a block's operands can lie on the device and trade places while it runs.

A block has a price for each shape and ending. For three operands the shape is the operand that
lies between the others, or TRIANGLE. For two it is ADJACENT or BRIDGED.
"""

import numpy as np

TRIANGLE = 3
ADJACENT, BRIDGED = 0, 1
SHAPES = 4

NEVER = 1000
"""The price of what cannot be done."""

ENDINGS = np.array([[0, 1, 2], [1, 0, 2], [2, 0, 1], [2, 1, 0], [1, 2, 0], [0, 2, 1]])
"""Operand i ends where operand `ENDINGS[ending, i]` began.

Ending k + 1 is ending k followed by an exchange between the places where operands k % 2 and
k % 2 + 1 began, and the sixth such exchange leads back to the first. Two operands have endings 0
and 1.
"""

_NUMBERS = {tuple(ending): number for number, ending in enumerate(ENDINGS.tolist())}

AFTER_EXCHANGE = np.array(
    [
        [_NUMBERS[tuple(i if i == kept else 3 - kept - i for i in ending)] for kept in range(3)]
        for ending in _NUMBERS
    ]
)
"""The ending that results when, after an ending, all places but one are exchanged."""

_UNDOING = np.argsort(ENDINGS, axis=1)

REVERSED_ENDINGS = np.array([_NUMBERS[tuple(ending)] for ending in _UNDOING.tolist()])
REVERSED_SHAPES = np.vstack([_UNDOING.T, np.full(len(ENDINGS), TRIANGLE)])
"""Run backwards, (shape, ending) of three operands is this shape with the reversed ending."""
