import pytest

from services.cuts.master_facets import master_facets


@pytest.mark.parametrize(
    ("modulus", "rhs", "count"), [(2, 1, 1), (4, 3, 2), (5, 4, 2), (6, 3, 4), (7, 6, 4), (11, 1, 18)]
)
def test_counts_agree_with_gomorys_tables(modulus, rhs, count):
    assert len(master_facets(modulus, rhs)) == count
