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

Test(suspects, units_get_a_warning_where_they_spoil_the_groups) {
    SHELL(0, "mixkde cluster " PENGUINS " --x 3:6 --groups 3 --method kmeans --truth species --out r");
    MENTIONS(read_file("r/summary.json"), "\"units-drown\", \"severity\": \"warning\"");
    MENTIONS(read_file("stderr"), "The spread of body_mass_g is 5");
    SHELL(0, "mixkde cluster " PENGUINS " --x 3:6 --groups 3 --method kmeans --standardize --out r");
    LACKS(read_file("r/summary.json"), "units-drown");
    double *x = normal_values(2, 4 * ROWS);
    for (int64_t row = 0; row < ROWS; row += 2)
        x[4 * row] += 40;
    cr_assert_eq(fit_arrays(x, 4, NULL, NULL, ROWS, "groups=2")->notice_count, 0, "groups that lie apart are no fault");
    for (int64_t i = 1; i < 4 * ROWS; i += 2)
        x[i] *= i % 4 == 1 ? 2000 : 1500;
    MENTIONS(noticed(fit_arrays(x, 4, NULL, NULL, ROWS, "groups=2 method=kmeans"), "units-drown")->text,
             "of column 2, column 4 is");
    for (int64_t row = 0; row < ROWS; row++)
        x[4 * row] *= 100;
    cr_assert(warned(fit_arrays(x, 4, NULL, NULL, ROWS, "groups=2 method=kmeans"), "units-drown"),
              "most covariates may be large");
    x = normal_values(3, 2 * ROWS);
    for (int64_t row = 0; row < ROWS; row++) {
        x[2 * row] *= 15;
        x[2 * row + 1] += 6.0 * (double)(row % 2);
    }
    for (int groups = 2; groups <= 5; groups++)
        cr_assert(warned(fit_arrays(x, 2, NULL, NULL, ROWS, TEXT("groups=%d method=kmeans", groups)), "units-drown"));
}

/* Grams beside millimetres, rounded responses and a few gaps. */
Test(suspects, a_sound_fit_of_an_ordinary_table_gets_no_warning) {
    static const char *const columns[] = {"--x 3:5 --y 6", "--x 3,4,6 --y 5", "--x 3:5 --y 6 --standardize"};
    for (int i = 0; i < COUNT_OF(columns); i++) {
        SHELL(0, "sed '5,9s/,3[0-9]*0,/,NA,/' " PENGUINS " >in; mixkde fit in %s --groups 3 --truth species --out r",
              columns[i]);
        const char *summary = read_file("r/summary.json");
        MENTIONS(summary, "\"misclassification\": 0.0");
        MENTIONS(summary, "\"warnings\": []");
        LACKS(summary, "units-drown");
    }
}

Test(suspects, responses_that_a_density_or_a_mean_misleads_about) {
    double *y = normal_values(1, ROWS);
    y[5] = 12;
    cr_assert_eq(fit_arrays(NULL, 0, y, NULL, ROWS, "groups=1")->warning_count, 0);
    y[5] = 1234.5;
    cr_assert_eq(noticed(fit_arrays(NULL, 0, y, NULL, ROWS, "groups=1"), "far-value")->figures[1], 1234.5);
    for (int row = 0; row < ROWS; row++)
        y[row] = row % 4 ? 0 : y[row];
    cr_assert(warned(fit_arrays(NULL, 0, y, NULL, ROWS, "groups=1"), "pile-of-zeros"));
    for (int row = 0; row < ROWS; row++)
        y[row] = row % 3;
    cr_assert(warned(fit_arrays(NULL, 0, y, NULL, ROWS, "groups=1"), "few-distinct-values"));
}

Test(suspects, a_few_gaps_are_a_note_and_many_a_warning) {
    double *y = normal_values(1, ROWS);
    y[0] = y[1] = NAN;
    const mixkde_result *few = fit_arrays(NULL, 0, y, NULL, ROWS, "groups=1");
    cr_assert(noticed(few, "missing-response") && few->warning_count == 0);
    for (int row = 0; row < ROWS; row += 5)
        y[row] = NAN;
    cr_assert(warned(fit_arrays(NULL, 0, y, NULL, ROWS, "groups=1"), "missing-response"));
}

Test(suspects, a_response_that_is_also_a_covariate) {
    SHELL(0, "mixkde fit " PENGUINS " --x 3:5 --y 6,flipper_length_mm --groups 3 --standardize");
    MENTIONS(read_file("stderr"), "also a covariate: flipper_length_mm.");
    SHELL(0, "mixkde fit " PENGUINS " --x 3:5 --y 6 --groups 3 --standardize");
    LACKS(read_file("stderr"), "also a covariate");
}
