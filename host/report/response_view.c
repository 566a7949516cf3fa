#include "host/report/response_view.h"

#include "host/base/random.h"

#include <stdlib.h>

enum { HISTOGRAM_ROWS = 200000, LATTICE_ROWS = 2000 };

/* Shows the grid, less any long thin tails that would squeeze the rest into a line. */
static void choose_span(response_view *view) {
    figure_axis bulk = EMPTY_AXIS(view->name), grid = bulk;
    for (int g = 0; g < view->drawn; g++) {
        const mixkde_density *density = &view->densities[g];
        const double *q = density->quantiles;
        if (!density->grid)
            continue;
        axis_include(&grid, density->t[0]);
        axis_include(&grid, density->t[density->grid - 1]);
        const double margin = view->logarithmic ? 0 : 4 * density->bandwidth;
        axis_include(&bulk, fmax(q[0] - 1.5 * (q[2] - q[0]) - margin, density->t[0]));
        axis_include(&bulk, fmin(q[4] + 1.5 * (q[4] - q[2]) + margin, density->t[density->grid - 1]));
    }
    view->x = grid.low <= grid.high ? grid : (figure_axis){.title = view->name, .high = 1};
    if (bulk.low < grid.high && bulk.high > grid.low) {
        view->x.low = fmax(grid.low, bulk.low);
        view->x.high = fmin(grid.high, bulk.high);
    }
    view->clipped = view->x.high - view->x.low < 0.8 * (grid.high - grid.low);
    axis_pad(&view->x, 0.005);
}

response_view view_response(const fit_result *result, const mixkde_data *data, int32_t response) {
    response_view view = {.result = &result->view,
                          .name = result->response_names[response],
                          .densities = result->densities + (int64_t)response * result->view.groups,
                          .column = data->y + response,
                          .stride = data->y_columns,
                          .drawn = LESSER(result->view.groups, DRAWN_GROUPS),
                          .logarithmic = result->options.log,
                          .weights = data->weights};
    for (int32_t g = 0; g < result->view.groups; g++)
        view.zeros_apart |= view.densities[g].zero_share > 0;
    choose_span(&view);
    return view;
}

figure_axis density_axis(const response_view *view, int first, int count, double share_below) {
    figure_axis y = {.title = "density", .hides_negative = true};
    for (const mixkde_density *density = view->densities + first; density < view->densities + first + count; density++)
        for (int64_t i = 0; i < density->grid; i++)
            axis_include(&y, 1.05 * (density->upper ? density->upper : density->density)[i]);
    y.high = y.high > 0 ? y.high : 1;
    y.low = -y.high * share_below / (1 - share_below);
    return y;
}

/* 0 for a row that is in no rug. */
static double rug_weight(const response_view *view, int64_t row) {
    const int32_t label = view->result->labels[row];
    if (label < 1 || label > view->drawn || isnan(view->column[row * view->stride]))
        return 0;
    return view->weights ? fmax(view->weights[row], 0) : 1;
}

/* A stratified sample: one mark falls at random in each equal part of a group's running weight. */
void sample_rugs(const response_view *view, uint64_t seed, group_rug *rugs) {
    random_stream stream = random_start(seed, USE_REPORT, 1);
    double total[DRAWN_GROUPS] = {0}, passed[DRAWN_GROUPS] = {0}, due[DRAWN_GROUPS] = {0};
    int64_t values[DRAWN_GROUPS] = {0};
    for (int64_t row = 0; row < view->result->rows; row++) {
        const double weight = rug_weight(view, row);
        if (weight > 0) {
            total[view->result->labels[row] - 1] += weight;
            values[view->result->labels[row] - 1]++;
        }
    }
    for (int g = 0; g < view->drawn; g++) {
        rugs[g] = (group_rug){.thinned = values[g] > RUG_MARKS};
        due[g] = rugs[g].thinned ? random_uniform(&stream) / RUG_MARKS * total[g] : 0;
    }
    for (int64_t row = 0; row < view->result->rows; row++) {
        const double weight = rug_weight(view, row);
        if (weight == 0)
            continue;
        const int32_t g = view->result->labels[row] - 1;
        group_rug *rug = &rugs[g];
        for (passed[g] += weight; rug->count < RUG_MARKS && due[g] <= passed[g];) {
            rug->values[rug->count++] = view->column[row * view->stride];
            if (!rug->thinned)
                break;
            due[g] = (rug->count + random_uniform(&stream)) / RUG_MARKS * total[g];
        }
    }
}

typedef struct value_lattice {
    double origin, step; /* the step is 0 if the values lie on none */
} value_lattice;

static int compare_values(const void *left, const void *right) {
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static bool holds_most(value_lattice lattice, const double *values, int count) {
    int on = 0;
    for (int i = 0; i < count; i++) {
        const double place = (values[i] - lattice.origin) / lattice.step;
        on += fabs(place - round(place)) < 0.07;
    }
    return on >= 0.9 * count;
}

/* The coarsest lattice that holds most values, of those that step by the distance between two common neighbours. */
static value_lattice find_lattice(const response_view *view) {
    const int64_t rows = view->result->rows;
    double values[LATTICE_ROWS], common[LATTICE_ROWS], gap = INFINITY;
    int count = 0, commons = 0;
    for (int64_t row = 0; row < rows; row += (rows / LATTICE_ROWS + 1) | 1) {
        values[count] = view->column[row * view->stride];
        count += values[count] >= view->x.low && values[count] <= view->x.high;
    }
    qsort(values, (size_t)count, sizeof *values, compare_values);
    for (int first = 0, end = 0; first < count; first = end) {
        while (end < count && values[end] == values[first])
            end++;
        if (end - first > count / 200)
            common[commons++] = values[first];
    }
    for (int i = 1; i < commons; i++)
        gap = fmin(gap, common[i] - common[i - 1]);
    for (int parts = 1; parts <= 4 && commons > 1; parts++) {
        double steps = 0; /* the whole span over these gives the step of rounded thirds or sevenths */
        for (int i = 1; i < commons; i++)
            steps += round((common[i] - common[i - 1]) / gap * parts);
        const value_lattice lattice = {common[commons - 1], (common[commons - 1] - common[0]) / steps};
        if (holds_most(lattice, values, count))
            return lattice;
    }
    return (value_lattice){0};
}

/* Each bin holds as many points of the values' lattice as the next, or the histogram would be a comb. */
value_histogram count_values(const response_view *view) {
    const double wanted = fmin(fmax(3 * cbrt((double)view->result->n), 8), MOST_BINS);
    const value_lattice lattice = find_lattice(view);
    const double border = lattice.origin - lattice.step / 2;
    value_histogram histogram = {.width = round_step((view->x.high - view->x.low) / wanted)};
    if (lattice.step > 0)
        histogram.width = lattice.step * ceil(histogram.width / lattice.step * (1 - 1e-6));
    histogram.start = border + floor((view->x.low - border) / histogram.width) * histogram.width;
    histogram.bins = (int)fmin(ceil((view->x.high - histogram.start) / histogram.width), COUNT_OF(histogram.height));
    double counted = 0;
    for (int64_t row = 0; row < view->result->rows; row += (view->result->rows / HISTOGRAM_ROWS) | 1) {
        const double place = (view->column[row * view->stride] - histogram.start) / histogram.width + 1e-9;
        const double weight = view->weights ? fmax(view->weights[row], 0) : 1;
        if (view->result->labels[row] < 0 || isnan(place))
            continue;
        counted += weight;
        if (place >= 0 && place < histogram.bins && !(view->zeros_apart && view->column[row * view->stride] == 0))
            histogram.height[(int)place] += weight;
    }
    for (int bin = 0; bin < histogram.bins; bin++)
        histogram.height[bin] /= (counted > 0 ? counted : 1) * histogram.width;
    return histogram;
}
