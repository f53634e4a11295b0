#include "transport/z_cell.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

static double limiter(Convection scheme, double r)
{
    switch (scheme) {
    case CONVECTION_Z_MINMOD:
        return fmin(r, 1);
    case CONVECTION_Z_SUPERBEE:
        return fmax(fmin(2 * r, 1), fmin(r, 2));
    case CONVECTION_Z_VAN_LEER:
        return 2 * r / (1 + r);
    default:
        return r * sqrt(2 / (1 + r * r));
    }
}

static void roots_meet_the_cells_equation(void **state)
{
    (void)state;
    const double courants[] = {1e-6, 0.1, 0.5, 1, 3, 10};
    for (Convection scheme = CONVECTION_Z_MINMOD; scheme <= CONVECTION_Z_ROOT; scheme++)
        for (size_t k = 0; k < sizeof courants / sizeof *courants; k++)
            for (int power = -40; power <= 40; power++) {
                const double feedback = courants[k] / (2 + 2 * courants[k]), b = pow(1.5, power);
                const double root = z_limited(scheme, 1, b, feedback), ahead = b + feedback * root;
                assert_true(fabs(root - limiter(scheme, 1 / ahead) * ahead) <= 1e-14 * root);
            }
}

/* In cells of unit width, x - t is j at the start and j - K at the end. */
static void a_ramp_is_carried_exactly(void **state)
{
    (void)state;
    for (Convection scheme = CONVECTION_Z_MINMOD; scheme <= CONVECTION_Z_ROOT; scheme++)
        for (int power = -2; power <= 3; power++) {
            const double courant = ldexp(1, power);
            const ZHandover out = z_through(scheme, (ZCell){-1, 0, 1, 1, courant, courant},
                                            (ZHandover){-0.5 - courant / 2, -1 - courant}, 1);
            assert_true(fabs(out.value + courant) < 1e-13);
            assert_true(fabs(out.face - (0.5 - courant / 2)) < 1e-13);
        }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(roots_meet_the_cells_equation),
                                       cmocka_unit_test(a_ramp_is_carried_exactly)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
