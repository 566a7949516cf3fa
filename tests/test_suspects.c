/* Likely mistakes in the data get a warning, and data that only resemble them do not. */
#include "tests/support.h"

SUITE(suspects);

enum { ROWS = 400 };

/* Values from `low` to `high`, with `code` in every 25th row. */
static const mixkde_result *fit_with_code(double low, double high, double code) {
    double *y = NEW(double, ROWS);
    for (int i = 0; i < ROWS; i++)
        y[i] = i % 25 == 3 ? code : low + (high - low) * (i % 41) / 40;
    return fit_arrays(NULL, 0, y, NULL, ROWS, "groups=1 bandwidth=silverman");
}

Test(suspects, codes_for_a_missing_value) {
    static const double codes[][3] = {{5, 20, -999},    {-20, 2500, -999}, {-15, 105, -99},  {18, 65, 99},
                                      {1, 9, -999.999}, {-3, 3, -1e34},    {1, 5, -8},       {-999, -999, -999},
                                      {0, 1e5, -999},   {-30, 40, -9999},  {1, 5, 99},       {1, 5, 98},
                                      {0, 300, 999.9},  {-5, 5, -999.25},  {18, 90, -1},     {0, 9, 9.96921e36F},
                                      {0, 100, -9},     {0, 50, 8888},     {-80, 80, -32768}},
                        values[][3] = {{18, 85, 99},          {-1200, 50, -999}, {100, 100, 97}, {499, 599, 999},
                                       {19.99, 29.99, 99.99}, {0, 998, 999},     {0, 1, -1},     {1, 1, -1},
                                       {-7, 7, -9},           {5, 20, -123},     {20, 60, 88},   {0, 6e4, 65535}};
    for (int i = 0; i < COUNT_OF(codes); i++)
        cr_expect(warned(fit_with_code(codes[i][0], codes[i][1], codes[i][2]), "possible-code"), "code %d", i);
    for (int i = 0; i < COUNT_OF(values); i++)
        cr_expect_not(warned(fit_with_code(values[i][0], values[i][1], values[i][2]), "possible-code"), "value %d", i);
}

Test(suspects, several_codes_in_one_column) {
    cr_assert(warned(fit_arrays(NULL, 0, (double[]){1, 5, -9, -8, 3, -2}, NULL, 6, "groups=1"), "possible-code"));
    cr_assert(warned(fit_arrays(NULL, 0, (double[]){1, 5, 96, 99, 3}, NULL, 5, "groups=1"), "possible-code"));
    cr_assert(warned(fit_arrays(NULL, 0, (double[]){1, 5, 999, -999, 3}, NULL, 5, "groups=1"), "possible-code"));
    cr_assert_not(warned(fit_arrays(NULL, 0, (double[]){96, 97, 98, 99, 100}, NULL, 5, "groups=1"), "possible-code"));
    cr_assert_not(warned(fit_arrays(NULL, 0, (double[]){-2, -1, 0, 1, 2}, NULL, 5, "groups=1"), "possible-code"));
}

Test(suspects, one_code_among_many_rows_of_a_covariate) {
    enum { MANY = 100000 };
    double *x = normal_values(1, 3 * MANY);
    x[3 * (MANY - 7) + 2] = 9999;
    cr_assert(warned(fit_arrays(x, 3, NULL, NULL, MANY, "groups=2 method=kmeans restarts=1"), "possible-code"));
}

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
