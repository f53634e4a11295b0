#include "study/estimate.h"

#include <math.h>
#include <stdbool.h>

/* Roache's factors: for an order that is borne out, and for one that is not. */
static const double SAFETY = 1.25, WARY_SAFETY = 3;

/* How closely an order must agree with a whole one, or with that of the levels before. */
static const double AGREEMENT = 0.1;

static const double LEAST_ORDER = 0.5, USUAL_ORDER = 2, GREATEST_ORDER = 4;

enum { MOST_USED = 4 };

/* The finest values that are all defined, from fine to coarse. */
typedef struct {
    int count;
    double value[MOST_USED], noise[MOST_USED];
} Sequence;

static Sequence sequence_of(const Reading *readings, int count, bool smooth)
{
    Sequence sequence = {0};
    for (int n = count - 1; n >= 0 && sequence.count < MOST_USED; n--) {
        const double value = smooth ? readings[n].smooth : readings[n].value;
        if (!isfinite(value))
            break;
        sequence.value[sequence.count] = value;
        sequence.noise[sequence.count++] = readings[n].noise;
    }
    return sequence;
}

/* Change 0 is the last. */
static double change(const Sequence *sequence, int n)
{
    return sequence->value[n] - sequence->value[n + 1];
}

static bool is_noise(const Sequence *sequence, int n)
{
    return fabs(change(sequence, n)) <= sequence->noise[n] + sequence->noise[n + 1];
}

/* NaN if the two changes differ in sign. */
static double order_of(const Sequence *sequence, int n)
{
    return log2(change(sequence, n + 1) / change(sequence, n));
}

/* Richardson's estimate of what is left after a change. */
static double remainder_of(double last_change, double order)
{
    return last_change / (exp2(order) - 1);
}

static bool agrees(double order, double other)
{
    return fabs(order - other) <= AGREEMENT * other;
}

static double convergence_index(const Sequence *sequence, double order)
{
    const double last = fabs(change(sequence, 0));
    const double earlier = sequence->count > 3 ? order_of(sequence, 1) : NAN;
    if (agrees(order, 1) || agrees(order, USUAL_ORDER))
        return SAFETY * remainder_of(last, fmin(order, USUAL_ORDER));
    if (agrees(order, earlier))
        return SAFETY * remainder_of(last, fmin(fmin(order, earlier), GREATEST_ORDER));
    if (order < USUAL_ORDER)
        return WARY_SAFETY * remainder_of(last, order);
    /* Errors of opposite sign may have cancelled in the last change, so the one before counts. */
    return WARY_SAFETY * remainder_of(fabs(change(sequence, 1)) / exp2(USUAL_ORDER), USUAL_ORDER);
}

static Estimate from_two(const Sequence *sequence, double formal_order)
{
    const double finest = sequence->value[0], last = change(sequence, 0);
    if (is_noise(sequence, 0))
        return (Estimate){VERDICT_SETTLED, NAN, finest, WARY_SAFETY * fabs(last)};
    const double left = remainder_of(last, formal_order);
    return (Estimate){VERDICT_ORDER_ASSUMED, NAN, finest + left, WARY_SAFETY * fabs(left)};
}

static Estimate from_three(const Sequence *sequence, double formal_order)
{
    const double finest = sequence->value[0];
    const double last = change(sequence, 0), before = change(sequence, 1);
    const double range = fmax(fmax(fabs(last), fabs(before)), fabs(last + before));
    const double order = order_of(sequence, 0);
    if (is_noise(sequence, 0))
        return (Estimate){VERDICT_SETTLED, NAN, finest, fmax(fabs(last), fabs(before) / 2)};
    if (before != 0 && (last > 0) != (before > 0) && !is_noise(sequence, 1)) {
        const bool damped = fabs(last) <= fabs(before) / 2;
        return (Estimate){VERDICT_OSCILLATING, NAN, finest, (damped ? 1 : WARY_SAFETY) * range};
    }
    if (!(order >= LEAST_ORDER))
        return (Estimate){VERDICT_NOT_CONVERGING, isfinite(order) ? order : NAN, NAN,
                          WARY_SAFETY * range};
    /* Errors of a higher order may still hide one of the first, which will outlast them. */
    const double least = formal_order < USUAL_ORDER && !agrees(order, formal_order)
                             ? SAFETY * remainder_of(fabs(last), formal_order)
                             : 0;
    return (Estimate){VERDICT_CONVERGING, order, finest + remainder_of(last, order),
                      fmax(convergence_index(sequence, order), least)};
}

/* Moves the bar of smooth readings to the plain finest value. */
static Estimate about_plain(Estimate estimate, const Sequence *smooth, double finest)
{
    const double margin = estimate.uncertainty - fabs(estimate.extrapolated - smooth->value[0]);
    const double error = fabs(estimate.extrapolated - finest);
    estimate.uncertainty = fmax(error + margin, SAFETY * error);
    return estimate;
}

/* Nothing shows which readings are the better, so the wider bar stands. */
static Estimate judge_two(const Sequence *plain, const Sequence *smooth, double formal_order)
{
    const Estimate rough = from_two(plain, formal_order);
    if (smooth->count < 2 || rough.verdict == VERDICT_SETTLED)
        return rough;
    Estimate estimate = about_plain(from_two(smooth, formal_order), smooth, plain->value[0]);
    estimate.verdict = rough.verdict;
    estimate.uncertainty = fmax(estimate.uncertainty, rough.uncertainty);
    return estimate;
}

/* Smooth readings serve only if they show the second order that makes sampling matter: across a
 * kink they are worse than the plain ones. */
static Estimate judge_three(const Sequence *plain, const Sequence *smooth, double formal_order)
{
    const Estimate rough = from_three(plain, formal_order);
    if (smooth->count < 3 || rough.verdict == VERDICT_SETTLED)
        return rough;
    const Estimate estimate = from_three(smooth, formal_order);
    if (estimate.verdict != VERDICT_CONVERGING ||
        fabs(estimate.order - USUAL_ORDER) > USUAL_ORDER / 4 ||
        (agrees(rough.order, USUAL_ORDER) &&
         fabs(rough.extrapolated - estimate.extrapolated) <= rough.uncertainty / 20))
        return rough;
    return about_plain(estimate, smooth, plain->value[0]);
}

Estimate estimate_error(const Reading *readings, int count, double formal_order)
{
    const Sequence plain = sequence_of(readings, count, false);
    const Sequence smooth = sequence_of(readings, count, true);
    if (plain.count < 2)
        return (Estimate){VERDICT_UNDEFINED, NAN, NAN, NAN};
    Estimate estimate = plain.count == 2 ? judge_two(&plain, &smooth, formal_order)
                                         : judge_three(&plain, &smooth, formal_order);
    estimate.uncertainty += plain.noise[0];
    return estimate;
}
