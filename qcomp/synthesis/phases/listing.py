"""This family's lines of the catalogue."""

from qcomp.synthesis import tasks
from qcomp.synthesis.builder import Catalogue
from qcomp.synthesis.logic.parts import under_one_flag
from qcomp.synthesis.phases import diagonal, expressions, fourier, matrices, parities, states

CONSTRUCTIONS: Catalogue = {
    tasks.FourierTransform: [
        fourier.with_modulus,
        fourier.textbook,
        fourier.as_ladder,
        fourier.under_controls,
        under_one_flag,
    ],
    tasks.ParityPhases: [parities.as_terms],
    parities.PhaseTerms: [
        parities.in_gray_order,
        parities.nearest_first,
        parities.by_fitted_tour,
        parities.as_ladder,
        parities.with_a_control_as_a_wire,
        under_one_flag,
        parities.between_flips,
        parities.one_by_one,
    ],
    tasks.Diagonal: [diagonal.by_parities, diagonal.entry_by_entry],
    tasks.PhaseBy: [expressions.term_by_term, expressions.as_one_table],
    expressions.ScaledPhase: [
        expressions.as_polynomial,
        expressions.as_mark,
        expressions.through_scratch,
        expressions.as_table,
    ],
    tasks.PrepareState: [states.as_defined, states.by_disentangling, states.by_merging],
    tasks.ApplyMatrix: [
        matrices.as_product,
        matrices.as_permutation,
        matrices.as_searched_permutation,
        matrices.in_eigenbasis,
        matrices.with_a_selector,
        matrices.by_block_zxz,
    ],
}
