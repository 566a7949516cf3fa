/* Numbers that stand for a missing value. */
#include "tests/reading.h"

SUITE(codes);

enum { ROWS = 400, CODED = ROWS / 25 };

/* Values from `low` to `high`, with `code` in every 25th row. */
static mixkde_data with_code(const double *low_high_code) {
    const double low = low_high_code[0], high = low_high_code[1];
    double *y = NEW(double, ROWS);
    for (int i = 0; i < ROWS; i++)
        y[i] = i % 25 == 3 ? low_high_code[2] : low + (high - low) * (i % 41) / 40;
    return (mixkde_data){.size = sizeof(mixkde_data), .rows = ROWS, .y = y, .y_columns = 1};
}

static const mixkde_result *fit_plainly(mixkde_data data) {
    return fit_data(&data, "groups=1 bandwidth=silverman");
}

static int64_t size_of(const mixkde_result *result) {
    return mixkde_result_density(result, 0, 1)->size;
}

Test(codes, an_unmistakable_one_is_missing) {
    static const double cases[][3] = {{5, 20, -999},    {1, 9, -999.999},  {-3, 3, -1e34},      {0, 1e5, -999},
                                      {-30, 40, -9999}, {1, 5, 99},        {1, 5, 98},          {-5, 5, -999.25},
                                      {0, 50, 8888},    {-80, 80, -32768}, {0, 9, 9.96921e36F}, {18, 90, -99}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        mixkde_data data = with_code(cases[i]);
        const mixkde_result *result = fit_plainly(data);
        const mixkde_notice *notice = noticed(result, "missing-code");
        double sum = 0;
        for (int row = 0; row < ROWS; row++)
            sum += row % 25 == 3 ? 0 : data.y[row];
        cr_assert(notice && notice->figures[0] == CODED && notice->figures[1] == cases[i][2], "case %d", i);
        NEAR(mixkde_result_density(result, 0, 1)->mean, sum / (ROWS - CODED), 1e-9);
        data.missing = "none";
        result = fit_plainly(data);
        cr_assert(size_of(result) == ROWS && !noticed(result, "missing-code") && !noticed(result, "possible-code"));
    }
}

Test(codes, a_doubtful_one_is_asked_about) {
    static const double cases[][3] = {{-20, 2500, -999},  {-15, 105, -99}, {18, 65, 99}, {1, 5, -8},
                                      {-999, -999, -999}, {0, 300, 999.9}, {18, 90, -1}, {0, 100, -9},
                                      {1, 60, -200},      {0, 900, -666}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const mixkde_result *result = fit_plainly(with_code(cases[i]));
        cr_assert(warned(result, "possible-code") && size_of(result) == ROWS, "case %d", i);
        MENTIONS(noticed(result, "possible-code")->text, TEXT("--missing 1=%s;", in_full(cases[i][2]).text));
    }
}

Test(codes, values_that_only_resemble_one_are_values) {
    static const double cases[][3] = {{18, 85, 99},          {-1200, 50, -999}, {100, 100, 97}, {499, 599, 999},
                                      {19.99, 29.99, 99.99}, {0, 998, 999},     {0, 1, -1},     {1, 1, -1},
                                      {-7, 7, -9},           {5, 20, -123},     {20, 60, 88},   {0, 6e4, 65535},
                                      {-50, 50, -200}};
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const mixkde_result *result = fit_plainly(with_code(cases[i]));
        cr_expect(!noticed(result, "possible-code") && size_of(result) == ROWS, "case %d", i);
    }
    cr_assert_null(noticed(fit_arrays(NULL, 0, (double[]){96, 97, 98, 99, 100}, NULL, 5, "groups=1"), "possible-code"));
    cr_assert_null(noticed(fit_arrays(NULL, 0, (double[]){-2, -1, 0, 1, 2}, NULL, 5, "groups=1"), "possible-code"));
}

Test(codes, a_long_one_of_the_wrong_sign_needs_few_other_values) {
    const mixkde_result *result = fit_arrays(NULL, 0, (double[]){3, 4, 5, 6, -999, 2}, NULL, 6, "groups=1");
    NEAR(mixkde_result_density(result, 0, 1)->mean, 4, 1e-12);
}

Test(codes, they_are_judged_by_their_counts) {
    mixkde_data data = {.size = sizeof data,
                        .rows = 8,
                        .y = (const double[]){-999, 1, 2, 3, 4, 5, 99, 100},
                        .y_columns = 1,
                        .counts = (const double[]){0, 50, 60, 70, 40, 30, 12, 0}};
    const mixkde_result *result = fit_plainly(data);
    const mixkde_notice *notice = noticed(result, "missing-code");
    cr_assert(size_of(result) == 250 && notice && notice->figures[0] == 12 && notice->figures[1] == 99);
}

Test(codes, a_column_may_have_several_but_a_run_of_them_is_a_mode) {
    mixkde_data data = with_code((const double[]){1, 5, 99});
    double *y = (double *)data.y;
    for (int row = 4; row < ROWS; row += 25) {
        y[row] = 98;
        y[row + 1] = -999;
    }
    cr_assert_eq(size_of(fit_plainly(data)), ROWS - 3 * CODED);
    for (int row = 6; row < ROWS; row += 25) {
        y[row] = 97;
        y[row + 1] = 96;
    }
    cr_assert_eq(size_of(fit_plainly(data)), ROWS - CODED);
}

Test(codes, one_in_a_covariate_drops_its_row_from_the_fit_and_from_predictions) {
    double *x = normal_values(1, 2 * (int64_t)ROWS), *y = normal_values(2, ROWS), height = 0, t = 0;
    for (int64_t row = 0; row < ROWS; row += 3)
        x[2 * row] += 12;
    x[1] = x[2 * 7 + 1] = y[9] = -999;
    mixkde_data data = {.size = sizeof data, .rows = ROWS, .x = x, .x_columns = 2, .y = y, .y_columns = 1};
    mixkde_result *result = fit_data(&data, "groups=2 method=single");
    cr_assert(result->rows_dropped == 2 && result->labels[7] == MIXKDE_DROPPED &&
              mixkde_result_group(result, 2)->size == 133);
    OK(mixkde_result_evaluate(result, &data, 0, 2, &t, 1, &height, &test_error));
    OK(mixkde_result_write(result, &data, NULL, "out", NULL, &test_error));
    OK(mixkde_result_keep(result, &data, &test_error));
    double again = 0;
    OK(mixkde_result_evaluate(result, NULL, 0, 2, &t, 1, &again, &test_error));
    cr_assert(height == again && height > 0.3);
    const mixkde_model *model = reloaded(model_of(result, &data));
    cr_assert_arr_eq(predict_data(model, &data, "")->labels, result->labels, ROWS * sizeof(int32_t));
    data.rows = 1;
    const mixkde_result *alone = predict_data(model, &data, "");
    cr_assert(alone->labels[0] == MIXKDE_DROPPED && warned(alone, "missing-code"));
}

Test(codes, the_caller_names_them_by_column) {
    static const char *const names[] = {"age", "income"};
    mixkde_data data = {.size = sizeof data,
                        .rows = 4,
                        .y = (const double[]){77, 3, 60, 77, 99, 5, -9, 99},
                        .y_columns = 2,
                        .y_names = names,
                        .missing = "income=77,99\n-9"};
    const mixkde_result *result = fit_plainly(data);
    cr_assert(size_of(result) == 3 && mixkde_result_density(result, 1, 1)->mean == 4);
    data.missing = "incme=77";
    REFUSED(mixkde_fit(&data, options_from("groups=1"), &(mixkde_result *){NULL}, &test_error), "'incme', which is no");
}

Test(codes, the_reader_takes_them_by_column) {
    static const char table[] = "age,income,note\n77,77,77\n99,refused,-9\n-9,99,5\n60,4,6\n";
    const reading_case cases[] = {
        {table, "1:3", "77 nan 77|99 nan -9|-9 nan 5|60 4 6", .format.missing = "income=77,99,refused"},
        {table, "1:3", "77 nan nan|99 nan nan|nan 99 5|60 4 6", .format.missing = "2:3=77\n-9\nincome=refused\nnone"},
        {table, "1:3", "there is no column 'wage'", .format.missing = "wage=77"},
        {"a,b\n1,=\n2,3\n4,5\n", "b", "nan|3|5", .format.missing = "="}};
    CHECK_READINGS(cases);
    write_text("in", table);
    cr_assert_str_eq(read_labels("in", "income", (mixkde_format){.missing = "income=refused\nage=77"}), "77||99|4");
}

Test(codes, the_command_can_keep_them_all) {
    SHELL(0, "(echo y,z; for i in $(seq 30); do echo $i,$i; done; echo -999,7) >in; "
             "mixkde fit in --y y,z --groups 1 --missing z=7 --missing none --out r");
    const char *summary = read_file("r/summary.json");
    MENTIONS(strstr(summary, "\"size\": 31, \"mean\""), "\"size\": 29, \"mean\"");
}
