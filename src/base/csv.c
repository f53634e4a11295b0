#include "base/csv.h"

#include "base/spelling.h"
#include "base/text.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum { CELL_BYTES = 128, MAX_LINES_ABOVE = 200, MAX_HEADINGS = 32 };

/* In the order of trial: the later ones may also stand inside a cell. */
static const char separators[] = ";\t|, ";

typedef struct {
    const char *start;
    int number;
} Line;

typedef struct {
    const char *at; /* NULL after the last cell */
    char separator;
    char text[CELL_BYTES];
} Cells;

typedef struct {
    char separator;
    int place[CSV_MAX_COLUMNS];
    int width; /* cells in the first row */
    bool has_headings;
    Line first;
} Layout;

/* What the numbers say of their decimal mark. */
typedef struct {
    Origin point, comma;
    bool comma_is_decimal;
} Marks;

static Line next_line(Line line)
{
    const char *end = strchrnul(line.start, '\n');
    return (Line){*end ? end + 1 : end, line.number + 1};
}

static bool is_blank(Line line)
{
    const char *rest = line.start + strspn(line.start, ";\t|, \"");
    return *rest == '\n' || *rest == '\0';
}

/* A spreadsheet's error, such as #DIV/0! or #N/A, is a cell and no comment. */
static bool is_comment(Line line)
{
    const char *word = line.start + strspn(line.start, " \t");
    if (*word != '#')
        return false;
    const char *end = word + strcspn(word, ";\t|, \n");
    bool is_error = strchr("!?", end[-1]) || strncmp(word, "#N/A", 4) == 0;
    bool is_overflow =
        end - word > 1 && word + strspn(word, "#") == end && (*end == ',' || *end == ';');
    return !is_error && !is_overflow;
}

/* Trims and unquotes the next cell. One that is too long is cut, and marked as no number. */
static bool next_cell(Cells *cells)
{
    if (!cells->at)
        return false;
    const char *at = cells->at + strspn(cells->at, cells->separator == '\t' ? " " : " \t");
    size_t length = 0;
    for (bool quoted = false; *at && *at != '\n' && (quoted || *at != cells->separator); at++) {
        if (*at == '"' && !(quoted && at[1] == '"' && at++))
            quoted = !quoted;
        else if (length == CELL_BYTES - 1)
            cells->text[length - 1] = '~';
        else if (length > 0 || *at != ' ')
            cells->text[length++] = *at;
    }
    while (length > 0 && isspace((unsigned char)cells->text[length - 1]))
        length--;
    cells->text[length] = '\0';
    cells->at = *at == cells->separator ? at + 1 : NULL;
    return true;
}

static Cells cells_of(Line line, char separator)
{
    return (Cells){.at = line.start, .separator = separator};
}

static Cells cell_at(Line line, char separator, int place)
{
    Cells cells = cells_of(line, separator);
    for (int n = 0; n <= place; n++)
        if (!next_cell(&cells))
            cells.text[0] = '\0';
    return cells;
}

/* Up to the last cell that holds something. */
static int row_width(Line line, char separator)
{
    int width = 0;
    Cells cells = cells_of(line, separator);
    for (int n = 1; next_cell(&cells); n++)
        if (cells.text[0])
            width = n;
    return width;
}

static bool parse_number(Cells cell, double *value)
{
    char *comma = strchr(cell.text, ',');
    if (comma)
        *comma = '.';
    int minus = text_minus_length(cell.text);
    const char *digits = cell.text + minus + (cell.text[0] == '+');
    int length = text_number_length(digits, value);
    *value = minus ? -*value : *value;
    return length > 0 && digits[length] == '\0' && isfinite(*value);
}

static bool starts_like_a_number(const char *text)
{
    double value = 0;
    return text_number_length(text + text_minus_length(text) + (*text == '+'), &value) > 0;
}

static int numeric_cells(const Csv *csv, const Layout *layout, Line line)
{
    int count = 0;
    for (int c = 0; c < csv->column_count; c++)
        count += starts_like_a_number(cell_at(line, layout->separator, layout->place[c]).text);
    return count;
}

/* The place of a heading, by its exact spelling if possible, or -1. */
static int find_heading(Line line, char separator, const char *heading)
{
    int found = -1;
    Cells cells = cells_of(line, separator);
    for (int n = 0; next_cell(&cells); n++) {
        if (strcmp(cells.text, heading) == 0)
            return n;
        if (found < 0 && strcasecmp(cells.text, heading) == 0)
            found = n;
    }
    return found;
}

static Line next_row(Line line)
{
    do
        line = next_line(line);
    while (*line.start && (is_blank(line) || is_comment(line)));
    return line;
}

/* Whether the table starts on this line: with the headings, or with numbers if none is named. */
static bool try_layout(const Csv *csv, Line line, char separator, Layout *layout)
{
    Line cells = line;
    if (is_comment(line))
        cells.start = strchr(line.start, '#') + 1;
    *layout = (Layout){.separator = separator, .width = row_width(cells, separator), .first = line};
    for (int c = 0; c < csv->column_count; c++) {
        const char *heading = csv->columns[c].heading;
        layout->has_headings |= heading != NULL;
        layout->place[c] = heading ? find_heading(cells, separator, heading) : c;
        if (layout->place[c] < 0 || layout->place[c] >= layout->width)
            return false;
    }
    if (!layout->has_headings)
        return !is_comment(line) && numeric_cells(csv, layout, line) == csv->column_count;

    /* A title may hold the same words as the headings, but no numbers follow it. */
    layout->first = next_row(line);
    if (find_heading(layout->first, separator, cell_at(cells, separator, layout->place[0]).text) >=
        0)
        return false;
    if (numeric_cells(csv, layout, layout->first) == 0)
        layout->first = next_row(layout->first);
    return numeric_cells(csv, layout, layout->first) > 0;
}

static bool find_layout(const Csv *csv, const char *text, Layout *layout)
{
    for (const char *separator = separators; *separator; separator++)
        for (Line line = {text, 1}; *line.start && line.number <= MAX_LINES_ABOVE;
             line = next_line(line))
            if (try_layout(csv, line, *separator, layout))
                return true;
    return false;
}

static bool refuse_layout(const Csv *csv, const char *text, Error *error)
{
    Csv unnamed = {.column_count = csv->column_count};
    Layout layout;
    if (!find_layout(&unnamed, text, &layout))
        return fail_at(error, (Origin){csv->file, 1, 1, NULL},
                       "found no rows with %d columns of numbers; separate the columns by commas, "
                       "semicolons or tabs",
                       csv->column_count);
    Line above = {"", 0};
    for (Line line = {text, 1}; line.number < layout.first.number; line = next_line(line))
        above = is_blank(line) ? above : line;

    Cells headings[MAX_HEADINGS], cells = cells_of(above, layout.separator);
    const CsvColumn *missing = csv->columns;
    for (int c = csv->column_count - 1; c >= 0; c--)
        if (csv->columns[c].heading &&
            (!missing->heading ||
             find_heading(above, cells.separator, csv->columns[c].heading) < 0))
            missing = &csv->columns[c];
    Spelling spelling = {.word = missing->heading ? missing->heading : ""};
    for (int n = 0; n < MAX_HEADINGS && next_cell(&cells); n++) {
        headings[n] = cells;
        if (cells.text[0])
            spelling_offer(&spelling, headings[n].text);
    }
    return fail_at(error, missing->origin, "%s has no column '%s'; %s", csv->file, spelling.word,
                   spelling_advice(&spelling, "add a row of headings, or name no columns"));
}

static void note_marks(Marks *marks, const char *text, Origin origin)
{
    const char *comma = strchr(text, ',');
    if (strchr(text, '.'))
        marks->point = origin;
    if (!comma)
        return;
    marks->comma = origin;
    const char *digits = text + strcspn(text, "0123456789,");
    bool could_group = comma - digits >= 1 && comma - digits <= 3 && *digits != '0' &&
                       strlen(comma + 1) == 3 && strspn(comma + 1, "0123456789") == 3;
    marks->comma_is_decimal |= !could_group;
}

static bool check_marks(const Marks *marks, char separator, Error *error)
{
    if (marks->comma.line && marks->point.line)
        return fail_at(error, marks->comma,
                       "this number has a comma, and one on line %d has a point; use one decimal "
                       "mark, and no thousands separators",
                       marks->point.line);
    if (marks->comma.line && !marks->comma_is_decimal && separator != ';')
        return fail_at(error, marks->comma,
                       "this comma could be a decimal mark or a thousands separator; use decimal "
                       "points, and no thousands separators");
    return true;
}

static bool read_row(Csv *csv, const Layout *layout, Line line, Marks *marks, Error *error)
{
    bool separator_is_ambiguous = layout->separator == ',' || layout->separator == ' ';
    int width = row_width(line, layout->separator);
    if (separator_is_ambiguous && width > layout->width)
        return fail_at(error, (Origin){csv->file, line.number, 1, NULL},
                       "this row has %d cells, but the first has %d; write numbers with a decimal "
                       "point, not a decimal comma, and with no thousands separators",
                       width, layout->width);
    for (int c = 0; c < csv->column_count; c++) {
        Cells cell = cell_at(line, layout->separator, layout->place[c]);
        Origin origin = {csv->file, line.number, layout->place[c] + 1, csv->columns[c].heading};
        if (!cell.text[0])
            return fail_at(error, origin, "the cell is empty; fill it in, or remove the row");
        if (!parse_number(cell, &csv->columns[c].values[csv->row_count]))
            return fail_at(error, origin,
                           "'%s' is not a number; write it like -1234.5, with no unit and no "
                           "thousands separators",
                           cell.text);
        note_marks(marks, cell.text, origin);
    }
    csv->lines[csv->row_count++] = line.number;
    return true;
}

bool csv_read(Csv *csv, const char *text, Arena *arena, Error *error)
{
    Layout layout;
    if (!find_layout(csv, text, &layout))
        return refuse_layout(csv, text, error);
    size_t rows = 0;
    for (Line line = layout.first; *line.start; line = next_row(line))
        rows++;
    csv->row_count = 0;
    csv->lines = arena_allocate(arena, rows, sizeof(int));
    for (int c = 0; c < csv->column_count; c++)
        csv->columns[c].values = arena_allocate(arena, rows, sizeof(double));
    if (arena->exhausted)
        return fail(error, STATUS_SYSTEM, "out of memory while reading %s", csv->file);

    Marks marks = {0};
    for (Line line = layout.first; *line.start; line = next_row(line))
        if (!read_row(csv, &layout, line, &marks, error))
            return false;
    return check_marks(&marks, layout.separator, error);
}
