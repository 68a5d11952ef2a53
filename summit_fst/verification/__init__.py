"""The verifier: the log odds that a path was really said, for every task."""
