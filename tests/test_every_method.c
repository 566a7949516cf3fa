/* What must hold for each entry of the table of methods. It runs on every back end. */
#include "host/cluster/methods.h"
#include "tests/support.h"

SUITE(every_method);

typedef struct method_case {
    const char *name, *settings;
    int32_t d, groups;
    mixkde_data data, fresh; /* with their true groups, which fall in size */
} method_case;

/* Boxes that lie apart, in unlike units. The overlap rule takes only the model that it was made for. */
static mixkde_data draw(const method_case *each, int64_t n, uint64_t seed) {
    random_stream stream = random_start(seed, USE_CHECKS, 0);
    double *x = NEW(double, n * each->d);
    int32_t *truth = NEW(int32_t, n);
    for (int64_t row = 0; row < n; row++) {
        truth[row] = LESSER((row % 10 >= 5) + (row % 10 >= 8), each->groups - 1) * (each->d > 1 || row % 10 > 5);
        for (int32_t k = 0; k < each->d; k++)
            x[row * each->d + k] = each->d == 1
                                       ? 0.7 * random_uniform(&stream) + 1.25 * truth[row]
                                       : (random_uniform(&stream) + 4 * (truth[row] == k) + 50) * pow(100, k - 1);
    }
    return (mixkde_data){.size = sizeof(mixkde_data),
                         .rows = n,
                         .x = x,
                         .x_columns = each->d,
                         .y = normal_values(seed, n),
                         .y_columns = 1,
                         .truth = truth};
}

static method_case case_of(int method) {
    const bool line = method == MIXKDE_METHOD_OVERLAP;
    method_case each = {.name = METHODS[method]->info.name, .d = line ? 1 : 3, .groups = line ? 2 : 3};
    test_job("");
    each.settings = TEXT("method=%s groups=%d restarts=2 standardize=%d", each.name, each.groups, !line);
    each.data = draw(&each, FEW_HELD_ROWS + 44, 1);
    each.fresh = draw(&each, on_cuda() ? 100 : 1000, 2);
    return each;
}

static void check_memberships(const mixkde_result *result, const char *name) {
    for (int64_t row = 0; row < result->rows; row++) {
        const double *shares = result->memberships + row * result->groups;
        double total = 0;
        for (int32_t g = 0; g < result->groups; g++)
            total += shares[g];
        if (result->labels[row] == MIXKDE_DROPPED)
            cr_assert(isnan(shares[0]), "%s", name);
        else if (result->labels[row])
            cr_assert(fabs(total - 1) < 1e-12 && shares[result->labels[row] - 1] > 0.5, "%s", name);
    }
}

Test(every_method, finds_the_groups_of_old_and_new_rows) {
    for (int method = 0; method < METHOD_COUNT; method++) {
        const method_case each = case_of(method);
        ((double *)each.data.x)[5 * each.d] = ((double *)each.fresh.x)[7 * each.d] = NAN;
        const mixkde_result *fit = fit_data(&each.data, TEXT("%s memberships", each.settings));
        const mixkde_model *model = reloaded(model_of(fit, &each.data));
        const mixkde_result *old = predict_data(model, &each.data, "memberships"),
                            *fresh = predict_data(model, &each.fresh, "memberships");
        cr_assert(fit->misclassification == 0 && fit->labels[5] == MIXKDE_DROPPED, "%s", each.name);
        cr_assert_arr_eq(old->labels, fit->labels, (size_t)fit->rows * sizeof(int32_t), "%s", each.name);
        cr_assert_arr_eq(old->memberships, fit->memberships, (size_t)(fit->rows * fit->groups) * sizeof(double), "%s",
                         each.name);
        for (int64_t row = 0; row < fresh->rows; row++)
            cr_assert_eq(fresh->labels[row], row == 7 ? MIXKDE_DROPPED : each.fresh.truth[row] + 1, "%s, row %d",
                         each.name, (int)row);
        check_memberships(fit, each.name);
        check_memberships(fresh, each.name);
        cr_assert(fresh->warning_count == 0 && fresh->misclassification == 0, "%s", each.name);
        const bool holds_rows =
            method != MIXKDE_METHOD_AUTO && strcmp(METHODS[method]->classifier->name, "nearest row") == 0;
        cr_assert_eq(mixkde_model_describe(model)->rows_held, holds_rows ? fit->n : 0);
    }
}

Test(every_method, gives_the_fitted_labels_where_groups_touch) {
    static const char *const extras[] = {"", "attach", "refine"};
    for (int method = 0; method < METHOD_COUNT; method++)
        for (int extra = 0; extra < (on_cuda() ? 2 : 3); extra++) {
            method_case each = case_of(method);
            double *x = normal_values(3, each.data.rows * each.d), *y = (double *)each.data.y;
            each.data.rows = on_cuda() ? 90 : each.data.rows;
            for (int64_t row = 0; row < each.data.rows; row++) {
                x[row * each.d] = each.d == 1 ? 0.9 + 0.9 * sin(x[row]) : x[row * each.d] + 4 * each.data.truth[row];
                y[row] += 2 * each.data.truth[row];
            }
            each.data.x = x;
            const mixkde_result *fit =
                fit_data(&each.data, TEXT("%s memberships keep-rows %s", each.settings, extras[extra]));
            for (int64_t i = 0; i < fit->rows * fit->groups; i++) { /* no label contradicts the memberships */
                const int64_t row = i / fit->groups;
                cr_assert(!fit->labels[row] ||
                              fit->memberships[i] <= fit->memberships[row * fit->groups + fit->labels[row] - 1],
                          "%s", each.name);
            }
            cr_assert_arr_eq(predict_data(reloaded(model_of(fit, &each.data)), &each.data, "")->labels, fit->labels,
                             (size_t)fit->rows * sizeof(int32_t), "%s %s", each.name, extras[extra]);
        }
}

Test(every_method, a_far_row_stays_unassigned_unless_attached) {
    for (int method = 0; method < METHOD_COUNT; method++)
        for (int attach = 0; attach < 2; attach++) {
            method_case each = case_of(method);
            const mixkde_model *model =
                model_of(fit_data(&each.data, TEXT("%s attach=%d", each.settings, attach)), &each.data);
            each.fresh.rows = 2;
            ((double *)each.fresh.x)[0] = 1e4;
            ((double *)each.fresh.x)[each.d] = -1.7e308;
            const mixkde_result *far = predict_data(model, &each.fresh, "memberships");
            cr_assert_eq(far->unassigned, attach || method == MIXKDE_METHOD_KMEANS ? 0 : 2, "%s", each.name);
            cr_assert(warned(far, "outside-fitted-range") && !isnan(far->memberships[each.groups]), "%s", each.name);
        }
}

Test(every_method, is_in_the_help_the_report_and_experiments) {
    test_job("");
    SHELL(0, "mixkde simulate overlap --n 60 --out in.csv && mixkde fit --help");
    const char *help = read_file("stdout");
    for (int method = 0; mixkde_method_at(method); method++) {
        const char *name = mixkde_method_at(method)->name;
        MENTIONS(strstr(help, "--method auto|"), name);
        SHELL(0, "mixkde cluster in.csv --x x1 --groups 2 --method %s --out r", name);
        if (method != MIXKDE_METHOD_AUTO)
            MENTIONS(read_file("r/report.html"), mixkde_method_at(method)->description);
        SHELL(0,
              "mixkde experiment --scenario overlap --n 60 --reps 1 --method %s --out e%d && grep ,%s, e%d/results.csv",
              name, method, name, method);
    }
}

Test(every_method, the_nearest_row_is_that_of_a_plain_search) {
    static const int32_t shapes[][2] = {{100, 2}, {400, 2}, {400, 30}};
    test_job("");
    for (int s = 0; s < COUNT_OF(shapes); s++) {
        const int32_t n = shapes[s][0], d = shapes[s][1], count = on_cuda() ? 60 : 900;
        double *x = normal_values(4, (int64_t)n * d), *fresh = normal_values(5, (int64_t)count * d);
        for (int32_t i = 0; i < LESSER(n, count) * d; i++) { /* with ties */
            x[i] = round(4 * x[i]);
            fresh[i] = round(8 * fresh[i]) / 2;
        }
        const mixkde_data data = {.size = sizeof data, .rows = n, .x = x, .x_columns = d},
                          others = {.size = sizeof data, .rows = count, .x = fresh, .x_columns = d};
        const mixkde_result *fit = fit_data(&data, "groups=25 method=robust attach"),
                            *found = predict_data(model_of(fit, &data), &others, "");
        for (int64_t row = 0; row < count; row++) {
            int64_t nearest = 0;
            for (int64_t other = 1; other < n; other++)
                if (squared_distance(fresh + row * d, x + other * d, d) <
                    squared_distance(fresh + row * d, x + nearest * d, d))
                    nearest = other;
            cr_assert_eq(found->labels[row], fit->labels[nearest]);
        }
    }
}
