"""What is left of a region when a piece is taken out."""

from collections.abc import Iterator

from services.projection.pieces.piece import Piece, Residue, pulled_back, restricted
from services.projection.polyhedra.simplex import Row, negated, shifted
from services.projection.polyhedra.system import Column, System, violated

# Strict inequalities all leave a gap of this size, which has to be positive.
GAP = Column("gap", True, False)


def outside(region: System, piece: Piece, gap: int | None) -> Iterator[System]:
    """Disjoint systems that make up the part of a region outside a piece. `gap` is the place of that column."""
    for row in (*piece.equations, *map(negated, piece.equations), *piece.rows):
        form: Row = pulled_back(row, region)[0]
        if gap is None or region.is_whole(form):
            yield region.with_rows(violated(form))
        else:
            yield region.with_rows(negated((*form[:gap], 1, *form[gap + 1 :])))
        region = region.with_rows(form)
    for residue in piece.residues:
        for offset in range(1, residue.modulus):
            yield restricted(region, Piece(residues=(Residue(shifted(residue.form, offset), residue.modulus),)))
        region = restricted(region, Piece(residues=(residue,)))
