"""Where the table starts and stops.

It opens at the last row of names near the top, and starts at the first complete row after that. It stops before the
totals, legends and small tables that follow its last complete row. A damaged row at either end is kept, so that it is
reported later and not lost.
"""

from ehlib.logs.table.fields import DATA, NUMBER, could_be_timestamp, kind
from ehlib.logs.table.layout import SAMPLE_ROWS, TOTAL, Layout
from ehlib.logs.table.names import role

TITLE_ROWS = 3  # more rows than this that resemble the data are data


def find_opening(rows: list[str], lines: list[int], layout: Layout) -> int:
    """The index of the last row of names near the top, unless rows of the same table lie above it."""
    top = [layout.split(row) for row in rows[:SAMPLE_ROWS]]
    opening = 0
    data_rows = 0  # since the opening
    for index, fields in enumerate(top):
        if not _is_names(fields, layout):
            data_rows += _resembles_data(fields, layout)
            continue
        if data_rows:  # they are a table of their own only if it is small, undated, and clearly ends here
            after_blank = lines[index] > lines[index - 1] + 1
            is_new_header = (after_blank or any(map(role, fields))) and fields not in top[:index]
            is_small = data_rows <= (len(rows) - index) / 2
            if "timestamp" in layout.kinds or not is_new_header or not is_small:
                break
        opening, data_rows = index, 0
    return opening


def find_start(rows: list[str], layout: Layout, opening: int) -> int:
    """The index of the first data row: the first complete one, or an incomplete one that leads up to it."""
    start = opening
    below_header = False
    most_titles = TITLE_ROWS if layout.separator else 0
    for index in range(opening, len(rows)):
        fields = layout.split(rows[index])
        if layout.is_complete(fields):
            return start - 1 if _follows_damaged_reading(rows, layout, start) else start
        is_header = any(map(role, layout.data_fields(fields)))
        is_setting = index == start and not below_header and _is_setting(fields, layout)
        if is_header or is_setting or _numbers_the_columns(fields, layout) or not _could_be_data(fields, layout):
            if index - start > most_titles:
                return start
            start = index + 1
            below_header = below_header or is_header
    if start == len(rows):
        raise ValueError(
            "the file holds no column of numbers; "
            "convert fixed-width text, such as TMY2, or JSON to CSV, or pass a pandas Series"
        )
    return start


def find_stop(rows: list[str], lines: list[int], layout: Layout, start: int) -> int:
    """The index after the last data row."""
    first_row = layout.split(rows[start])
    stop = len(rows)
    for index in range(len(rows) - 1, max(start, len(rows) - SAMPLE_ROWS), -1):
        fields = layout.split(rows[index])
        after_blank = lines[index] > lines[index - 1] + 1
        begins_legend = after_blank and _begins_with_word(fields, layout)
        is_closing = index == stop - 1 and (_is_total(fields, first_row, layout) or _is_prose(fields, layout))
        if begins_legend or is_closing:
            stop = index
        elif layout.is_complete(fields) or _begins_like_data(fields, layout):
            break

    last_row = layout.split(rows[stop - 1])
    if layout.kinds[0] == "number" and _begins_with_word(last_row, layout):
        raise ValueError(f"line {lines[stop - 1]}: {last_row[0]!r:.40} is not a number; correct or delete it")
    return stop


def _is_names(fields: list[str], layout: Layout) -> bool:
    """Whether a row has several fields, with words and nothing else where the table has numbers."""
    has_only_words = set(layout.compare(fields)) - {"gap"} == {"label"}
    return has_only_words and layout.width > 1 and sum(map(bool, fields)) > 1


def _begins_like_data(fields: list[str], layout: Layout) -> bool:
    return len(fields) == layout.width and layout.compare(fields)[:1] == ["like"]


def _begins_with_word(fields: list[str], layout: Layout) -> bool:
    return kind(fields[0]) == "label" and layout.kinds[0] != "label" and not _has_unusual_timestamp(fields, layout)


def _has_unusual_timestamp(fields: list[str], layout: Layout) -> bool:
    """Whether a row would be complete if its first field, which has several numbers, were known for a timestamp."""
    has_the_rest = len(fields) == layout.width > 1 and set(layout.compare(fields)[1:]) == {"like"}
    return layout.kinds[0] == "timestamp" and could_be_timestamp(fields[0]) and has_the_rest


def _resembles_data(fields: list[str], layout: Layout) -> bool:
    """Whether a row has the table's timestamp or, in a table without timestamps, most of its numbers."""
    if "timestamp" in layout.kinds:
        position = layout.kinds.index("timestamp")
        return len(fields) > max(position, 1) and kind(fields[position]) == "timestamp"
    found = layout.compare(fields)
    return _begins_like_data(fields, layout) and found.count("like") > len(found) / 2


def _could_be_data(fields: list[str], layout: Layout) -> bool:
    """Whether a row has any of the table's numbers and timestamps or, in a table of numbers, only gaps for them."""
    found = layout.compare(fields)
    return "like" in found or (set(found) == {"gap"} and "timestamp" not in layout.kinds)


def _is_setting(fields: list[str], layout: Layout) -> bool:
    """Whether a row reads like "Latitude,36.1"."""
    if layout.kinds[0] not in DATA or _has_unusual_timestamp(fields, layout):
        return False
    found = layout.compare(fields)
    return found[0] == "label" or ("label" in found and len(fields) != layout.width)


def _numbers_the_columns(fields: list[str], layout: Layout) -> bool:
    """Whether a row is ",0,1,2", the header that pandas writes for columns without names."""
    return len(fields) > 1 and fields == ["", *map(str, range(layout.width - 1))]


def _follows_damaged_reading(rows: list[str], layout: Layout, start: int) -> bool:
    """In a lone column, "about 5" below the header is a damaged reading, not a second header."""
    return not layout.separator and start > 1 and bool(NUMBER.fullmatch(rows[start - 1].split()[-1]))


def _is_total(fields: list[str], first_row: list[str], layout: Layout) -> bool:
    """Whether a word such as "Total" opens the row or stands by its date. One that the first row has too is data."""
    opening_field = next(filter(None, fields), "")
    if TOTAL.match(opening_field) and opening_field not in first_row:
        return True
    timestamps = [pair for *pair, usual in zip(fields, first_row, layout.kinds, strict=False) if usual == "timestamp"]
    return any(
        TOTAL.search(timestamp) and not TOTAL.search(first_timestamp) for timestamp, first_timestamp in timestamps
    )


def _is_prose(fields: list[str], layout: Layout) -> bool:
    """Whether a row is a line of text, with none of the table's numbers and timestamps."""
    if not layout.separator or kind(fields[0]) == "gap" or "like" in layout.compare(fields):
        return False
    return _begins_with_word(fields, layout) or len(fields) < layout.width
