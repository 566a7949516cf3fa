#include "host/density/runs.h"

#include "host/base/random.h"
#include "kernels/filter.h"

/* 0.1 + 0.2 is a copy of 0.3. */
static int64_t end_of_run(const value_sample *sample, int64_t first) {
    int64_t end = first + 1;
    while (end < sample->count && sample->values[end] - sample->values[first] <= 1e-15 * fabs(sample->values[first]))
        end++;
    return end;
}

double rounding_step(const value_sample *sample) {
    enum { MOST_GAPS = 63, RARER = 8 };
    double gaps[MOST_GAPS], last = NAN;
    int64_t most = 0, second = 0, common = 0;
    int count = 0;
    for (int64_t first = 0, end = 0; first < sample->count; first = end) {
        end = end_of_run(sample, first);
        second = GREATER(second, LESSER(most, end - first));
        most = GREATER(most, end - first);
    }
    for (int64_t first = 0, end = 0; first < sample->count; first = end) {
        end = end_of_run(sample, first);
        if (end - first < GREATER(second / RARER, 2))
            continue;
        common += end - first;
        if (count < MOST_GAPS && !isnan(last))
            gaps[count++] = sample->values[first] - last;
        last = sample->values[first];
    }
    return count && 4 * common >= 3 * sample->count ? median_in_place(gaps, count) : 0;
}

mixkde_status thin_by_weight(const job_state *job, memory_pool *pool, const value_sample *sample,
                             value_sample *thinned) {
    enum { LEAST_KEPT = 4 };
    random_stream stream = random_start(job->options.seed, USE_THINNING, 0);
    double *values;
    int64_t count = 0;
    ALLOC(pool, values, sample->count);
    for (int64_t first = 0, end = 0; first < sample->count; first = end) { /* by runs, whatever the order within them */
        double copies = random_uniform(&stream);
        end = end_of_run(sample, first);
        for (int64_t i = first; i < end; i++)
            copies += LESSER(sample->weights[i], 1);
        values[count] = sample->values[first]; /* without a branch for the usual run of one */
        for (int64_t i = first + 1; i < LESSER(first + (int64_t)copies, end); i++)
            values[count + i - first] = sample->values[i];
        count += LESSER((int64_t)copies, end - first);
    }
    *thinned = count < LEAST_KEPT ? *sample : sample_of(job, values, NULL, count);
    thinned->weights = NULL;
    thinned->total = (double)thinned->count;
    thinned->sorted = true;
    return MIXKDE_OK;
}
