"""This family's lines of the catalogue."""

from qcomp.synthesis import tasks
from qcomp.synthesis.builder import Catalogue
from qcomp.synthesis.logic import (
    controlled,
    counting,
    gradients,
    many_controls,
    oracles,
    parts,
    powers,
    rotations,
    tables,
)

CONSTRUCTIONS: Catalogue = {
    tasks.MultiX: [many_controls.small_x, many_controls.relative_x, many_controls.x_as_a_sign],
    tasks.MultiPhase: [
        many_controls.small_phase,
        many_controls.phase_by_gathering,
        many_controls.phase_on_a_flag,
        many_controls.sign_by_borrowing,
        many_controls.phase_by_peeling,
        gradients.with_one_guard,
        gradients.with_two_guards,
    ],
    tasks.MultiRotation: [rotations.by_walking, rotations.by_gathering, rotations.by_toggling],
    tasks.ControlledGate: [controlled.by_structure, parts.under_one_flag],
    tasks.Diffusion: [controlled.diffusion],
    tasks.XorValue: [
        powers.in_place,
        powers.in_scratch,
        oracles.by_lookup,
        oracles.by_graph,
        oracles.by_graph_of_table,
        oracles.by_bulky_graph,
        counting.by_counting,
        parts.by_halves,
        oracles.by_cubes,
        oracles.by_table,
        oracles.bit_by_bit,
    ],
    tasks.MarkWhere: [
        powers.in_scratch,
        oracles.by_graph,
        oracles.by_graph_of_table,
        oracles.by_bulky_graph,
        counting.by_counting,
        parts.by_halves,
        oracles.by_cubes,
        oracles.by_diagonal,
    ],
    tasks.XorTable: [tables.by_walking, tables.by_rotations, tables.by_network],
}
