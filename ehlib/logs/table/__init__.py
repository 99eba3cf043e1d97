"""Step 1: find the table in a file, and say what each of its columns is for.

Start at `find`. It takes the file's lines from `text`, in their `encoding`, and picks one of several `sections`. It
learns the table's `layout` and its `separators` from a sample, finds its `bounds`, and reads its `headers`, whose
`alignment` it checks. Then `roles` says what each column is for, and `columns` which to read. `fields` and `names` say
what one field and one column's name mean.
"""
