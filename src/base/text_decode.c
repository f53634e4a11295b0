#include "base/text.h"

#include <string.h>

enum { END_OF_FILE_MARK = 0x1A, BYTE_ORDER_MARK = 0xFEFF, SAMPLE_BYTES = 1024 };

typedef struct {
    const unsigned char *start, *at, *end;
    int unit; /* bytes in a code unit */
    bool big_endian;
    bool is_cyrillic; /* where it is not UTF-8 */
} Decoder;

static int utf8_at(const Decoder *decoder, uint32_t *code)
{
    return utf8_read((const char *)decoder->at, (size_t)(decoder->end - decoder->at), code);
}

static uint32_t from_windows_1252(unsigned char byte)
{
    static const uint16_t irregular[] = {
        0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
    return byte >= 0xA0 ? byte : irregular[byte - 0x80];
}

static uint32_t from_windows_1251(unsigned char byte)
{
    static const uint16_t irregular[] = {
        0x0402, 0x0403, 0x201A, 0x0453, 0x201E, 0x2026, 0x2020, 0x2021, 0x20AC, 0x2030, 0x0409,
        0x2039, 0x040A, 0x040C, 0x040B, 0x040F, 0x0452, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0xFFFD, 0x2122, 0x0459, 0x203A, 0x045A, 0x045C, 0x045B, 0x045F, 0x00A0,
        0x040E, 0x045E, 0x0408, 0x00A4, 0x0490, 0x00A6, 0x00A7, 0x0401, 0x00A9, 0x0404, 0x00AB,
        0x00AC, 0x00AD, 0x00AE, 0x0407, 0x00B0, 0x00B1, 0x0406, 0x0456, 0x0491, 0x00B5, 0x00B6,
        0x00B7, 0x0451, 0x2116, 0x0454, 0x00BB, 0x0458, 0x0405, 0x0455, 0x0457};
    return byte >= 0xC0 ? 0x410U + byte - 0xC0 : irregular[byte - 0x80];
}

/* In Windows-1251 most high bytes are small letters that stand beside one another. Western accents
 * stand alone, and other code pages have capitals or signs in their place. */
static bool looks_cyrillic(Decoder decoder)
{
    size_t high = 0, in_words = 0;
    for (uint32_t code = 0, run = 0; decoder.at < decoder.end;) {
        const int length = *decoder.at < 0x80 ? 1 : utf8_at(&decoder, &code);
        high += length == 0 && *decoder.at != 0xA0;
        const uint32_t letter = length == 0 ? from_windows_1251(*decoder.at) : 0;
        run = letter >= (run > 0 ? 0x430 : 0x400) && letter < 0x460 ? run + 1 : 0;
        in_words += run == 3 ? 3 : run > 3;
        decoder.at += length ? length : 1;
    }
    return 2 * in_words > high;
}

/* Western text has accents here and there. Three high bytes in a row are of another script, whose
 * code page cannot be told. */
static uint32_t next_legacy_character(Decoder *decoder)
{
    const unsigned char *own = decoder->at++, *low = own, *high = decoder->at;
    if (decoder->is_cyrillic)
        return from_windows_1251(*own);
    while (high - low < 3 && low > decoder->start && low[-1] >= 0x80 && low[-1] != 0xA0)
        low--;
    while (high - low < 3 && high < decoder->end && *high >= 0x80 && *high != 0xA0)
        high++;
    return high - low < 3 || *own == 0xA0 ? from_windows_1252(*own) : UNDECODED;
}

static uint32_t next_unit(Decoder *decoder)
{
    uint32_t unit = 0;
    for (int n = 0; n < decoder->unit && decoder->at < decoder->end; n++) {
        int place = decoder->big_endian ? decoder->unit - 1 - n : n;
        unit |= (uint32_t)*decoder->at++ << 8 * place;
    }
    return unit;
}

static uint32_t next_character(Decoder *decoder)
{
    uint32_t code = 0;
    if (decoder->unit == 1) {
        int length = utf8_at(decoder, &code);
        decoder->at += length;
        return length ? code : next_legacy_character(decoder);
    }
    code = next_unit(decoder);
    if (code < 0xD800 || code >= 0xE000)
        return code > 0x10FFFF ? UNDECODED : code;
    Decoder further = *decoder;
    const uint32_t low = next_unit(&further);
    if (code >= 0xDC00 || low < 0xDC00 || low >= 0xE000)
        return UNDECODED;
    *decoder = further;
    return 0x10000 + ((code & 0x3FF) << 10 | (low & 0x3FF));
}

/* A wide encoding shows by its mark, or by the zero bytes of the ASCII characters at the start. */
static bool is_written_so(Decoder decoder)
{
    size_t units = 0, ascii = 0;
    for (; decoder.end - decoder.at >= decoder.unit && decoder.at - decoder.start < SAMPLE_BYTES;
         units++) {
        const uint32_t unit = next_unit(&decoder);
        if (units == 0 && unit == BYTE_ORDER_MARK)
            return true;
        ascii += unit >= '\t' && unit < 0x7F;
    }
    return 8 * ascii > units;
}

static Decoder detect_encoding(const unsigned char *bytes, size_t size)
{
    for (int unit = 4; unit > 1; unit /= 2) {
        for (int big = 0; big < 2; big++) {
            const Decoder decoder = {bytes, bytes, bytes + size, unit, big, false};
            if (is_written_so(decoder))
                return decoder;
        }
    }
    Decoder decoder = {bytes, bytes, bytes + size, 1, false, false};
    decoder.is_cyrillic = looks_cyrillic(decoder);
    return decoder;
}

static bool is_invisible(uint32_t code)
{
    return code == BYTE_ORDER_MARK || code == 0xAD || code == 0x200B || code == 0x200E ||
           code == 0x200F || (code >= 0x202A && code <= 0x202E) ||
           (code >= 0x2060 && code <= 0x2069);
}

/* These shape the letters of some scripts, and mean nothing after an ASCII character. */
static bool is_joiner(uint32_t code)
{
    return code == 0x200C || code == 0x200D;
}

static uint32_t plain_form(uint32_t code)
{
    if (code == '\f' || code == 0xA0 || (code >= 0x2000 && code <= 0x200A) || code == 0x202F ||
        code == 0x205F || code == 0x3000)
        return ' ';
    if (code == '\r' || code == 0x2028 || code == 0x2029)
        return '\n';
    if ((code >= 0x7F && code < 0xA0) || code == 0xFFFE || code == 0xFFFF)
        return UNDECODED;
    return code == 0x2212 ? '-' : code;
}

bool text_decode_keeps(uint32_t code)
{
    return !is_invisible(code) && !is_joiner(code) && plain_form(code) == code;
}

/* Names the kinds of file that are often given in place of text. */
static bool check_not_a_document(const char *bytes, size_t size, Origin origin, Error *error)
{
    static const struct {
        const char *start, *kind;
    } kinds[] = {
        {"PK\x03\x04", "a workbook, a document or a zip archive"},
        {"\xD0\xCF\x11\xE0", "an Excel or Word file"},
        {"{\\rtf", "rich text"},
        {"%PDF-", "a PDF file"},
        {"\x1F\x8B", "compressed with gzip"},
        {"\x89HDF", "an HDF5 file"},
        {"II*", "a TIFF image"},
        {"version https://git-lfs", "a pointer of Git LFS"},
    };
    for (size_t n = 0; n < sizeof kinds / sizeof *kinds; n++) {
        const size_t length = strlen(kinds[n].start);
        if (size >= length && memcmp(bytes, kinds[n].start, length) == 0)
            return fail_at(error, origin,
                           "this is %s, not a text file; save what it holds as plain text or CSV",
                           kinds[n].kind);
    }
    return true;
}

char *text_decode(const char *bytes, size_t size, const char *file, Arena *arena, Error *error)
{
    Origin origin = {.file = file, .line = 1, .column = 1};
    if (!check_not_a_document(bytes, size, origin, error))
        return NULL;
    char *text = arena_allocate(arena, 3 * size + 4, 1), *out = text;
    if (!text) {
        fail(error, STATUS_SYSTEM, "out of memory while reading %s", file);
        return NULL;
    }
    Decoder decoder = detect_encoding((const unsigned char *)bytes, size);
    for (uint32_t raw = 0, previous = 0; decoder.at < decoder.end; previous = raw) {
        raw = next_character(&decoder);
        if (is_invisible(raw) || (is_joiner(raw) && previous < 0x80) ||
            (raw == '\n' && previous == '\r') ||
            (raw == END_OF_FILE_MARK && decoder.at == decoder.end))
            continue;
        uint32_t code = plain_form(raw);
        if (code < ' ' && code != '\n' && code != '\t') {
            fail_at(error, origin,
                    "the control character 0x%02X does not belong in a text file; "
                    "save the file as plain text",
                    code);
            return NULL;
        }
        out = utf8_write(out, code);
        origin.line += code == '\n';
        origin.column = code == '\n' ? 1 : origin.column + 1;
    }
    return text;
}
