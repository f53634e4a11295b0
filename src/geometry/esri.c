/* ESRI ASCII grids: a header of keywords, then rows of heights from north to south. */
#include "base/words.h"
#include "geometry/terrain.h"

#include <math.h>
#include <string.h>

/* Those for x and y come in pairs. */
enum { COUNT = 0, CORNER = 2, CENTRE = 4, STEP = 6, CELL_SIZE = 8, NO_DATA, KEYWORDS };

static const char *const keywords[KEYWORDS] = {"ncols",     "nrows",       "xllcorner", "yllcorner",
                                               "xllcenter", "yllcenter",   "dx",        "dy",
                                               "cellsize",  "nodata_value"};

typedef struct {
    WordStream words;
    const char *file;
    Origin origin;
    Error *error;
    double header[KEYWORDS]; /* NaN if not given */
} Esri;

static int keyword_at(const WordStream *words)
{
    int keyword = 0;
    while (keyword < KEYWORDS && !words_is(words, keywords[keyword]))
        keyword++;
    return keyword;
}

bool raster_is_esri(const char *text)
{
    WordStream words = words_of(text);
    return words_next(&words) && keyword_at(&words) < KEYWORDS;
}

static Origin here(const Esri *esri)
{
    return words_origin(&esri->words, esri->file, esri->origin.path);
}

static bool take_number(Esri *esri, double *value)
{
    if (!words_number(&esri->words, value) || isinf(*value))
        return fail_at(esri->error, here(esri), "'%.*s' is not a number; mend the grid file",
                       words_shown(&esri->words), esri->words.word);
    words_next(&esri->words);
    return true;
}

static bool parse_header(Esri *esri)
{
    for (int n = 0; n < KEYWORDS; n++)
        esri->header[n] = n == NO_DATA ? -9999 : NAN;
    words_next(&esri->words);
    for (int keyword; (keyword = keyword_at(&esri->words)) < KEYWORDS;) {
        words_next(&esri->words);
        if (!take_number(esri, &esri->header[keyword]))
            return false;
    }
    return true;
}

static bool place_axis(const Esri *esri, int axis, Raster *raster)
{
    const double *header = esri->header + axis, count = header[COUNT];
    const double step = isnan(header[STEP]) ? esri->header[CELL_SIZE] : header[STEP];
    const double first = isnan(header[CENTRE]) ? header[CORNER] + step / 2 : header[CENTRE];
    if (!(count >= 2 && count <= 1e9 && count == floor(count)))
        return fail_at(esri->error, esri->origin,
                       "the header of '%s' needs '%s', a whole number of 2 or more; mend it",
                       esri->file, keywords[COUNT + axis]);
    if (!(step > 0) || isnan(first))
        return fail_at(esri->error, esri->origin, "the header of '%s' needs %s'%s'; mend it",
                       esri->file, step > 0 ? "" : "a positive ",
                       keywords[step > 0 ? CORNER + axis : CELL_SIZE]);
    raster->count[axis] = (int)count;
    raster->first[axis] = first;
    raster->step[axis] = step;
    return true;
}

static bool check_count(const Esri *esri, const Raster *raster)
{
    const size_t wanted = (size_t)raster->count[0] * (size_t)raster->count[1];
    size_t held = 0;
    for (WordStream words = esri->words; words.length > 0; words_next(&words))
        held++;
    return held == wanted ||
           fail_at(esri->error, esri->origin,
                   "'%s' %s: its header announces %d x %d heights, but it holds %zu; copy or "
                   "export it again",
                   esri->file, held < wanted ? "is cut short" : "has too many values",
                   raster->count[0], raster->count[1], held);
}

bool raster_parse_esri(const char *text, const char *file, Origin origin, Raster *raster,
                       Arena *arena, Error *error)
{
    Esri esri = {.words = words_of(text), .file = file, .origin = origin, .error = error};
    *raster = (Raster){0};
    if (!parse_header(&esri) || !place_axis(&esri, 0, raster) || !place_axis(&esri, 1, raster) ||
        !check_count(&esri, raster))
        return false;
    const size_t columns = (size_t)raster->count[0], rows = (size_t)raster->count[1];
    if (!(raster->heights = arena_allocate(arena, columns * rows, sizeof(double))))
        return false;
    for (size_t n = 0; n < columns * rows; n++) {
        double *height = &raster->heights[(rows - 1 - n / columns) * columns + n % columns];
        if (!take_number(&esri, height))
            return false;
        if (*height == esri.header[NO_DATA])
            *height = NAN;
    }
    return true;
}
