/* Covariates of every type give the bytes that the same values give as doubles. It runs on every back end. */
#include "host/cluster/methods.h"
#include "host/geometry/search.h"
#include "host/geometry/tree.h"
#include "tests/shapes.h"
#include "tests/support.h"

SUITE(matrix);

typedef struct twin_data {
    mixkde_data plain, viewed;
} twin_data;

/* Of a value that a half holds exactly, and that is 0 or normal. */
static uint16_t half_of(double value) {
    int exponent = 0;
    const double fraction = frexp(fabs(value), &exponent);
    return isnan(value) ? 0x7e00
           : value == 0 ? 0
                        : (uint16_t)((value < 0) << 15 | (exponent + 14) << 10 | (int)((2 * fraction - 1) * 1024));
}

static double store(mixkde_matrix matrix, int64_t index, double value) {
    void *values = (void *)matrix.values;
    switch (matrix.type) {
    case MIXKDE_FLOAT32:
        return ((float *)values)[index] = (float)value;
    case MIXKDE_FLOAT16:
        ((uint16_t *)values)[index] = half_of(round(value * 64) / 64);
        return round(value * 64) / 64;
    case MIXKDE_UINT8:
        return ((uint8_t *)values)[index] = (uint8_t)fmax(fmin(128 + 25 * value, 255), 0);
    case MIXKDE_INT8:
        return ((int8_t *)values)[index] = (int8_t)fmax(fmin(25 * value, 127), -128);
    default:
        return ((double *)values)[index] = value;
    }
}

/* Three groups that touch, a repeated row, a row of zeros and, in floating types, a missing value. */
static twin_data draw(mixkde_type type, int32_t n, int32_t d, bool gaps) {
    const double *z = normal_values(type, (int64_t)n * d);
    const mixkde_matrix matrix = {NEW(double, (int64_t)n *(d + 3)), d + 3, type};
    double *x = NEW(double, (int64_t)n *d);
    for (int32_t row = 0; row < n; row++)
        for (int32_t k = 0, like = row == 9 ? 3 : row; k < d; k++)
            x[row * d + k] =
                store(matrix, row * matrix.stride + k,
                      gaps && row == 5                                       ? 0
                      : gaps && row == 7 && k == 1 && type <= MIXKDE_FLOAT16 ? NAN
                                                                             : z[like * d + k] + 4 * (k == like % 3));
    twin_data twins = {.plain = {.size = sizeof twins.plain, .rows = n, .x_columns = d, .y = z, .y_columns = 1}};
    twins.viewed = twins.plain;
    twins.plain.x = x;
    twins.viewed.x_matrix = matrix;
    return twins;
}

static void check_same(const mixkde_result *a, const mixkde_result *b, const char *settings) {
    cr_assert_arr_eq(a->labels, b->labels, (size_t)a->rows * sizeof *a->labels, "%s", settings);
    cr_assert(a->n == b->n && a->warning_count == b->warning_count, "%s", settings);
    if (a->linkage)
        cr_assert_arr_eq(a->linkage, b->linkage, (size_t)(a->n - 1) * 4 * sizeof(double), "%s", settings);
    if (a->responses)
        NEAR(mixkde_result_density(a, 0, 1)->mean, mixkde_result_density(b, 0, 1)->mean, 0);
}

static void check_twins(const twin_data *twins, const char *settings) {
    const mixkde_result *plain = fit_data(&twins->plain, settings), *viewed = fit_data(&twins->viewed, settings);
    check_same(plain, viewed, settings);
    OK(mixkde_result_write(viewed, &twins->viewed, NULL, "report", options_from(""), &test_error));
    check_same(predict_data(model_of(plain, &twins->plain), &twins->plain, ""),
               predict_data(model_of(viewed, &twins->viewed), &twins->viewed, ""), settings);
}

Test(matrix, a_half_is_read_as_its_bits_define_it) {
    for (int32_t bits = 0; bits < 1 << 16; bits++) {
        const int32_t exponent = bits >> 10 & 31, fraction = bits & 1023;
        const double size = exponent == 31 ? INFINITY
                            : exponent     ? ldexp(1024 + fraction, exponent - 25)
                                           : ldexp(fraction, -24),
                     found = half_value((uint16_t)bits);
        if (exponent == 31 && fraction ? !isnan(found) : found != (bits >> 15 ? -size : size))
            cr_assert_fail("%x is read as %g", bits, found);
    }
}

Test(matrix, standardizing_copies_only_to_leave_a_column_out) {
    enum { N = 500, D = 601 };
    job_state *job = test_job("standardize threads=2");
    const twin_data twins = draw(MIXKDE_FLOAT32, N, D, false);
    const mixkde_matrix *x = &twins.viewed.x_matrix;
    for (int32_t constant = 0; constant < 2; constant++) {
        covariate_set set;
        double point[D];
        for (int64_t row = 0; constant && row < N; row++)
            store(*x, row * x->stride, 3);
        OK(prepare_covariates(job, &test_pool, &(covariate_request){.given = {*x, N, D, NULL, NULL}}, &set));
        cr_assert(set.points.d == D - constant && (set.points.x != NULL) == constant);
        for (int32_t k = 0; k < set.points.d; k++) {
            double sum = 0, squares = 0;
            for (int32_t row = 0; row < N; row++) {
                sum += coordinate_of(&set.points, row, k);
                squares += pow(coordinate_of(&set.points, row, k), 2);
            }
            NEAR(fabs(sum) + fabs(squares - (N - 1)), 0, 1e-9);
        }
        scale_row(&set.scaling, x, 17, (row_layout){0}, point); /* as a model does for new rows */
        NEAR(distance_to(&set.points, 17, point), 0, 0);
    }
}

static void check_tree(job_state *job, const mixkde_data *data) {
    const int32_t n = (int32_t)data->rows;
    covariate_set set;
    point_set copy;
    spanning_tree tree;
    tree_edge *edges = NULL;
    neighbour_table nearest;
    OK(prepare_covariates(job, &test_pool,
                          &(covariate_request){.given = {data->x_matrix, n, data->x_columns, NULL, NULL}}, &set));
    cr_assert_null(set.points.x);
    OK(gather_points(&test_pool, &set.points, NULL, n, &copy));
    const plain_edge *wanted = prim(&copy);
    OK(build_tree(job, &test_pool, &set.points, SEARCH_ANY, &tree));
    OK(sort_edges(job, &test_pool, &tree, &edges));
    OK(find_neighbours(job, &test_pool, &set.points, 1, &nearest));
    for (int32_t e = 0; e < n - 1; e++) {
        const plain_edge got = edge_between(&copy, tree.row[edges[e].a], tree.row[edges[e].b]);
        NEAR(compare_edges(&got, &wanted[e]), 0, 0);
        NEAR(edges[e].squared, got.squared, 0);
        NEAR(distance_between(&set.points, got.low, got.high), got.squared, 0);
        NEAR(nearest.squared[e], edge_between(&copy, e, nearest.row[e]).squared, 0);
    }
}

Test(matrix, a_view_has_the_tree_of_plain_loops) {
    static const int32_t dimensions[] = {25, 256, 531};
    job_state *job = test_job("");
    for (int trial = 0; trial < 10 * COUNT_OF(dimensions); trial += on_cuda() ? 7 : 1) {
        const twin_data twins = draw(trial % 5, 150, dimensions[trial / 10], false);
        job->options.metric = trial / 5 % 2 ? MIXKDE_METRIC_COSINE : MIXKDE_METRIC_EUCLIDEAN;
        job->options.standardize = trial % 10 < 5 && trial % 2;
        check_tree(job, &twins.viewed);
    }
}

Test(matrix, doubles_that_are_nearly_bytes_keep_their_tree) {
    static const double strays[] = {7, 0.5, -1, 256};
    job_state *job = test_job("");
    for (int i = 0; i < (on_cuda() ? 2 : COUNT_OF(strays)); i++) {
        twin_data twins = draw(MIXKDE_UINT8, 150, 41, false);
        ((double *)twins.plain.x)[149 * 41 + 2] = strays[i];
        twins.viewed.x_matrix = matrix_of_doubles(twins.plain.x, 41);
        twins.viewed.x_columns = 40;
        check_tree(job, &twins.viewed);
    }
}

Test(matrix, every_method_takes_a_view) {
    test_job("");
    for (int method = 0; method < METHOD_COUNT; method += on_cuda() ? 3 : 1) {
        const twin_data twins = draw(method % 5, on_cuda() ? 120 : 300, 30, method % 2);
        if (method != MIXKDE_METHOD_OVERLAP)
            check_twins(&twins,
                        TEXT("groups=3 restarts=1 tree attach memberships method=%s", METHODS[method]->info.name));
    }
}

Test(matrix, every_option_takes_a_view) {
    static const char *const settings[] = {"metric=cosine", "standardize",          "metric=cosine standardize",
                                           "refine",        "method=single refine", "groups=auto"};
    test_job("");
    for (int i = 0; i < (on_cuda() ? 1 : 2 * COUNT_OF(settings)); i++) {
        twin_data twins = draw(1 + i % 4, 200, i % 3 ? 70 : 3 + 24 * !i, true);
        double *weights = NEW(double, 200);
        for (int32_t row = 0; row < 200; row++)
            weights[row] = row % 4;
        twins.plain.weights = twins.viewed.weights = i < COUNT_OF(settings) ? NULL : weights;
        check_twins(&twins, TEXT("groups=3 %s", settings[i % COUNT_OF(settings)]));
    }
}

Test(matrix, a_wrong_description_is_refused) {
    mixkde_data data = draw(MIXKDE_FLOAT32, 20, 30, false).viewed;
    const mixkde_matrix right = data.x_matrix;
    mixkde_result *result = NULL;
    test_job("");
    data.x_matrix.stride = 29;
    REFUSED(mixkde_fit(&data, options_from("groups=2"), &result, &test_error), "stride of 29");
    data.x_matrix = (mixkde_matrix){right.values, 30, MIXKDE_INT8 + 1};
    REFUSED(mixkde_fit(&data, options_from("groups=2"), &result, &test_error), "type 5");
    data.x_matrix = (mixkde_matrix){(const char *)right.values + 1, 30, MIXKDE_FLOAT32};
    REFUSED(mixkde_fit(&data, options_from("groups=2"), &result, &test_error), "aligned");
    store(data.x_matrix = right, right.stride + 26, INFINITY);
    REFUSED(mixkde_fit(&data, options_from("groups=2"), &result, &test_error), "row 2, column 27");
    REFUSED(mixkde_fit(&data, options_from("groups=2 metric=cosine"), &result, &test_error), "row 2, column 27");
}

Test(matrix, adjacent_columns_stay_in_the_file) {
    enum { N = 4, D = 30, HEADER = 128 };
    char bytes[HEADER + sizeof(float) * N * D];
    snprintf(bytes, sizeof bytes, "\x93NUMPY\1%c\x76%c%-117s\n", 0, 0,
             "{'descr': '<f4', 'fortran_order': False, 'shape': (4, 30), }");
    for (int i = 0; i < N * D; i++)
        memcpy(bytes + HEADER + sizeof(float) * i, &(float){(float)i}, sizeof(float));
    write_file("in.npy", bytes, sizeof bytes);
    mixkde_table *table = NULL;
    mixkde_data data = {.size = sizeof data};
    OK(mixkde_table_open("in.npy", NULL, NULL, &table, &test_error));
    OK(mixkde_table_covariates(table, "3:29", NULL, &data, &test_error));
    cr_assert(!data.x && data.x_matrix.type == MIXKDE_FLOAT32 && strcmp(data.x_names[1], "4") == 0);
    NEAR(matrix_value(&data.x_matrix, 2, 1), 63, 0);
    OK(mixkde_table_covariates(table, "1,3:29", NULL, &data, &test_error));
    NEAR(data.x[2 * 28 + 1], 62, 0);
    mixkde_table_free(table);
    OK(mixkde_table_open("in.npy", &(mixkde_format){.size = sizeof(mixkde_format), .missing = "63"}, NULL, &table,
                         &test_error));
    OK(mixkde_table_covariates(table, "3:29", NULL, &data, &test_error));
    cr_assert(isnan(data.x[2 * 27 + 1]));
    mixkde_table_free(table);
}
