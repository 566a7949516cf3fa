#include "host/model/times.h"

#include "host/density/sample.h"

/* Of the mean size of the distinct times, as in aeqSurv of R's survival. */
static const double ROUND_OFF = 0x1p-26;

static mixkde_status tie_times(job_state *job, int64_t rows, double *times) {
    SCOPED_POOL(pool);
    double *sorted, size = 0, distinct = 0;
    int32_t *order, count = 0;
    ALLOC(&pool, sorted, rows);
    ALLOC(&pool, order, rows);
    for (int32_t row = 0; row < rows; row++) {
        sorted[count] = times[row];
        order[count] = row;
        count += isfinite(times[row]) != 0;
    }
    TRY(job->cpu->sort(&job->run, sorted, order, count));
    for (int32_t i = 0; i < count; i++)
        if (i == 0 || sorted[i] != sorted[i - 1])
            size += (fabs(sorted[i]) - size) / ++distinct;
    for (int32_t i = 0, first = 0; i < count; i++) {
        first = sorted[i] - sorted[first] <= ROUND_OFF * size ? first : i;
        times[order[i]] = sorted[first] < 0 && sorted[first] >= -ROUND_OFF * size ? 0 : sorted[first];
    }
    return MIXKDE_OK;
}

mixkde_status settle_times(job_state *job, const char *name, int64_t rows, double *times) {
    TRY(tie_times(job, rows, times));
    for (int64_t row = 0; !has_given_bounds(&job->options) && row < rows; row++)
        if (times[row] < 0)
            return REFUSE(job,
                          "the time %.80s is negative in row %lld: %s. Correct it or {mark it with --missing|make it "
                          "NaN|make it NA}. If this response can be negative, give {--bounds :|`bounds=(None, "
                          "None)`|`bounds = c(-Inf, Inf)`}",
                          name, (long long)row + 1, in_full(times[row]).text);
    return MIXKDE_OK;
}
