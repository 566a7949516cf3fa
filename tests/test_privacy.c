/* A model that `auto` chose holds no row, and predicts as well as one that does. */
#include "tests/support.h"

SUITE(privacy);

enum { ROWS = 901 };

/* Two rings, on a plane that lies askew in any further dimensions. `step` rounds them, and each row comes `copies`
 * times. */
static mixkde_data rings(uint64_t seed, int32_t d, double step, int copies) {
    const double *noise = normal_values(seed, (int64_t)ROWS * (d + 2));
    double *x = NEW(double, (int64_t)ROWS *d);
    int32_t *truth = NEW(int32_t, ROWS);
    for (int64_t row = 0; row < ROWS; row++) {
        const double *own = noise + row / copies * (d + 2);
        truth[row] = row / copies % 3 == 0;
        const double radius = (truth[row] ? 1 : 4) + 0.1 * own[d], angle = 100 * own[d + 1];
        for (int32_t k = 0; k < d; k++) {
            const double value = radius * cos(angle + M_PI * k / d) + 0.02 * own[k];
            x[row * d + k] = step ? step * round(value / step) : value;
        }
    }
    return (mixkde_data){.size = sizeof(mixkde_data),
                         .rows = ROWS,
                         .x = x,
                         .x_columns = d,
                         .y = normal_values(seed + 100, ROWS),
                         .y_columns = 1,
                         .truth = truth};
}

/* How many runs of `width` values are in the model's bytes. */
static int64_t count_held(const mixkde_model *model, const double *values, int64_t count, int32_t width) {
    mixkde_bytes *bytes = NULL;
    int64_t held = 0;
    OK(mixkde_model_pack(model, &bytes, &test_error));
    for (int64_t i = 0; i < count; i++)
        held += memmem(bytes->start, bytes->size, values + i * width, (size_t)width * sizeof *values) != NULL;
    mixkde_bytes_free(bytes);
    return held;
}

static void check_rings(int32_t d, double step, int copies, const char *settings) {
    const mixkde_data data = rings(1, d, step, copies), fresh = rings(2, d, step, 1);
    const mixkde_result *fit = fit_data(&data, TEXT("groups=2 %s", settings));
    const mixkde_model *model = reloaded(model_of(fit, &data));
    cr_assert(fit->model_needs_rows && fit->misclassification == 0, "%d, %g, %d: %s", d, step, copies, fit->method);
    cr_assert_eq(mixkde_model_describe(model)->rows_held, 0);
    cr_assert_eq(step ? count_held(model, data.x, ROWS, d) : count_held(model, data.x, (int64_t)ROWS * d, 1), 0);
    cr_assert_eq(count_held(model, data.y, ROWS, 1), 0);
    cr_assert_arr_eq(predict_data(model, &data, "")->labels, fit->labels, ROWS * sizeof(int32_t));
    cr_assert_eq(predict_data(model, &fresh, "")->misclassification, 0);
}

Test(privacy, in_few_and_many_dimensions) {
    check_rings(2, 0, 1, "");
    check_rings(60, 0, 1, "");
    check_rings(3, 0, 1, "refine");
}

Test(privacy, with_ties_and_copies) {
    check_rings(3, 0.25, 1, "");
    check_rings(2, 0, 4, "");
}

Test(privacy, a_mixture_shows_no_value_and_keeps_its_memberships) {
    for (int32_t d = 3; d < 200; d *= 40) {
        double *x = normal_values(1, (int64_t)ROWS * d);
        for (int64_t row = 0; row < ROWS; row += 2)
            x[row * d] += 5;
        const mixkde_data data = {.size = sizeof data, .rows = ROWS, .x = x, .x_columns = d};
        const mixkde_result *fit = fit_data(&data, "groups=2 memberships");
        const mixkde_model *model = reloaded(model_of(fit, &data));
        const mixkde_result *predicted = predict_data(model, &data, "memberships");
        cr_assert(!fit->model_needs_rows && strcmp(fit->method, "kmeans") != 0, "%s", fit->method);
        cr_assert_eq(count_held(model, x, (int64_t)ROWS * d, 1), 0);
        for (int i = 0; i < 2 * ROWS; i++)
            NEAR(predicted->memberships[i], fit->memberships[i], 1e-12);
    }
}

/* The mean of a column's scaling is stored in a unit that is a power of two. */
Test(privacy, standardizing_shows_no_extreme) {
    const mixkde_data data = rings(1, 2, 0, 1);
    const mixkde_model *model = model_of(fit_data(&data, "groups=2 standardize"), &data);
    for (int exponent = -4; exponent <= 0; exponent++) {
        double *scaled = NEW(double, 2 * (int64_t)ROWS);
        for (int i = 0; i < 2 * ROWS; i++)
            scaled[i] = ldexp(data.x[i], exponent);
        cr_assert_eq(count_held(model, scaled, 2 * (int64_t)ROWS, 1), 0);
    }
}

Test(privacy, rows_are_held_where_that_was_asked_for_even_after_packing) {
    static const char *const settings[] = {"", "keep-rows", "method=single"};
    const mixkde_data data = rings(1, 2, 0, 1);
    for (int i = 0; i < COUNT_OF(settings); i++) {
        mixkde_result *fit = fit_data(&data, TEXT("groups=2 %s", settings[i])), *copy = NULL;
        mixkde_bytes *bytes = NULL;
        OK(mixkde_result_keep(fit, &data, &test_error));
        OK(mixkde_result_pack(fit, &bytes, &test_error));
        OK(mixkde_result_unpack(bytes->start, bytes->size, &copy, &test_error));
        cr_assert_eq(count_held(model_of(copy, &data), data.x, ROWS, 2), i ? ROWS : 0);
        mixkde_result_free(copy);
        mixkde_bytes_free(bytes);
    }
}

Test(privacy, a_far_row_stays_unassigned) {
    const mixkde_data data = rings(1, 2, 0, 1),
                      fresh = {.size = sizeof data, .rows = 2, .x = (const double[]){4.2, 0, 40, 0}, .x_columns = 2};
    cr_assert_arr_eq(predict_data(model_of(fit_data(&data, "groups=2"), &data), &fresh, "")->labels,
                     ((int32_t[]){1, 0}), 8);
    cr_assert_arr_eq(predict_data(model_of(fit_data(&data, "groups=2 attach"), &data), &fresh, "")->labels,
                     ((int32_t[]){1, 1}), 8);
}

/* Wide gaps make `auto` cut the tree, and without them so few rows go to k-means. */
Test(privacy, a_group_of_one_row_is_found_but_not_held) {
    static const double x[][8] = {{0.11, 0.23, 0.37, 0.41, 9.13, 9.29, 9.31, 77.7},
                                  {0.11, 1.23, 2.37, 3.41, 5.13, 6.29, 7.31, 11.7}};
    for (int i = 0; i < COUNT_OF(x); i++) {
        const mixkde_data data = {
            .size = sizeof data, .rows = 8, .x = x[i], .x_columns = 1, .y = normal_values(1, 8), .y_columns = 1};
        const mixkde_result *fit = fit_data(&data, "groups=3");
        const mixkde_model *model = reloaded(model_of(fit, &data));
        const mixkde_result *stored = mixkde_model_describe(model)->result, *predicted = predict_data(model, &data, "");
        cr_assert_str_eq(fit->method, i ? "kmeans" : "single");
        cr_assert(count_held(model, data.x, 8, 1) == 0 && count_held(model, data.y, 8, 1) == 0);
        cr_assert_arr_eq(predicted->labels, ((int32_t[]){1, 1, 1, 1, 2, 2, 2, 3}), 32);
        cr_assert(warned(stored, "density-withheld"));
        cr_assert(stored->comparison_count == 0 && isnan(mixkde_result_density(stored, 0, 3)->mean));
    }
}

Test(privacy, nor_is_a_group_of_copies) {
    const double x[] = {1.7, 1.7, 1.7, 1.7, 5.9, 5.9, 5.9};
    const mixkde_data data = {.size = sizeof data, .rows = COUNT_OF(x), .x = x, .x_columns = 1};
    const mixkde_result *fit = fit_data(&data, "groups=2");
    const mixkde_model *model = model_of(fit, &data);
    cr_assert_eq(count_held(model, x, COUNT_OF(x), 1), 0);
    cr_assert_arr_eq(predict_data(model, &data, "")->labels, fit->labels, COUNT_OF(x) * sizeof(int32_t));
}

/* A mixture's mean and variance of two rows would give both. */
Test(privacy, nor_is_a_group_of_two) {
    enum { COUNT = 102 };
    for (int copies = 1; copies <= 4; copies *= 4) {
        double *x = normal_values(1, 2 * (int64_t)COUNT), *counts = NEW(double, COUNT);
        for (int i = 0; i < 2 * COUNT; i++) {
            x[i] += i >= 200 ? 25 : i >= 120 ? 3 : 0;
            counts[i / 2] = i >= 200 ? copies : 1;
        }
        const mixkde_data data = {.size = sizeof data, .rows = COUNT, .x = x, .x_columns = 2, .counts = counts};
        const mixkde_result *fit = fit_data(&data, "groups=3");
        cr_assert(fit->model_needs_rows && !fit_data(&data, "groups=3 keep-rows")->model_needs_rows, "%s", fit->method);
        const int32_t *labels = predict_data(model_of(fit, &data), &data, "")->labels;
        cr_assert(labels[0] < 3 && labels[100] == 3 && labels[101] == 3);
    }
}

Test(privacy, a_group_that_is_a_category_is_kept) {
    SHELL(0, "(echo kind; yes $'a\\nb\\na\\nc\\nb\\na' | head -60) >in.csv; mixkde cluster in.csv --x kind --groups 3 "
             "--save m --out r && mixkde predict m in.csv --out p && cmp r/labels.csv p/labels.csv");
}

Test(privacy, a_survival_curve_keeps_its_levels_and_loses_its_times) {
    mixkde_data data = rings(1, 2, 0, 1);
    double *times = (double *)data.y, *events = NEW(double, ROWS);
    for (int row = 0; row < ROWS; row++) {
        times[row] = 100 * exp(times[row] / 2);
        events[row] = row % 4 > 0;
    }
    data.events = events;
    data.event_columns = 1;
    const mixkde_result *fit = fit_data(&data, "groups=2");
    const mixkde_model *model = model_of(fit, &data);
    const mixkde_density *whole = mixkde_result_density(fit, 0, 1),
                         *kept = mixkde_result_density(mixkde_model_describe(model)->result, 0, 1);
    cr_assert(count_held(model, times, ROWS, 1) == 0 && kept->steps > 10);
    for (int64_t i = 0, step = 0; i < kept->steps; i++) {
        while (step + 1 < whole->steps && whole->step_t[step + 1] <= kept->step_t[i])
            step++;
        cr_assert_eq(kept->survival[i], whole->survival[step]);
    }
    NEAR(kept->quantiles[2], whole->quantiles[2], whole->sd / 200);
}

Test(privacy, a_far_value_is_in_no_notice_or_moment) {
    mixkde_data data = rings(1, 2, 0, 1);
    ((double *)data.y)[1] = 98765.4321;
    const mixkde_result *fit = fit_data(&data, "groups=2");
    const mixkde_model *model = reloaded(model_of(fit, &data));
    const mixkde_result *stored = mixkde_model_describe(model)->result;
    const mixkde_density *far = mixkde_result_density(stored, 0, 1);
    cr_assert(count_held(model, data.y, ROWS, 1) == 0 && warned(stored, "far-value"));
    for (int32_t i = 0; i < stored->notice_count; i++)
        cr_assert(!strstr(stored->notices[i].text, "98765") && stored->notices[i].figures[1] != data.y[1]);
    cr_assert(isnan(far->mean) && isnan(far->sd) && isnan(far->mean_se));
    cr_assert(isnan(mixkde_result_comparison(stored, 0)->difference.estimate));
    cr_assert_eq(mixkde_result_density(stored, 0, 2)->mean, mixkde_result_density(fit, 0, 2)->mean);
    for (int i = 0; i < COUNT_OF(far->quantiles); i++)
        NEAR(far->quantiles[i], mixkde_result_density(fit, 0, 1)->quantiles[i], 0.01);
}

Test(privacy, a_notice_keeps_its_code_and_loses_its_cell) {
    SHELL(0, "(echo who,x,kind; for i in $(seq 40); do echo p$i,$((i %% 2 * 100 + i)),$((i %% 2)); done; "
             "echo 'Smith total,7,Jones'; echo q,8,JONES; echo r,9,1) >in.csv; "
             "mixkde cluster in.csv --x x --truth kind --groups 2 --save m --out r && "
             "mixkde cluster in.csv --x x --truth kind --groups 2 --save whole --keep-rows && "
             "grep -qa Smith whole && grep -qa Jones whole && ! grep -qai 'Smith\\|Jones' m && "
             "grep -qa total-among-rows m && grep -qa labels-alike m");
}

/* Nothing but the stretch that it lies in, wherever it is in that. */
Test(privacy, a_curve_does_not_place_a_lone_value) {
    const mixkde_density *curves[2];
    for (int i = 0; i < 2; i++) {
        mixkde_data data = rings(1, 2, 0, 1);
        ((double *)data.y)[1] = 40.123 + 7 * i;
        const mixkde_result *fit = fit_data(&data, "groups=2 bandwidth=0.3");
        const mixkde_result *stored = mixkde_model_describe(reloaded(model_of(fit, &data)))->result;
        const double t[] = {-3, -1, 0, 0.5, 2, 3, 10, 60, 70};
        double exact[COUNT_OF(t)], pooled[COUNT_OF(t)];
        OK(mixkde_result_cdf(fit, &data, 0, 1, t, COUNT_OF(t), exact, &test_error));
        OK(mixkde_result_cdf(stored, NULL, 0, 1, t, COUNT_OF(t), pooled, &test_error));
        curves[i] = mixkde_result_density(stored, 0, 1);
        for (int k = 0; k < COUNT_OF(t); k++)
            NEAR(pooled[k], exact[k], 2.0 / (double)curves[i]->size);
    }
    cr_assert_eq(curves[0]->grid, curves[1]->grid);
    cr_assert_arr_eq(curves[0]->t, curves[1]->t, (size_t)curves[0]->grid * sizeof(double));
    for (int64_t i = 0; i < curves[0]->grid; i++)
        NEAR(curves[0]->density[i], curves[1]->density[i], 1e-3);
    NEAR(curves[0]->density[curves[0]->grid - 1], 1 / (16.0 * (double)curves[0]->size), 1e-6);
}

Test(privacy, a_pooled_curve_keeps_its_mass) {
    static const char *const settings[] = {"", "log", "kernel=uniform", "bandwidth=0.001", "bands=0.9 resamples=20"};
    for (int i = 0; i < COUNT_OF(settings); i++)
        for (int64_t rows = 6; rows < 1000; rows *= 7) {
            double *y = normal_values(3, rows), *exact = NEW(double, rows), *pooled = NEW(double, rows);
            for (int64_t row = 0; row < rows; row++)
                y[row] = exp(2 * y[row]);
            const mixkde_data data = {
                .size = sizeof data, .rows = rows, .x = normal_values(4, rows), .x_columns = 1, .y = y, .y_columns = 1};
            const mixkde_result *fit = fit_data(&data, TEXT("groups=1 %s", settings[i]));
            const mixkde_model *model = reloaded(model_of(fit, &data));
            cr_assert_eq(count_held(model, y, rows, 1), 0);
            OK(mixkde_result_cdf(fit, &data, 0, 1, y, rows, exact, &test_error));
            OK(mixkde_result_cdf(mixkde_model_describe(model)->result, NULL, 0, 1, y, rows, pooled, &test_error));
            for (int64_t row = 0; row < rows; row++) /* a flat stretch holds under 3 values */
                NEAR(pooled[row], exact[row], 3.0 / (double)rows);
        }
}

Test(privacy, a_few_copies_of_a_value_are_not_several_values) {
    for (int copies = 4; copies <= 40; copies *= 10) {
        const mixkde_data data = {.size = sizeof data,
                                  .rows = 2,
                                  .x = (const double[]){1, 2},
                                  .x_columns = 1,
                                  .y = (const double[]){3.7, 5.1},
                                  .y_columns = 1,
                                  .counts = (const double[]){copies, copies}};
        const mixkde_result *stored = mixkde_model_describe(model_of(fit_data(&data, "groups=1"), &data))->result;
        cr_assert_eq(warned(stored, "density-withheld"), copies == 4);
        cr_assert_eq(mixkde_result_density(stored, 0, 1)->size, copies == 4 ? 0 : 80);
    }
}
