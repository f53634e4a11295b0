#include "cli/verdicts.h"

#include "base/numbers.h"
#include "base/text.h"
#include "io/folder.h"
#include "io/json.h"

#include <math.h>
#include <string.h>

static bool is_met(const Expectation *expected, double value)
{
    return fabs(value - expected->value) <= expected->within;
}

/* As a percentage of the reference, unless that is zero. */
static Phrase phrase_error(double error, double reference)
{
    Phrase phrase;
    if (reference == 0)
        snprintf(phrase.text, sizeof phrase.text, "%.3g", error);
    else
        snprintf(phrase.text, sizeof phrase.text, "%.3g%%", 100 * error / fabs(reference));
    return phrase;
}

int verdicts_print(const Case *spec, const double *monitors, const Console *console)
{
    int width = (int)strlen("monitor"), missed = 0;
    for (int n = 0; n < spec->monitor_count; n++)
        width = greater_int(width, text_width(spec->monitors[n].name));
    say(console->report, "  %-*s %15s %15s %10s %10s  %-7s %s\n", width, "monitor", "value",
        "reference", "error", "within", "verdict", "source");
    for (int n = 0; n < spec->expectation_count; n++) {
        const Expectation *expected = &spec->expectations[n];
        const char *name = spec->monitors[expected->monitor].name;
        double value = monitors[expected->monitor];
        bool met = is_met(expected, value);
        say(console->report, "  %-*s %15.8g %15.8g %10s %10s  %-7s %s\n",
            text_field_width(name, width), name, value, expected->value,
            phrase_error(value - expected->value, expected->value).text,
            phrase_error(expected->within, expected->value).text, met ? "ok" : "MISSED",
            expected->source);
        missed += !met;
        if (!met && !console->report)
            say(console->warnings, "%s: expect.%s: missed: %.8g is not within %.3g of %.8g\n",
                spec->path, name, value, expected->within, expected->value);
    }
    return missed;
}

bool verdicts_write(const Case *spec, const double *monitors, const char *folder, Error *error)
{
    Path path = path_join(folder, VERDICTS_FILE);
    Json json = {.stream = file_begin(path.text, error)};
    if (!json.stream)
        return false;
    json_begin(&json, NULL);
    json_text(&json, "case", spec->path);
    json_begin(&json, "monitors");
    for (int n = 0; n < spec->expectation_count; n++) {
        const Expectation *expected = &spec->expectations[n];
        double value = monitors[expected->monitor];
        json_begin(&json, spec->monitors[expected->monitor].name);
        json_number(&json, "value", value, 17);
        json_number(&json, "reference", expected->value, 17);
        json_number(&json, "within", expected->within, 17);
        json_text(&json, "source", expected->source);
        json_text(&json, "verdict", is_met(expected, value) ? "ok" : "missed");
        json_end(&json);
    }
    json_end(&json);
    json_end(&json);
    return file_finish(json.stream, path.text, error);
}
