#include "base/formula_program.h"

#include <math.h>

static double identity(double x)
{
    return x;
}

static double square(double x)
{
    return x * x;
}

static double sign(double x)
{
    return x > 0 ? 1 : x < 0 ? -1 : x;
}

/* The result has the sign of the period, so that a periodic function stays so below zero. */
static double modulo(double x, double period)
{
    double rest = fmod(x, period);
    return rest != 0 && (rest < 0) != (period < 0) ? rest + period : rest;
}

/* Unlike fmin and fmax, these two do not hide a NaN. */
static double least(const double *values, int count)
{
    double result = values[0];
    for (int n = 1; n < count; n++)
        if (values[n] < result || isnan(values[n]))
            result = values[n];
    return result;
}

static double greatest(const double *values, int count)
{
    double result = values[0];
    for (int n = 1; n < count; n++)
        if (values[n] > result || isnan(values[n]))
            result = values[n];
    return result;
}

const Function formula_functions[] = {
    [FUNCTION_IDENTITY] = {"", 1, {identity}},
    [FUNCTION_SQUARE] = {"", 1, {square}},
    {"sin", 1, {sin}},
    {"cos", 1, {cos}},
    {"tan", 1, {tan}},
    {"asin", 1, {asin}},
    {"acos", 1, {acos}},
    {"atan", 1, {atan}},
    {"sinh", 1, {sinh}},
    {"cosh", 1, {cosh}},
    {"tanh", 1, {tanh}},
    {"asinh", 1, {asinh}},
    {"acosh", 1, {acosh}},
    {"atanh", 1, {atanh}},
    {"exp", 1, {exp}},
    {"expm1", 1, {expm1}},
    {"log", 1, {log}},
    {"ln", 1, {log}},
    {"log1p", 1, {log1p}},
    {"log2", 1, {log2}},
    {"log10", 1, {log10}},
    {"sqrt", 1, {sqrt}},
    {"cbrt", 1, {cbrt}},
    {"abs", 1, {fabs}},
    {"sign", 1, {sign}},
    {"floor", 1, {floor}},
    {"ceil", 1, {ceil}},
    {"round", 1, {round}},
    {"erf", 1, {erf}},
    {"erfc", 1, {erfc}},
    {"gamma", 1, {tgamma}},
    {"besselj0", 1, {j0}},
    {"besselj1", 1, {j1}},
    {"atan2", 2, {.of_two = atan2}},
    {"hypot", 2, {.of_two = hypot}},
    {"mod", 2, {.of_two = modulo}},
    {"pow", 2, {.of_two = pow}},
    {"min", ANY_COUNT, {.of_many = least}},
    {"max", ANY_COUNT, {.of_many = greatest}},
};

const int formula_function_count = sizeof formula_functions / sizeof *formula_functions;
