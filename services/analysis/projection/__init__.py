"""The `project` job: the methods that ask a solver for points, and the choice between them and elimination."""
