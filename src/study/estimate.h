/* The error of a monitor, judged from its values on grids that are each twice as fine. */
#pragma once

/* One monitor on one level. */
typedef struct {
    double value;
    double smooth; /* without the erratic error of sampling between cell centres, or NaN */
    double noise;  /* how far it may be off for reasons that no finer grid would cure */
} Reading;

typedef enum {
    VERDICT_UNDEFINED,
    VERDICT_CONVERGING,
    VERDICT_SETTLED,
    VERDICT_OSCILLATING,
    VERDICT_NOT_CONVERGING,
    VERDICT_ORDER_ASSUMED,
    VERDICTS,
} Verdict;

/* What cannot be known is NaN. */
typedef struct {
    Verdict verdict;
    double order, extrapolated;
    double uncertainty; /* of the finest value */
} Estimate;

/* The readings run from coarse to fine. `formal_order` is the lowest of the case's schemes. */
Estimate estimate_error(const Reading *readings, int count, double formal_order);
