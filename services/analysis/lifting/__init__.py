"""Lifting: extending an inequality that holds with some variables fixed to the whole set.

Source: Louveaux, "Exploring Structure and Reformulations in Different Integer Programming Algorithms",
chapter 2. It lifts from zero, in a set with a free continuous slack. We lift from any values, in any set.
"""
