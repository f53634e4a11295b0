#include "base/csv.h"

#include "base/csv_layout.h"
#include "base/csv_numbers.h"
#include "base/numbers.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    Csv *csv;
    CsvLayout layout;
    Error *error;
    Marks marks;
    char thousands;     /* the mark that parts them, once it is known */
    bool fits_headings; /* the first row is as wide as they are */
    int numbers_in_row; /* the first */
    int widest, narrowest;
} Reading;

static Origin origin_at(const Reading *reading, CsvRow row, int place, const char *heading)
{
    return (Origin){reading->csv->file, row.number, place + 1, heading};
}

/* Files that were joined end to end repeat their headings. */
static CsvRow next_numbers(const CsvLayout *layout, CsvRow row)
{
    const char *headings = layout->headings.start;
    const size_t length = headings ? strcspn(headings, "\n") + 1 : 0;
    do
        row = row_next(row);
    while (headings && *row.start && strncmp(row.start, headings, length) == 0);
    return row;
}

static bool refuse_width(const Reading *reading, CsvRow row, int width, int wanted)
{
    return fail_at(reading->error, origin_at(reading, row, 0, NULL),
                   "this row has %d cells, but the first has %d; write numbers with a decimal "
                   "point, not a decimal comma, and with no thousands separators",
                   width, wanted);
}

/* Starts as 6:30, 2024-01-31, 31.01.2024 or 1/31/24 does. */
static bool is_date_or_time(const char *text)
{
    char first[2], second[2];
    return sscanf(text, "%*[0-9]:%1[0-9]", first) == 1 ||
           (sscanf(text, "%*4[0-9]%1[-./]%*2[0-9]%1[-./]%*[0-9]", first, second) == 2 &&
            first[0] == second[0]);
}

static bool take_cell(Reading *reading, CsvRow row, int c, const char *text, const Numeral *numeral)
{
    CsvColumn *column = &reading->csv->columns[c];
    const CsvLayout *layout = &reading->layout;
    const Origin origin =
        origin_at(reading, row, layout->places[c], layout->by_name ? column->heading : NULL);
    if (!text[0])
        return fail_at(reading->error, origin, "the cell is empty; fill it in, or remove the row");
    if (cell_is_placeholder(text))
        return fail_at(reading->error, origin,
                       "'%s' is not a number; fill the gap, or remove the row", text);
    if (is_date_or_time(text))
        return fail_at(reading->error, origin,
                       "'%s' is not a number, but a date or a time of day; use a column of the "
                       "time since the start, which in a spreadsheet is =(A2-A$2)*86400 seconds",
                       text);
    if (!cell_resembles_number(text) && !layout->by_name && reading->csv->row_count == 0)
        return fail_at(reading->error, origin,
                       "'%s' is not a number; mend it, name the columns in the case if they are "
                       "not the first, or start the row with # if it is a title",
                       text);
    /* Without headings, "1 250" may be two cells. */
    if (!numeral->is_number ||
        (numeral->has_gaps && row.separator != ';' && !reading->fits_headings))
        return fail_at(reading->error, origin,
                       "'%s' is not a number; write it like -1234.5, with no unit and no "
                       "thousands separators%s",
                       text, row.separator == ' ' ? "" : ", and keep to one separator of cells");
    if (layout->twins[c] && strcmp(cell_at(row, layout->twins[c]).text, text) != 0)
        return fail_at(reading->error, origin,
                       "column %d has the same heading, and another value; rename one of them",
                       layout->twins[c] + 1);
    marks_note(&reading->marks, numeral, c, origin);
    column->values[reading->csv->row_count] =
        numeral->could_part && numeral->mark == reading->thousands ? numeral->as_thousands
                                                                   : numeral->value;
    return true;
}

/* Between spaces an empty cell cannot be seen, and those after it would move up. */
static bool check_no_gap(Reading *reading, CsvRow row, int numbers)
{
    if (reading->csv->row_count == 0)
        reading->numbers_in_row = numbers;
    return row.separator != ' ' || numbers == reading->numbers_in_row ||
           row_width(row) == row_width(reading->layout.first) ||
           fail_at(reading->error, origin_at(reading, row, 0, NULL),
                   "this row has %d numbers, but the first has %d, and spaces cannot show an "
                   "empty cell; fill it in, or separate the cells by commas or tabs",
                   numbers, reading->numbers_in_row);
}

/* A note after a row of numbers is not what a decimal comma would leave there. */
static bool may_be_split(const Reading *reading, CsvRow row, int width)
{
    const int usual = reading->layout.width;
    return (row.separator == ',' || row.separator == ' ') && width > usual &&
           (reading->numbers_in_row < usual || cell_resembles_number(cell_at(row, usual).text));
}

static bool read_row(Reading *reading, CsvRow row)
{
    Csv *csv = reading->csv;
    const CsvLayout *layout = &reading->layout;
    const int width = row_width(row);
    if (may_be_split(reading, row, width))
        return refuse_width(reading, row, width, layout->width);
    reading->widest = greater_int(reading->widest, width);
    reading->narrowest = csv->row_count == 0 ? width : lesser_int(reading->narrowest, width);

    int numbers = 0;
    Cells cells = cells_of(row);
    for (int place = 0; place < width && cells_next(&cells); place++) {
        const Numeral numeral = numeral_of(cells.text);
        numbers += numeral.is_number;
        marks_note(&reading->marks, &numeral, -1, (Origin){0});
        for (int c = 0; c < csv->column_count; c++)
            if (layout->places[c] == place && !take_cell(reading, row, c, cells.text, &numeral))
                return false;
    }
    for (int c = 0; c < csv->column_count; c++)
        if (layout->places[c] >= width)
            return take_cell(reading, row, c, "", &(Numeral){0});
    if (!check_no_gap(reading, row, numbers))
        return false;
    csv->lines[csv->row_count++] = row.number;
    return true;
}

static bool read_rows(Reading *reading)
{
    reading->csv->row_count = 0;
    for (CsvRow row = reading->layout.first; *row.start; row = next_numbers(&reading->layout, row))
        if (!read_row(reading, row))
            return false;
    return true;
}

/* Whether each heading stands over its own column. */
static bool check_headings_fit(const Reading *reading)
{
    const CsvLayout *layout = &reading->layout;
    const CsvRow headings = layout->headings, first = layout->first;
    if (!headings.start)
        return true;
    if (!layout->by_name) {
        const bool is_all_whole = first.separator == ',' && !reading->marks.hinted[POINT] &&
                                  !reading->marks.hinted[COMMA] &&
                                  !reading->marks.seen[POINT].line &&
                                  !reading->marks.seen[COMMA].line;
        const int width = row_width(headings);
        return !is_all_whole || layout->width <= width ||
               !numeral_of(cell_at(first, width).text).is_number ||
               refuse_width(reading, first, layout->width, width);
    }
    int last = 0;
    for (int c = 0; c < reading->csv->column_count; c++)
        last = greater_int(last, layout->places[c]);
    const bool has_spaces = first.separator == ' ' && reading->widest < layout->width &&
                            last >= reading->csv->column_count;
    const bool has_row_names = reading->narrowest > layout->width && *first.start == '"';
    return (!has_spaces && !has_row_names) ||
           fail_at(reading->error, origin_at(reading, headings, 0, NULL),
                   "there are %d headings over %d columns; give each column one, %s", layout->width,
                   reading->widest, has_spaces ? "with no spaces in it" : "or save no row names");
}

bool csv_read(Csv *csv, const char *text, Arena *arena, Error *error)
{
    Reading reading = {.csv = csv, .error = error};
    const CsvLayout *layout = &reading.layout;
    if (!csv_find_layout(csv, text, &reading.layout, error))
        return false;
    reading.fits_headings =
        layout->headings.start && row_width(layout->headings) == row_width(layout->first);
    size_t rows = 0;
    for (CsvRow row = layout->first; *row.start; row = row_next(row))
        rows++;
    csv->lines = arena_allocate(arena, rows, sizeof(int));
    for (int c = 0; c < csv->column_count; c++)
        csv->columns[c].values = arena_allocate(arena, rows, sizeof(double));
    if (arena->exhausted)
        return fail(error, STATUS_SYSTEM, "out of memory while reading %s", csv->file);

    return read_rows(&reading) && check_headings_fit(&reading) &&
           marks_settle(&reading.marks, layout->first.separator, &reading.thousands, error) &&
           (!reading.thousands || read_rows(&reading));
}
