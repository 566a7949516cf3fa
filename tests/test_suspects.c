/* Likely mistakes in the data get a warning, and data that only resemble them do not. */
#include "tests/support.h"

SUITE(suspects);

enum { ROWS = 400 };

Test(suspects, dates_written_as_numbers) {
    cr_assert(warned(fit_arrays(NULL, 0, (double[]){20231230, 20240102, NAN, 20240215}, NULL, 4, "groups=1"),
                     "dates-as-numbers"));
    cr_assert_not(
        warned(fit_arrays(NULL, 0, (double[]){20231230, 20241302, 20240215}, NULL, 3, "groups=1"), "dates-as-numbers"));
}

Test(suspects, units_that_drown_the_other_covariates) {
    SHELL(0, "mixkde cluster " PENGUINS " --x bill_length_mm,body_mass_g --groups 3");
    MENTIONS(read_file("stderr"), "The spread of body_mass_g is 1");
    MENTIONS(read_file("stderr"), "--standardize");
    SHELL(0, "mixkde cluster " PENGUINS " --x bill_length_mm,body_mass_g --groups 3 --standardize");
    LACKS(read_file("stderr"), "The spread");
    double *x = normal_values(2, 4 * ROWS);
    for (int64_t row = 0; row < ROWS; row += 2)
        x[4 * row] += 40;
    cr_assert_eq(fit_arrays(x, 4, NULL, NULL, ROWS, "groups=2")->warning_count, 0,
                 "groups that lie apart are no fault");
    for (int64_t i = 1; i < 4 * ROWS; i += 2)
        x[i] *= i % 4 == 1 ? 2000 : 1500;
    cr_assert(warned(fit_arrays(x, 4, NULL, NULL, ROWS, "groups=2"), "units-drown"));
    for (int64_t row = 0; row < ROWS; row++)
        x[4 * row] *= 100;
    cr_assert(warned(fit_arrays(x, 4, NULL, NULL, ROWS, "groups=2"), "units-drown"), "most covariates may be large");
    x = normal_values(3, 2 * ROWS);
    for (int64_t row = 0; row < ROWS; row++) {
        x[2 * row] *= 15;
        x[2 * row + 1] += 6.0 * (double)(row % 2);
    }
    for (int groups = 2; groups <= 5; groups++)
        cr_assert(warned(fit_arrays(x, 2, NULL, NULL, ROWS, TEXT("groups=%d method=kmeans", groups)), "units-drown"));
}

Test(suspects, a_response_that_is_also_a_covariate) {
    SHELL(0, "mixkde fit " PENGUINS " --x 3:5 --y 6,flipper_length_mm --groups 3 --standardize");
    MENTIONS(read_file("stderr"), "also a covariate: flipper_length_mm.");
    SHELL(0, "mixkde fit " PENGUINS " --x 3:5 --y 6 --groups 3 --standardize");
    LACKS(read_file("stderr"), "also a covariate");
}
