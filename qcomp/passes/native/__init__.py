"""Translation to a basis."""

from qcomp.passes.native.translation import check_basis, to_native

__all__ = ["check_basis", "to_native"]
