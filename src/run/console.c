#include "run/console.h"

#include <math.h>

#include <time.h>

double wall_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

Phrase phrase_seconds(double seconds)
{
    Phrase phrase;
    double whole = round(seconds), minutes = floor(whole / 60);
    if (whole < 60)
        snprintf(phrase.text, sizeof phrase.text, "%.*f s", seconds < 10 ? 1 : 0, seconds);
    else if (minutes < 60)
        snprintf(phrase.text, sizeof phrase.text, "%.0f min %.0f s", minutes, fmod(whole, 60));
    else if (minutes < 48 * 60)
        snprintf(phrase.text, sizeof phrase.text, "%.0f h %.0f min", floor(minutes / 60),
                 fmod(minutes, 60));
    else
        snprintf(phrase.text, sizeof phrase.text, "%.3g days", minutes / (24 * 60));
    return phrase;
}

Phrase phrase_bytes(double bytes)
{
    const char *prefix = "kMGTPE";
    double amount = bytes / 1000;
    for (; amount >= 999.5 && prefix[1]; prefix++)
        amount /= 1000;
    Phrase phrase;
    snprintf(phrase.text, sizeof phrase.text, "%.3g %cB", amount, *prefix);
    return phrase;
}
