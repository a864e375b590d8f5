"""The engine of Williams and Hooker: elimination that keeps one system of inequalities and congruences."""
