"""This family's lines of the catalogue."""

from qcomp.synthesis.builder import Catalogue

CONSTRUCTIONS: Catalogue = {}
