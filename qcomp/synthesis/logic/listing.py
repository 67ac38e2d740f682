"""This family's lines of the catalogue."""

from qcomp.synthesis import tasks
from qcomp.synthesis.builder import Catalogue
from qcomp.synthesis.logic import controlled, many_controls

CONSTRUCTIONS: Catalogue = {
    tasks.MultiX: [
        many_controls.small_x,
        many_controls.x_by_ladder,
        many_controls.x_by_halves,
        many_controls.x_by_phase,
    ],
    tasks.MultiPhase: [many_controls.small_phase, many_controls.phase_by_rotations],
    tasks.MultiRotation: [many_controls.rotation_by_flips],
    tasks.ControlledGate: [controlled.by_structure, controlled.under_one_flag],
}
