"""This family's lines of the catalogue."""

from qcomp.synthesis import tasks
from qcomp.synthesis.arithmetic import (
    borrowing,
    comparison,
    division,
    fourier,
    lookups,
    modular,
    montgomery,
    multiplication,
    permutations,
    powers,
    products,
    ripple,
    sums,
    table_products,
    windows,
    words,
)
from qcomp.synthesis.builder import Catalogue
from qcomp.synthesis.logic.parts import under_one_flag

CONSTRUCTIONS: Catalogue = {
    tasks.AddValue: [
        modular.by_wrapping,
        sums.by_staging,
        sums.by_rows,
        sums.by_signed_rows,
        fourier.by_phases,
        modular.as_one_residue,
        modular.by_reducing_first,
        modular.bit_by_bit,
        sums.by_single_bits,
        sums.by_monomials,
    ],
    ripple.AddWord: [
        ripple.word_by_ripple,
        ripple.word_without_scratch,
        under_one_flag,
        borrowing.word_by_masking,
        borrowing.word_by_padding,
        borrowing.word_by_increments,
    ],
    ripple.AddConstant: [
        ripple.constant_by_ripple,
        under_one_flag,
        borrowing.constant_by_loading,
        borrowing.constant_by_increments,
        borrowing.increment_by_borrowing,
        borrowing.increment_by_halves,
        borrowing.increment_by_cascade,
    ],
    modular.AddResidue: [
        modular.with_a_flag,
        under_one_flag,
        modular.by_reflections,
        modular.as_a_permutation,
    ],
    division.Divide: [division.without_restoring],
    tasks.XorValue: [
        words.as_a_sum,
        words.by_rewriting,
        words.by_division,
        words.by_modular_sums,
        words.by_stages,
        comparison.by_carry,
        comparison.by_sign,
    ],
    tasks.MarkWhere: [words.mark_by_stages, comparison.mark_by_kickback],
    tasks.MultiplyByPower: [powers.bit_by_bit],
    permutations.Permute: [permutations.as_flips],
    multiplication.MultiplyByBits: [
        multiplication.modulo_a_power_of_two,
        multiplication.by_rotating,
        permutations.by_tables,
        windows.in_windows,
        windows.in_two_steps,
        windows.one_at_a_time,
        multiplication.without_scratch,
    ],
    products.WriteProduct: [
        montgomery.in_fourier_basis,
        table_products.by_lookups,
        products.by_modular_sums,
    ],
    lookups.LoadEntry: [lookups.by_two_selectors, lookups.as_a_table],
}
