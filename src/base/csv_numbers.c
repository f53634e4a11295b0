#include "base/csv_numbers.h"

#include "base/csv_cells.h"
#include "base/text.h"

#include <math.h>
#include <string.h>

static const char digits[] = "0123456789";

/* Copies a cell in ASCII, without its sign. False if it holds what no number does. */
static bool unsigned_form(const char *cell, char plain[CELL_BYTES], bool *negative)
{
    size_t length = 0;
    for (int taken = 0; *cell; cell += taken) {
        const uint32_t code = text_narrow(text_character(cell, &taken));
        const bool is_apostrophe = code == '\'' || code == 0x2019;
        if (text_minus_length(cell))
            plain[length++] = '-';
        else if (is_apostrophe || (code < 0x80 && strchr("0123456789.,+- eEdD", (int)code)))
            plain[length++] = (char)(is_apostrophe ? '\'' : code);
        else
            return false;
    }
    plain[length] = '\0';
    *negative = plain[0] == '-';
    if (*negative || plain[0] == '+')
        memmove(plain, plain + 1, length);
    return true;
}

/* The bytes of a whole number whose thousands one mark parts, as in 12,345,678; or 0. */
static size_t parted_length(const char *text)
{
    const size_t lead = strspn(text, digits);
    const char mark = text[lead];
    if (lead < 1 || lead > 3 || text[0] == '0' || !mark || !strchr(".,' ", mark))
        return 0;
    size_t length = lead;
    while (text[length] == mark && strspn(text + length + 1, digits) == 3)
        length += 4;
    return length > lead ? length : 0;
}

/* Drops the marks among the first `parted` bytes, and takes a later comma for a point. */
static bool parse(const char *text, size_t parted, double *value)
{
    char copy[CELL_BYTES];
    size_t length = 0;
    for (size_t n = 0; text[n]; n++)
        if (n >= parted || (text[n] >= '0' && text[n] <= '9'))
            copy[length++] = (char)(text[n] == ',' ? '.' : text[n]);
    copy[length] = '\0';
    return length > 0 && (size_t)text_number_length(copy, value) == length && isfinite(*value);
}

Numeral numeral_of(const char *cell)
{
    Numeral numeral = {0};
    char text[CELL_BYTES];
    bool negative = false;
    if (!unsigned_form(cell, text, &negative))
        return numeral;
    const size_t parted = parted_length(text);
    const char first = text[strspn(text, digits)];
    const bool is_mark = first == '.' || first == ',';
    if (parse(text, 0, &numeral.value)) {
        numeral.is_number = true;
        numeral.mark = (char)(is_mark ? first : 0);
        numeral.could_part = parted && !text[parted] && parse(text, parted, &numeral.as_thousands);
    } else if (parted && text[parted] != first && (!text[parted] || text[parted + 1]) &&
               parse(text, parted, &numeral.value)) {
        numeral.is_number = true;
        numeral.is_parted = is_mark;
        numeral.has_gaps = first == ' ';
        if (is_mark)
            numeral.mark = (char)(first == '.' ? ',' : '.');
        else if (text[parted] == '.' || text[parted] == ',')
            numeral.mark = text[parted];
    }
    numeral.value = negative ? -numeral.value : numeral.value;
    numeral.as_thousands = negative ? -numeral.as_thousands : numeral.as_thousands;
    return numeral;
}

bool cell_resembles_number(const char *cell)
{
    double value = 0;
    return numeral_of(cell).is_number ||
           (strncmp(cell, "1/", 2) != 0 &&
            text_signed_length(cell + strspn(cell, "(<>~$'"), &value) > 0 &&
            strncmp(cell, "(1/", 3) != 0);
}

bool cell_is_placeholder(const char *cell)
{
    static const char *const words[] = {"nan", "inf", "infinity", "n/a", "na", "null", "none"};
    for (size_t n = 0; n < sizeof words / sizeof *words; n++)
        if (strcasecmp(cell + (*cell == '-' || *cell == '+'), words[n]) == 0)
            return true;
    return cell[0] == '#' && cell[1] && !row_comment((CsvRow){.start = cell});
}

void marks_note(Marks *marks, const Numeral *numeral, int column, Origin origin)
{
    const int mark = numeral->mark == ',' ? COMMA : POINT;
    if (column < 0) {
        marks->hinted[mark] |= numeral->is_number && numeral->mark && !numeral->could_part;
    } else if (!numeral->mark) {
        marks->has_short_whole[column] |= fabs(numeral->value) < 1000;
        marks->has_long_whole |= fabs(numeral->value) >= 1000;
    } else {
        marks->seen[mark] = origin;
        (numeral->could_part ? marks->doubtful : marks->sure)[mark] = origin;
        marks->parts_thousands[1 - mark] |= numeral->is_parted;
        marks->has_point[column] |= mark == POINT;
    }
}

/* A spreadsheet that writes semicolons has decimal commas, and shows 950 and 1250 as 950 and 1.250.
 * A program that writes three decimals writes them on every row. */
static bool points_may_part(const Marks *marks, char separator)
{
    if (!marks->doubtful[POINT].line || marks->sure[POINT].line || marks->hinted[POINT] ||
        marks->has_long_whole || separator == ',' || separator == ' ')
        return false;
    bool mixed = false;
    for (int c = 0; c < CSV_MAX_COLUMNS; c++)
        mixed |= marks->has_point[c] && marks->has_short_whole[c];
    return marks->hinted[COMMA] || (mixed && separator == ';');
}

bool marks_settle(const Marks *marks, char separator, char *thousands, Error *error)
{
    *thousands = 0;
    for (int mark = POINT; mark <= COMMA; mark++)
        if (marks->parts_thousands[mark] && !marks->sure[mark].line) {
            *thousands = ".,"[mark];
            return true;
        }
    if (marks->seen[COMMA].line && marks->seen[POINT].line)
        return fail_at(error, marks->seen[COMMA],
                       "this number has a comma, and one on line %d has a point; use one decimal "
                       "mark, and no thousands separators",
                       marks->seen[POINT].line);
    if (marks->seen[COMMA].line && !marks->sure[COMMA].line && !marks->hinted[COMMA] &&
        (separator != ';' || marks->hinted[POINT]))
        return fail_at(error, marks->seen[COMMA],
                       "this comma could be a decimal mark or a thousands separator; use decimal "
                       "points, and no thousands separators");
    if (points_may_part(marks, separator))
        return fail_at(error, marks->doubtful[POINT],
                       "this point could be a decimal mark or a thousands separator; remove the "
                       "thousands separators, or give this number a fourth decimal");
    return true;
}
