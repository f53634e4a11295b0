#include "base/csv_layout.h"

#include "base/csv_numbers.h"
#include "base/spelling.h"
#include "base/text.h"

#include <string.h>

enum { MAX_LINES_ABOVE = 200, MAX_LINE_BYTES = 1 << 20, MAX_ROWS_OF_UNITS = 3, MAX_OFFERED = 32 };

typedef enum { UNLIKE, BUT_FOR_UNIT, BUT_FOR_CASE, EXACT } Likeness;

static Likeness likeness(const char *cell, const char *heading)
{
    if (strcmp(cell, heading) == 0)
        return EXACT;
    const char *rest = text_after_any_case(cell, heading);
    if (!rest)
        return UNLIKE;
    if (!*rest)
        return BUT_FOR_CASE;
    const char *unit = rest + strspn(rest, " ");
    return *unit == '(' || *unit == '[' || strncmp(rest, ", ", 2) == 0 ? BUT_FOR_UNIT : UNLIKE;
}

/* Between spaces, a unit in brackets belongs to the heading before it. */
static bool next_heading(Cells *cells)
{
    while (cells_next(cells))
        if (cells->separator != ' ' || (cells->text[0] != '(' && cells->text[0] != '['))
            return true;
    return false;
}

static int headings_width(CsvRow row)
{
    int width = 0;
    Cells cells = cells_of(row);
    for (int n = 1; next_heading(&cells); n++)
        if (cells.text[0])
            width = n;
    return width;
}

/* The place of the cell that is most like a heading, or -1, and of another that is as like. */
static int find_heading(CsvRow row, const char *heading, int *twin)
{
    int found = -1;
    Likeness best = UNLIKE;
    *twin = 0;
    Cells cells = cells_of(row);
    for (int n = 0; next_heading(&cells); n++) {
        const Likeness like = cells.text[0] ? likeness(cells.text, heading) : UNLIKE;
        if (like > best) {
            best = like;
            found = n;
            *twin = 0;
        } else if (like == best && found >= 0) {
            *twin = n;
        }
    }
    return found;
}

static int place_of(CsvRow row, const char *heading)
{
    return find_heading(row, heading, &(int){0});
}

/* Headings may stand in a comment. */
static CsvRow uncommented(CsvRow row)
{
    const char *comment = row_comment(row);
    return (CsvRow){comment ? comment : row.start, row.number, row.separator};
}

static bool is_in_reach(CsvRow row, const char *text)
{
    return *row.start && row.number <= MAX_LINES_ABOVE && row.start - text <= MAX_LINE_BYTES;
}

/* What a row has in the columns that are read. */
typedef struct {
    int numbers, resembling, placeholders, with_digits, empty;
} Census;

static Census census_of(CsvRow row, const CsvLayout *layout, int columns)
{
    Census census = {0};
    for (int c = 0; c < columns; c++) {
        const Cells cell = cell_at(row, layout->places[c]);
        census.numbers += numeral_of(cell.text).is_number;
        census.resembling += cell_resembles_number(cell.text);
        census.placeholders += cell_is_placeholder(cell.text);
        census.with_digits += strpbrk(cell.text, "0123456789") != NULL;
        census.empty += !cell.text[0];
    }
    return census;
}

/* Whether numbers follow these headings. A title may hold the same words, but then they recur. */
static bool try_headings(const Csv *csv, CsvRow row, CsvRow headings, CsvLayout *layout)
{
    *layout = (CsvLayout){.headings = headings, .by_name = true, .first = row};
    for (int c = 0; c < csv->column_count; c++)
        if ((layout->places[c] =
                 find_heading(headings, csv->columns[c].heading, &layout->twins[c])) < 0)
            return false;
    layout->width = headings_width(headings);
    for (int skipped = 0; skipped <= MAX_ROWS_OF_UNITS; skipped++) {
        layout->first = row_next(layout->first);
        layout->sound = layout->first;
        const Census census = census_of(layout->first, layout, csv->column_count);
        if (census.resembling + census.placeholders > 0)
            return true;
        if (place_of(layout->first, csv->columns[0].heading) >= 0 &&
            place_of(layout->first, csv->columns[csv->column_count - 1].heading) >= 0)
            break;
    }
    return false;
}

static bool find_by_name(const Csv *csv, CsvRow row, CsvLayout *layout)
{
    for (const char *text = row.start; is_in_reach(row, text); row = row_after(row))
        if (try_headings(csv, row, uncommented(row), layout) ||
            (row_comment(row) && try_headings(csv, row, row, layout)))
            return true;
    return false;
}

/* As "Height,12" is, with a blank row between it and a table that has none. */
static bool is_labelled_and_apart(CsvRow row)
{
    const Cells label = cell_at(row, 0);
    return text_name_length(label.text) > 0 && !cell_is_placeholder(label.text) &&
           row_is_blank(row_after(row)) && !row_is_blank(row_after(row_next(row)));
}

/* A first row with a fault must not pass for a title, or it would be lost without a word. */
static bool is_faulty_data(CsvRow row, const CsvLayout *layout, int columns)
{
    const Census census = census_of(row, layout, columns);
    if (census.resembling + census.placeholders == columns)
        return true;
    if (census.numbers == 0 || is_labelled_and_apart(row))
        return false;
    if (layout->headings.start && headings_width(layout->headings) >= row_width(row))
        return true;
    const bool stands_alone = cell_at(row, 0).at == NULL;
    return !stands_alone && census.with_digits + census.placeholders + census.empty >= columns &&
           (row.separator != ' ' || census.with_digits == census.resembling);
}

static bool could_be_headings(CsvRow row, int columns)
{
    return headings_width(row) >= columns && !numeral_of(cell_at(row, columns - 1).text).is_number;
}

/* The table starts with the first row of numbers, or with the faulty ones just above it. */
static bool find_by_place(const Csv *csv, CsvRow row, CsvLayout *layout)
{
    const int columns = csv->column_count;
    *layout = (CsvLayout){0};
    for (int c = 0; c < columns; c++)
        layout->places[c] = c;
    for (const char *text = row.start; is_in_reach(row, text); row = row_after(row)) {
        if (row_is_blank(row) || row_comment(row))
            continue;
        if (!is_faulty_data(row, layout, columns)) {
            layout->first.start = NULL;
            layout->headings = row;
            layout->headings.start = could_be_headings(row, columns) ? row.start : NULL;
            continue;
        }
        if (!layout->first.start)
            layout->first = row;
        layout->sound = row;
        layout->width = row_width(row);
        if (census_of(row, layout, columns).numbers == columns)
            break;
    }
    return layout->first.start;
}

/* The earliest start wins among those that are plainly right, so that no row is lost where the
 * separator changes. A title of numbers is not plainly right, since headings follow it. */
static bool is_better(const CsvLayout *layout, const CsvLayout *best, int columns)
{
    if (!best->first.start)
        return true;
    const CsvLayout *both[] = {layout, best};
    int rank[2];
    for (int n = 0; n < 2; n++) {
        const CsvRow sound = both[n]->sound, next = row_next(sound);
        rank[n] = 2 * (census_of(sound, both[n], columns).numbers == columns) +
                  (!*next.start || census_of(next, both[n], columns).resembling > 0);
    }
    return rank[0] != rank[1] ? rank[0] > rank[1]
                              : rank[0] == 3 && layout->sound.number < best->sound.number;
}

typedef bool (*Search)(const Csv *csv, CsvRow row, CsvLayout *layout);

/* The separators are tried in an order in which the later ones may also stand inside a cell. A
 * first line of "sep=;" names the one to try first. */
static bool find_layout(const Csv *csv, const char *text, Search search, CsvLayout *best)
{
    char separators[] = "?" CSV_SEPARATORS;
    const char *named = text_after_any_case(text + (*text == '"'), "sep=");
    const bool is_named = named && *named && *named != '\n' && *named != '"';
    if (is_named)
        separators[0] = *named;
    *best = (CsvLayout){0};
    for (const char *separator = separators + !is_named; *separator; separator++) {
        CsvLayout layout;
        if (search(csv, (CsvRow){text, 1, *separator}, &layout) &&
            is_better(&layout, best, csv->column_count))
            *best = layout;
    }
    return best->first.start;
}

static int count_found(const Csv *csv, CsvRow row)
{
    int count = 0;
    for (int c = 0; c < csv->column_count; c++)
        count += csv->columns[c].heading && place_of(row, csv->columns[c].heading) >= 0;
    return count;
}

/* The row that has most of the headings, or `best` if none has any. */
static CsvRow likeliest_headings(const Csv *csv, const char *text, CsvRow best)
{
    int most = best.start ? count_found(csv, best) : 0;
    for (const char *separator = CSV_SEPARATORS; *separator; separator++)
        for (CsvRow row = {text, 1, *separator}; is_in_reach(row, text); row = row_after(row)) {
            const int count = count_found(csv, uncommented(row));
            if (count > most) {
                most = count;
                best = uncommented(row);
            }
        }
    return best;
}

static bool refuse_heading(const Csv *csv, const CsvColumn *column, CsvRow row, Error *error)
{
    Cells offered[MAX_OFFERED], cells = cells_of(row);
    Spelling spelling = {.word = column->heading};
    bool undecoded = false;
    for (int n = 0; n < MAX_OFFERED && next_heading(&cells); n++) {
        offered[n] = cells;
        undecoded |= strstr(cells.text, TEXT_UNDECODED) != NULL;
        if (cells.text[0])
            spelling_offer(&spelling, offered[n].text);
    }
    return fail_at(error, column->origin, "%s has no column '%s'; %s", csv->file, column->heading,
                   undecoded
                       ? "its headings are in an unknown code page, so save it as UTF-8"
                       : spelling_advice(&spelling, "add a row of headings, or name no columns"));
}

static bool refuse_layout(const Csv *csv, const char *text, Error *error)
{
    const Origin start = {csv->file, 1, 1, NULL};
    if (!text[strspn(text, " \t\n")])
        return fail_at(error, start, "the file is empty; export it again");
    CsvLayout layout;
    const bool has_numbers = find_layout(&(Csv){.column_count = 2}, text, find_by_place, &layout);
    const CsvRow headings = likeliest_headings(csv, text, layout.headings);
    for (int c = 0; c < csv->column_count && (has_numbers || headings.start); c++) {
        const CsvColumn *column = &csv->columns[c];
        if (column->heading && (headings.start || !csv->headings_are_optional) &&
            place_of(headings, column->heading) < 0)
            return refuse_heading(csv, column, headings, error);
    }
    return fail_at(error, start,
                   "found no rows with %d columns of numbers in the first %d lines; separate the "
                   "columns by commas, semicolons or tabs%s",
                   csv->column_count, MAX_LINES_ABOVE,
                   csv->columns[0].heading ? "" : ", and name them if they are not the first");
}

/* Whether the headings allow that the first columns are those that are wanted. */
static bool check_places(const Csv *csv, const CsvLayout *layout, Error *error)
{
    const CsvRow headings = layout->headings;
    if (!headings.start)
        return true;
    for (int c = 0; c < csv->column_count && csv->columns[c].heading; c++) {
        const int place = place_of(headings, csv->columns[c].heading);
        if (place >= 0 && place != c)
            return fail_at(error, (Origin){csv->file, headings.number, place + 1, NULL},
                           "'%s' is not column %d, so the order of the columns is in doubt; name "
                           "each of them in the case",
                           csv->columns[c].heading, c + 1);
    }
    const bool numbers_rows = !cell_at(headings, 0).text[0] && layout->width > csv->column_count &&
                              strcmp(cell_at(layout->first, 0).text, "0") == 0 &&
                              strcmp(cell_at(row_next(layout->first), 0).text, "1") == 0;
    return !numbers_rows ||
           fail_at(error, (Origin){csv->file, headings.number, 1, NULL},
                   "the first column has no heading, and seems to number the rows; name the "
                   "columns in the case, or remove that one");
}

static bool check_line_lengths(const Csv *csv, const char *text, Error *error)
{
    for (int line = 1; *text; line++) {
        const char *end = strchrnul(text, '\n');
        if (end - text > MAX_LINE_BYTES)
            return fail_at(error, (Origin){csv->file, line, 1, NULL},
                           "the line is longer than the limit of %d MiB; write a row a line",
                           MAX_LINE_BYTES >> 20);
        text = end + (*end != '\0');
    }
    return true;
}

bool csv_find_layout(const Csv *csv, const char *text, CsvLayout *layout, Error *error)
{
    if (!check_line_lengths(csv, text, error))
        return false;
    const bool is_named = csv->columns[0].heading;
    if (is_named && find_layout(csv, text, find_by_name, layout))
        return true;
    if ((!is_named || csv->headings_are_optional) && find_layout(csv, text, find_by_place, layout))
        return check_places(csv, layout, error);
    return refuse_layout(csv, text, error);
}
