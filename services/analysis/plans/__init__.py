"""What a planner asks around one solve: a start from an old plan, dual values, and the least repair."""
