#include "io/json.h"

#include "base/text.h"

#include <inttypes.h>
#include <math.h>

static void write_string(FILE *stream, const char *text)
{
    fputc('"', stream);
    for (int length = 0; *text; text += length) {
        const uint32_t code = text_character(text, &length);
        if (text_is_control(code) || code == UNDECODED)
            fprintf(stream, "\\u%04x", code);
        else
            fprintf(stream, code == '"' || code == '\\' ? "\\%.*s" : "%.*s", length, text);
    }
    fputc('"', stream);
}

static void write_name(Json *json, const char *name)
{
    fprintf(json->stream, "%s\n%*s", json->has_members ? "," : "", 2 * json->depth, "");
    write_string(json->stream, name);
    fputs(": ", json->stream);
    json->has_members = true;
}

void json_begin(Json *json, const char *name)
{
    if (name)
        write_name(json, name);
    fputc('{', json->stream);
    json->depth++;
    json->has_members = false;
}

void json_end(Json *json)
{
    json->depth--;
    if (json->has_members)
        fprintf(json->stream, "\n%*s", 2 * json->depth, "");
    fputs(json->depth > 0 ? "}" : "}\n", json->stream);
    json->has_members = true;
}

void json_text(Json *json, const char *name, const char *text)
{
    write_name(json, name);
    write_string(json->stream, text);
}

void json_integer(Json *json, const char *name, int64_t value)
{
    write_name(json, name);
    fprintf(json->stream, "%" PRId64, value);
}

void json_integers(Json *json, const char *name, const int64_t *values, int count)
{
    write_name(json, name);
    fputc('[', json->stream);
    for (int n = 0; n < count; n++)
        fprintf(json->stream, "%s%" PRId64, n > 0 ? ", " : "", values[n]);
    fputc(']', json->stream);
}

static void write_number(FILE *stream, double value, int digits)
{
    if (isfinite(value))
        fprintf(stream, "%.*g", digits, value);
    else
        fputs("null", stream);
}

void json_number(Json *json, const char *name, double value, int digits)
{
    write_name(json, name);
    write_number(json->stream, value, digits);
}

void json_numbers(Json *json, const char *name, const double *values, int count, int digits)
{
    write_name(json, name);
    fputc('[', json->stream);
    for (int n = 0; n < count; n++) {
        fputs(n > 0 ? ", " : "", json->stream);
        write_number(json->stream, values[n], digits);
    }
    fputc(']', json->stream);
}
