"""The game whose value is the true guarantee, on one grid.

`bellman` states the game and solves it by policy iteration, and `levels` lays out the grids of the two batteries. The
other modules serve a user's own policy, and distributions with more than the mean fixed. `kinks` fits our grid to the
policy, `moments` says which distributions the adversary may choose, `general` is the game in which it chooses among
them, and `simplex` finds the worst one. `large` evaluates a strategy where factorizing its equations would be slow.
"""
