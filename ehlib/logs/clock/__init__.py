"""Step 2: give each row its time, on one clock. Start at `read`.

`sources` finds the time of each row in the table's columns. Text goes to `timestamps`, with its `patterns`, `words` and
`dates`, or to `formats` if the user gives one. Plain numbers go to `numeric`. `totals` picks out a row that sums the
others, and `sensors` refuses a file that mixes several.

`build` then makes the clock. It takes out the `jumps` of the calendar, such as summer time, spreads the rows that share
`coarse` timestamps, drops `duplicates`, settles the rows' `order`, and finds their `spacing`. All count in `seconds`.
"""
