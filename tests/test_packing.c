/* A result that has kept its data, and one that has been through bytes, do all that the first one does. */
#include "tests/support.h"

SUITE(packing);

enum { N = 300, D = 3, PLACES = 3 };

static mixkde_data messy_rows(bool censored) {
    static const char *const names[] = {"a", "b", "kind"}, *const kinds[] = {"p", "q", "r", NULL},
                             *const *const categories[] = {NULL, NULL, kinds};
    double *x = normal_values(1, (int64_t)N * D), *y = normal_values(2, N), *weights = NEW(double, N),
           *events = NEW(double, N);
    int32_t *truth = NEW(int32_t, N);
    for (int64_t row = 0; row < N; row++) {
        truth[row] = (int32_t)(row % 2);
        x[D * row] = row == 7 ? NAN : x[D * row] + 3.5 * truth[row];
        x[D * row + 2] = (double)(row % 3);
        y[row] = row == 9 ? NAN : exp(0.5 * y[row] + truth[row]);
        weights[row] = (double)(1 + row % 4);
        events[row] = row % 5 != 0;
    }
    return (mixkde_data){.size = sizeof(mixkde_data),
                         .rows = N,
                         .x = x,
                         .y = y,
                         .x_columns = D,
                         .y_columns = 1,
                         .x_names = names,
                         .x_categories = categories,
                         .truth = truth,
                         .weights = censored ? weights : NULL,
                         .events = censored ? events : NULL,
                         .event_columns = 1};
}

static mixkde_result *through_bytes(const mixkde_result *result) {
    mixkde_bytes *bytes = NULL;
    mixkde_result *copy = NULL;
    OK(mixkde_result_pack(result, &bytes, &test_error));
    OK(mixkde_result_unpack(bytes->start, bytes->size, &copy, &test_error));
    mixkde_bytes_free(bytes);
    return copy;
}

/* Leaves its files and its model in the folder. */
static void use_result(const mixkde_result *result, const mixkde_data *data, const mixkde_data *for_model,
                       const char *folder, double values[2 * PLACES]) {
    OK(mixkde_result_write(result, data, NULL, folder, NULL, &test_error));
    OK(mixkde_result_evaluate(result, data, 0, 2, (const double[]){0.5, 1, 4}, PLACES, values, &test_error));
    OK(mixkde_result_sample(result, data, 0, 1, 5, PLACES, values + PLACES, &test_error));
    if (!mixkde_result_group(result, 1)->label)
        OK(mixkde_model_save(model_of(result, for_model), TEXT("%s/model", folder), NULL, &test_error));
    SHELL(0, "sed -i '/\"seconds\"/d' %s/summary.json", folder);
}

Test(packing, nothing_is_lost) {
    static const char *const settings[] = {"groups=2 standardize bands=0.9 resamples=20 grid=40 tolerance=1e-3",
                                           "groups=2 method=student memberships log",
                                           "groups=2 method=robust attach tree kernel=biweight bounds=0:",
                                           "groups=auto refine range=0:9",
                                           "groups=2 method=kmeans",
                                           "bandwidth=sj"};
    for (int i = 0; i < 2 * COUNT_OF(settings); i++) {
        mixkde_data data = messy_rows(i % 2);
        const mixkde_data covariates = {
            .size = sizeof data, .rows = N, .x = data.x, .x_columns = D, .x_categories = data.x_categories};
        double wanted[2 * PLACES], got[2 * PLACES];
        data.labels = strstr(settings[i / 2], "groups") ? NULL : data.truth;
        data.label_names = (const char *[]){"left", "right"};
        mixkde_result *result = fit_data(&data, settings[i / 2]);
        use_result(result, &data, &data, "first", wanted);
        OK(mixkde_result_keep(result, &data, &test_error));
        memset((double *)data.y, 0, N * sizeof *data.y);
        mixkde_result *copy = through_bytes(result);
        use_result(copy, NULL, copy->model_needs_rows ? &covariates : NULL, "copy", got);
        mixkde_result_free(copy);
        cr_assert_arr_eq(got, wanted, sizeof got, "%s", settings[i / 2]);
        SHELL(0, "diff -r first copy && rm -r first copy");
    }
}

Test(packing, what_cannot_work_is_refused) {
    const mixkde_data data = messy_rows(false), other = messy_rows(false);
    mixkde_result *result = fit_data(&data, "groups=2 method=single"), *copy = NULL;
    mixkde_bytes *bytes = NULL;
    mixkde_model *model = NULL;
    REFUSED(mixkde_result_pack(result, &bytes, &test_error), "mixkde_result_keep");
    *(double *)other.x += 1;
    REFUSED(mixkde_result_keep(result, &other, &test_error), "have changed");
    OK(mixkde_result_keep(result, &data, &test_error));
    REFUSED(mixkde_model_create(result, NULL, NULL, &model, &test_error), "needs the covariates");
    OK(mixkde_result_pack(result, &bytes, &test_error));
    REFUSED(mixkde_result_unpack(bytes->start, bytes->size - 1, &copy, &test_error), "damaged");
    REFUSED(mixkde_model_unpack(bytes->start, bytes->size, &model, &test_error), "not a mixkde model");
    mixkde_bytes_free(bytes);
}
