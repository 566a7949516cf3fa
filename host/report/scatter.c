/* The covariates, coloured by group. */
#include "host/base/random.h"
#include "host/geometry/axes.h"
#include "host/geometry/covariates.h"
#include "host/report/page.h"

#include <string.h>

enum { KEPT_PER_GROUP = 25, SERIES_SLOTS = SERIES_COLOURS + 2, GATHERED_VALUES = 1 << 19 };

typedef struct scatter_dots {
    int32_t count, *rows;
    double (*place)[2];
    int64_t eligible;
    bool has_unassigned;
} scatter_dots;

static int slot_of(int32_t label) {
    return LESSER(label, SERIES_COLOURS + 1);
}

/* Thins evenly, but keeps each group's first rows, so that a tiny group stays in sight. */
static mixkde_status thin(memory_pool *pool, const scatter_data *data, scatter_dots *dots) {
    const int64_t most = LESSER(data->most_dots, GREATER(GATHERED_VALUES / data->d, 100)),
                  step = (data->rows + most - 1) / most;
    int kept[SERIES_SLOTS] = {0};
    random_stream stream = random_start(0, USE_REPORT, 0);
    ALLOC(pool, dots->rows, most + 1 + (int64_t)KEPT_PER_GROUP * SERIES_SLOTS);
    for (int64_t first = 0; first < data->rows; first += step)
        for (int64_t row = first, drawn = first + random_below(&stream, step); row < LESSER(first + step, data->rows);
             row++) {
            if (data->labels[row] < 0)
                continue;
            dots->eligible++;
            if (row == drawn || kept[slot_of(data->labels[row])] < KEPT_PER_GROUP) {
                kept[slot_of(data->labels[row])]++;
                dots->rows[dots->count++] = (int32_t)row;
            }
        }
    dots->has_unassigned = kept[0] > 0;
    return MIXKDE_OK;
}

static mixkde_status scale_dots(job_state *job, memory_pool *pool, const scatter_data *data, const scatter_dots *dots,
                                point_set *points) {
    const int64_t d = data->fitted->d;
    row_layout layout = {0};
    double *x;
    ALLOC(pool, x, dots->count * d);
    TRY(match_categories(job, pool, (coded_rows){data->x, data->rows, data->d, data->x_names, data->x_categories},
                         data->fitted, &layout));
    for (int64_t i = 0; i < dots->count; i++)
        scale_row(data->fitted, &data->x, dots->rows[i], layout, x + i * d);
    *points = PLAIN_POINTS(x, dots->count, (int32_t)d, 0);
    return MIXKDE_OK;
}

static mixkde_status place_on_axes(job_state *job, memory_pool *pool, const scatter_data *data, scatter_dots *dots) {
    const point_set all = points_in(&data->x, data->rows, data->d);
    point_set gathered;
    covariate_set set;
    principal_axes axes;
    double *projected;
    job_state own;
    job_fork(job, &own, job->error);
    own.options.standardize = data->standardize;
    own.options.metric = MIXKDE_METRIC_EUCLIDEAN;
    own.run.threads = job->run.threads;
    if (data->fitted)
        TRY(scale_dots(&own, pool, data, dots, &gathered));
    else
        TRY(gather_points(pool, &all, dots->rows, dots->count, &gathered));
    TRY(prepare_covariates(
        &own, pool,
        &(covariate_request){
            .given = {.x = matrix_of_doubles(gathered.x, gathered.d), .rows = gathered.n, .columns = gathered.d}},
        &set));
    TRY(plain_points(pool, &set.points, &set.points));
    TRY(find_axes(&own, pool, &set.points, 2, 2, &axes));
    ALLOC(pool, projected, (int64_t)dots->count * axes.count);
    TRY(project_points(&own, &axes, &set.points, projected));
    for (int64_t i = 0; i < dots->count; i++)
        for (int k = 0; k < axes.count; k++)
            dots->place[i][k] = projected[i * axes.count + k] * set.unit / axes.scale;
    return MIXKDE_OK;
}

static mixkde_status place(job_state *job, memory_pool *pool, const scatter_data *data, scatter_dots *dots,
                           figure_layout *layout) {
    const bool on_axes = data->d > 2 || data->fitted;
    ALLOC_ZEROED(pool, dots->place, dots->count);
    layout->x = EMPTY_AXIS(on_axes ? "first principal component" : data->x_names ? data->x_names[0] : "x1");
    layout->y = EMPTY_AXIS(on_axes        ? "second principal component"
                           : data->d == 2 ? (data->x_names ? data->x_names[1] : "x2")
                           : data->y      ? data->y_name
                                          : "row");
    if (on_axes)
        TRY(place_on_axes(job, pool, data, dots));
    for (int32_t i = 0; i < dots->count; i++) {
        const int64_t row = dots->rows[i];
        if (!on_axes) {
            dots->place[i][0] = matrix_value(&data->x, row, 0);
            dots->place[i][1] = data->d == 2 ? matrix_value(&data->x, row, 1)
                                : data->y    ? data->y[row * data->y_stride]
                                             : (double)row + 1;
        }
        axis_include(&layout->x, dots->place[i][0]);
        axis_include(&layout->y, dots->place[i][1]);
    }
    axis_pad(&layout->x, 0.04);
    axis_pad(&layout->y, 0.04);
    return MIXKDE_OK;
}

mixkde_status page_scatter(job_state *job, report_page *page, const scatter_data *data, const legend_entry *legend,
                           const char *name, const char *caption) {
    SCOPED_POOL(pool);
    scatter_dots dots = {0};
    legend_entry entries[SERIES_COLOURS + 1];
    figure_layout layout = {
        .title = caption, .legend = entries, .legend_count = LESSER(data->groups, SERIES_COLOURS), .legend_dots = true};
    svg_figure figure;
    TRY(thin(&pool, data, &dots));
    TRY(place(job, &pool, data, &dots, &layout));
    memcpy(entries, legend, (size_t)layout.legend_count * sizeof *entries);
    if (dots.has_unassigned || data->groups > SERIES_COLOURS)
        entries[layout.legend_count++] = data->groups > SERIES_COLOURS ? (legend_entry){"other rows", SERIES_MUTED}
                                                                       : (legend_entry){"unassigned", SERIES_MUTED};
    figure_start(&figure, &pool, &layout);
    for (int slot = 0; slot < SERIES_SLOTS; slot++) {
        start_marks(&figure, slot > SERIES_COLOURS ? SERIES_MUTED : slot - 1, dots.count > 1000 ? 3 : 5, 0.8);
        for (int32_t i = 0; i < dots.count; i++)
            if (slot_of(data->labels[dots.rows[i]]) == slot && !isnan(dots.place[i][1]))
                mark_dot(&figure, dots.place[i][0], dots.place[i][1]);
        end_marks(&figure);
    }
    if (dots.count == dots.eligible)
        return page_figure(page, &figure, name, "%s", caption);
    return page_figure(page, &figure, name, "%s %d of %lld rows are drawn.", caption, dots.count,
                       (long long)dots.eligible);
}
