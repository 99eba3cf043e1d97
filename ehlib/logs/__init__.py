"""A harvest log, from its file to even slots. `traces` is the interface, and `log` runs three steps in turn.

1. `table` finds the table in the file, from which `rows` takes the columns that matter. A `series` needs no finding.
2. `clock` finds the time of each row, puts the rows in order, and finds their step.
3. `slots` turns the readings into the energy of each slot.

The reader is complete: it gets repairs, and no new formats. Those come to it as a pandas Series.
"""
