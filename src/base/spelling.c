#include "base/spelling.h"

#include "base/numbers.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST = 64, FAR = 1000 };

static bool alike(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, replacements and swaps of neighbours; letter case is free. */
static int edit_distance(const char *a, int a_length, const char *b, int b_length)
{
    int cost[LONGEST + 1][LONGEST + 1];
    for (int i = 0; i <= a_length; i++) {
        for (int j = 0; j <= b_length; j++) {
            int least = i + j;
            if (i > 0 && j > 0)
                least = lesser_int(lesser_int(cost[i - 1][j], cost[i][j - 1]) + 1,
                                   cost[i - 1][j - 1] + !alike(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && alike(a[i - 1], b[j - 2]) && alike(a[i - 2], b[j - 1]))
                least = lesser_int(least, cost[i - 2][j - 2] + 1);
            cost[i][j] = least;
        }
    }
    return cost[a_length][b_length];
}

/* FAR, unless the two differ in a third of their letters at most, or one holds the other. */
static int likeness(const char *word, const char *candidate)
{
    int a = (int)strnlen(word, LONGEST + 1), b = (int)strnlen(candidate, LONGEST + 1);
    if (a > LONGEST || b > LONGEST)
        return FAR;
    int distance = edit_distance(word, a, candidate, b);
    bool contained =
        lesser_int(a, b) >= 3 && (strcasestr(word, candidate) || strcasestr(candidate, word));
    return contained || 3 * distance <= greater_int(a, b) ? distance : FAR;
}

static void list_choice(Spelling *spelling, const char *candidate)
{
    static const char more[] = ", ...";
    size_t used = strlen(spelling->choices), room = sizeof spelling->choices - used;
    if (strstr(spelling->choices, more))
        return;
    if (strlen(candidate) + 2 + sizeof more <= room)
        snprintf(spelling->choices + used, room, "%s%s", used ? ", " : "", candidate);
    else
        snprintf(spelling->choices + used, room, "%s", more);
}

void spelling_offer(Spelling *spelling, const char *candidate)
{
    list_choice(spelling, candidate);
    int distance = likeness(spelling->word, candidate);
    if (distance < (spelling->best ? spelling->distance : FAR)) {
        spelling->best = candidate;
        spelling->distance = distance;
    }
}

void spelling_offer_all(Spelling *spelling, const char *const *candidates)
{
    for (; candidates && *candidates; candidates++)
        spelling_offer(spelling, *candidates);
}

const char *spelling_advice(Spelling *spelling, const char *otherwise)
{
    if (spelling->best)
        snprintf(spelling->advice, sizeof spelling->advice, "did you mean '%s'?", spelling->best);
    else if (spelling->choices[0])
        snprintf(spelling->advice, sizeof spelling->advice, "use one of: %s", spelling->choices);
    else
        return otherwise;
    return spelling->advice;
}
