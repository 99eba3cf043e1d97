"""Finding out what a user's function does, from its answers.

`guard` checks each answer, and `copies` makes the copy that is probed in the function's place. `memory` judges whether
the answers depend on the state alone. `jumps` finds where they jump, `ties` decides on which side of a jump a level
lies, and `examined` gathers those findings for the solvers.
"""
