/* What a misspelt word was probably meant to be. */
#pragma once

/* Start from {.word = ...}, offer every valid word, then ask for the advice. */
typedef struct {
    const char *word;
    const char *best; /* NULL while none is close */
    int distance;
    char choices[400], advice[480];
} Spelling;

/* The candidate must outlive the Spelling. */
void spelling_offer(Spelling *spelling, const char *candidate);

/* Offers a list that ends with NULL. */
void spelling_offer_all(Spelling *spelling, const char *const *candidates);

/* "did you mean 'cells'?", else "use one of: from, to, cells", else `otherwise`. */
const char *spelling_advice(Spelling *spelling, const char *otherwise);
