#include "base/csv_cells.h"

#include "base/text.h"

#include <string.h>

enum { LONGEST_QUOTATION = 1 << 16 };

static bool ends_cell(char c, char separator)
{
    return c == '\0' || c == '\n' || c == separator || (separator == ' ' && c == '\t');
}

static const char *after_spaces(const char *at, char separator)
{
    return at + strspn(at, separator == '\t' ? " " : " \t");
}

static bool is_lone_number(const char *at, char separator)
{
    double value = 0;
    const int length = text_signed_length(after_spaces(at, separator), &value);
    at = after_spaces(at, separator) + length;
    return length > 0 && (ends_cell(*at, separator) || *at == ',');
}

/* The quote that closes the one at `open`, or NULL. Two ditto marks must not swallow the row
 * between them, so a quotation that holds cells of numbers keeps to its line. */
static const char *closing_quote(const char *open, char separator)
{
    bool has_break = false, has_number = false;
    for (const char *at = open + 1; *at && at - open < LONGEST_QUOTATION; at++) {
        if (*at == '"' && *++at != '"')
            return has_break && !ends_cell(*at, separator) ? NULL : at - 1;
        has_break |= *at == '\n';
        has_number |= ends_cell(*at, separator) && is_lone_number(at + 1, separator);
        if (has_break && has_number)
            break;
    }
    return NULL;
}

static void append(Cells *cells, size_t *length, char c)
{
    if (*length == CELL_BYTES - 1)
        cells->text[*length - 1] = '~';
    else if (*length > 0 || c != ' ')
        cells->text[(*length)++] = c;
}

bool cells_next(Cells *cells)
{
    if (!cells->at)
        return false;
    const char *at = after_spaces(cells->at, cells->separator);
    at += at[0] == '=' && at[1] == '"'; /* as spreadsheets protect a cell */
    const char *close = *at == '"' ? closing_quote(at, cells->separator) : NULL;
    size_t length = 0;
    if (close) {
        for (at++; at < close; at += 1 + (*at == '"'))
            append(cells, &length, (char)(*at == '\n' ? ' ' : *at));
        at++;
    }
    for (; !ends_cell(*at, cells->separator); at++)
        append(cells, &length, *at);
    while (length > 0 && (cells->text[length - 1] == ' ' || cells->text[length - 1] == '\t'))
        length--;
    cells->text[length] = '\0';
    cells->end = at;
    cells->at = *at && *at != '\n' ? at + 1 : NULL;
    return true;
}

Cells cells_of(CsvRow row)
{
    return (Cells){.at = row.start, .end = row.start, .separator = row.separator};
}

Cells cell_at(CsvRow row, int place)
{
    Cells cells = cells_of(row);
    for (int n = 0; n <= place; n++)
        if (!cells_next(&cells))
            cells.text[0] = '\0';
    return cells;
}

int row_width(CsvRow row)
{
    int width = 0;
    Cells cells = cells_of(row);
    for (int n = 1; cells_next(&cells); n++)
        if (cells.text[0])
            width = n;
    return width;
}

bool row_is_blank(CsvRow row)
{
    const char *rest = row.start + strspn(row.start, CSV_SEPARATORS "\"");
    return *rest == '\n' || *rest == '\0';
}

/* A spreadsheet's error, such as #DIV/0! or #N/A, is a cell and no comment. */
static bool is_spreadsheet_error(const char *word)
{
    const char *end = word + strcspn(word, CSV_SEPARATORS "\n");
    const bool is_overflow =
        end - word > 1 && word + strspn(word, "#") == end && (*end == ',' || *end == ';');
    return is_overflow || end[-1] == '!' || end[-1] == '?' || strncmp(word, "#N/A", 4) == 0 ||
           strncmp(word, "#NV", 3) == 0 || strncmp(word, "#Н/Д", strlen("#Н/Д")) == 0;
}

const char *row_comment(CsvRow row)
{
    const char *word = row.start + strspn(row.start, " \t");
    if (*word == '#')
        return is_spreadsheet_error(word) ? NULL : word + 1;
    if (strncmp(word, "//", 2) == 0)
        return word + 2;
    return *word == '%' || strncmp(word, "```", 3) == 0 ? word + 1 : NULL;
}

CsvRow row_after(CsvRow row)
{
    const char *end = strchrnul(row.start, '\n');
    if (memchr(row.start, '"', (size_t)(end - row.start)) && !row_comment(row)) {
        Cells cells = cells_of(row);
        while (cells_next(&cells))
            continue;
        for (const char *at = end; at < cells.end; at++)
            row.number += *at == '\n';
        end = cells.end;
    }
    return (CsvRow){*end ? end + 1 : end, row.number + 1, row.separator};
}

CsvRow row_next(CsvRow row)
{
    do
        row = row_after(row);
    while (*row.start && (row_is_blank(row) || row_comment(row)));
    return row;
}
