"""Linear relaxations in which floats search and exact arithmetic decides."""
