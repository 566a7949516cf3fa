/* The covariates, coloured by group. */
#include "host/geometry/axes.h"
#include "host/geometry/covariates.h"
#include "host/report/page.h"

#include <string.h>

enum { SERIES_SLOTS = SERIES_COLOURS + 2 };

typedef double dot_place[2];

static int slot_of(int32_t label) {
    return LESSER(label, SERIES_COLOURS + 1);
}

static mixkde_status scale_dots(job_state *job, memory_pool *pool, const scatter_data *data, point_set *points) {
    const int64_t d = data->fitted->d, count = data->dots.count;
    const coded_rows rows = {matrix_of_doubles(data->dots.x, data->d), count, data->d, data->x_names,
                             data->x_categories};
    row_layout layout = {0};
    double *x;
    ALLOC(pool, x, count * d);
    TRY(match_categories(job, pool, rows, data->fitted, &layout));
    for (int64_t i = 0; i < count; i++)
        scale_row(data->fitted, &rows.x, i, layout, x + i * d);
    *points = PLAIN_POINTS(x, (int32_t)count, (int32_t)d, 0);
    return MIXKDE_OK;
}

static mixkde_status place_on_axes(job_state *job, memory_pool *pool, const scatter_data *data, dot_place *places) {
    point_set gathered = PLAIN_POINTS(data->dots.x, data->dots.count, data->d, 0);
    covariate_set set;
    principal_axes axes;
    double *projected;
    job_state own;
    job_fork(job, &own, job->error);
    own.options.standardize = data->standardize;
    own.options.metric = MIXKDE_METRIC_EUCLIDEAN;
    own.run.threads = job->run.threads;
    if (data->fitted)
        TRY(scale_dots(&own, pool, data, &gathered));
    TRY(prepare_covariates(
        &own, pool,
        &(covariate_request){
            .given = {.x = matrix_of_doubles(gathered.x, gathered.d), .rows = gathered.n, .columns = gathered.d}},
        &set));
    TRY(plain_points(pool, &set.points, &set.points));
    TRY(find_axes(&own, pool, &set.points, 2, 2, &axes));
    ALLOC(pool, projected, (int64_t)data->dots.count * axes.count);
    TRY(project_points(&own, &axes, &set.points, projected));
    for (int64_t i = 0; i < data->dots.count; i++)
        for (int k = 0; k < axes.count; k++)
            places[i][k] = projected[i * axes.count + k] * set.unit / axes.scale;
    return MIXKDE_OK;
}

static mixkde_status place(job_state *job, memory_pool *pool, const scatter_data *data, dot_place *places,
                           figure_layout *layout) {
    const bool on_axes = data->d > 2 || data->fitted;
    layout->x = EMPTY_AXIS(on_axes ? "first principal component" : data->x_names ? data->x_names[0] : "x1");
    layout->y = EMPTY_AXIS(on_axes        ? "second principal component"
                           : data->d == 2 ? (data->x_names ? data->x_names[1] : "x2")
                           : data->y      ? data->y_name
                                          : "row");
    if (on_axes)
        TRY(place_on_axes(job, pool, data, places));
    for (int32_t i = 0; i < data->dots.count; i++) {
        const int64_t row = data->dots.rows[i];
        if (!on_axes) {
            places[i][0] = data->dots.x[(int64_t)i * data->d];
            places[i][1] = data->d == 2 ? data->dots.x[2 * (int64_t)i + 1]
                           : data->y    ? data->y[row * data->y_stride]
                                        : (double)row + 1;
        }
        axis_include(&layout->x, places[i][0]);
        axis_include(&layout->y, places[i][1]);
    }
    axis_pad(&layout->x, 0.04);
    axis_pad(&layout->y, 0.04);
    return MIXKDE_OK;
}

mixkde_status page_scatter(job_state *job, report_page *page, const scatter_data *data, const legend_entry *legend,
                           const char *name, const char *caption) {
    SCOPED_POOL(pool);
    const drawn_rows dots = data->dots;
    dot_place *places;
    bool has_unassigned = false;
    legend_entry entries[SERIES_COLOURS + 1];
    figure_layout layout = {
        .title = caption, .legend = entries, .legend_count = LESSER(data->groups, SERIES_COLOURS), .legend_dots = true};
    svg_figure figure;
    ALLOC_ZEROED(&pool, places, dots.count);
    TRY(place(job, &pool, data, places, &layout));
    for (int32_t i = 0; i < dots.count; i++)
        has_unassigned |= data->labels[dots.rows[i]] == 0;
    memcpy(entries, legend, (size_t)layout.legend_count * sizeof *entries);
    if (has_unassigned || data->groups > SERIES_COLOURS)
        entries[layout.legend_count++] = data->groups > SERIES_COLOURS ? (legend_entry){"other rows", SERIES_MUTED}
                                                                       : (legend_entry){"unassigned", SERIES_MUTED};
    figure_start(&figure, &pool, &layout);
    for (int slot = 0; slot < SERIES_SLOTS; slot++) {
        start_marks(&figure, slot > SERIES_COLOURS ? SERIES_MUTED : slot - 1, dots.count > 1000 ? 3 : 5, 0.8);
        for (int32_t i = 0; i < dots.count; i++)
            if (slot_of(data->labels[dots.rows[i]]) == slot && !isnan(places[i][1]))
                mark_dot(&figure, places[i][0], places[i][1]);
        end_marks(&figure);
    }
    if (dots.count == data->n)
        return page_figure(page, &figure, name, "%s", caption);
    return page_figure(page, &figure, name, "%s %d of %lld rows are drawn.", caption, dots.count, (long long)data->n);
}
