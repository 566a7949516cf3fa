#include "host/model/inputs.h"

#include "host/model/times.h"

/* No benchmark: a row dominates with this share of the weight, if that is so many times the others' mean. */
static const double DOMINANT_SHARE = 0.25, DOMINANT_RATIO = 10;

mixkde_status read_weights(job_state *job, memory_pool *pool, const mixkde_data *data, const double **weights) {
    double heaviest = 0, total = 0, *scaled;
    int64_t missing = 0, counted = 0, top = 0;
    *weights = NULL;
    if (!data->weights)
        return MIXKDE_OK;
    for (int64_t row = 0; row < data->rows; row++) {
        if (data->weights[row] < 0 || isinf(data->weights[row]))
            return REFUSE(job, "row %lld has the weight %s; weights must be finite and at least 0", (long long)row + 1,
                          in_full(data->weights[row]).text);
        heaviest = fmax(heaviest, data->weights[row]);
        missing += isnan(data->weights[row]) != 0;
    }
    if (heaviest == 0)
        return REFUSE(job, "every weight is zero or missing");
    if (missing)
        job_notify(job, WARNING("missing-weights", .option = "weights", FIGURES((double)missing, (double)data->rows)),
                   "The weight is missing in %lld of %lld rows, which get a group but count in no estimate.",
                   (long long)missing, (long long)data->rows);
    ALLOC(pool, scaled, data->rows);
    for (int64_t row = 0, exponent = -ilogb(heaviest) - 1; row < data->rows; row++) {
        const double weight = ldexp(data->weights[row], (int)exponent);
        scaled[row] = weight > 1e-100 ? weight : 0; /* so that its square stays above 0 */
        total += scaled[row];
        counted += scaled[row] > 0;
        top = scaled[row] > scaled[top] ? row : top;
    }
    if (scaled[top] > DOMINANT_SHARE * total &&
        scaled[top] * (double)(counted - 1) > DOMINANT_RATIO * (total - scaled[top]))
        job_notify(job, WARNING("dominant-weight", .option = "weights", FIGURES(scaled[top] / total, (double)top + 1)),
                   "Row %lld has %.0f%% of all the weight, so the estimates rest largely on it. Check that weight; if "
                   "it is a number of rows, give {counts} in place of {weights}.",
                   (long long)top + 1, 100 * scaled[top] / total);
    *weights = scaled;
    return MIXKDE_OK;
}

mixkde_status check_events(job_state *job, const mixkde_data *data) {
    if (!data->events)
        return MIXKDE_OK;
    if (!data->y_columns || (data->event_columns != 1 && data->event_columns != data->y_columns))
        return REFUSE(job, "there are %d columns of events for %d responses; give one for all, or one for each",
                      data->event_columns, data->y_columns);
    for (int64_t i = 0; i < data->rows * data->event_columns; i++)
        if (data->events[i] != 0 && data->events[i] != 1 && !isnan(data->events[i]))
            return REFUSE(job,
                          "row %lld has the event %s; it must be 1 where the response was observed, and 0 where it is "
                          "only a lower bound. For another coding, {give --event COL=VALUE|give `event_value`|write "
                          "Surv(time, status == value)}",
                          (long long)(i / data->event_columns + 1), in_full(data->events[i]).text);
    return MIXKDE_OK;
}

mixkde_status read_response(job_state *job, memory_pool *pool, const mixkde_data *data, const row_groups *grouping,
                            int32_t response, const char *name, response_column *column, value_sample *pooled) {
    const double *events = data->events ? data->events + (data->event_columns > 1 ? response : 0) : NULL;
    bool some_blank = events || grouping->weights, *observed = NULL;
    *column = (response_column){data->y + response, data->y_columns, data->rows, NULL, grouping->weights};
    for (int64_t row = 0; row < data->rows; row++)
        some_blank |= grouping->labels[row] < 0;
    if (events)
        ALLOC(pool, observed, data->rows);
    if (some_blank) {
        double *values;
        ALLOC(pool, values, data->rows);
        for (int64_t row = 0; row < data->rows; row++) {
            const double event = events ? events[row * data->event_columns] : 1;
            const bool blank =
                grouping->labels[row] < 0 || isnan(event) || (grouping->weights && grouping->weights[row] == 0);
            values[row] = blank ? NAN : column->values[row * column->stride];
            if (observed)
                observed[row] = event == 1;
        }
        if (events)
            TRY(settle_times(job, name, data->rows, values));
        *column = (response_column){values, 1, data->rows, observed, grouping->weights};
    }
    TRY(sample_from_column(job, pool, column->values, data->rows, column->stride, name, pooled));
    return pooled->count ? MIXKDE_OK : REFUSE(job, "response %.80s has no values; choose another column for {y}", name);
}
