#include "host/density/smoother.h"

#include "host/devices/passes.h"

#include <string.h>

/* Reflecting the sources in the bounds is the same as reflecting the targets. Image `index` counts reflections:
 * 1 is the mirror image in the upper bound, 2 that of -1, and so on. Its place is edge + direction * (distance from
 * the bound `from`) + shift. */
typedef struct mirror_image {
    double from, edge, direction, shift;
} mirror_image;

static int32_t images_per_side(const job_state *job, const kernel_smoother *smoother) {
    return 1 +
           (int32_t)fmin(smoother->reach * smoother->scale / (job->options.bounds_high - job->options.bounds_low), 1e6);
}

static mirror_image image_at(const job_state *job, int32_t index) {
    const double low = job->options.bounds_low, high = job->options.bounds_high;
    const double edge = index < 0 ? low : high, other = index < 0 ? high : low;
    const int32_t crossings = index < 0 ? index + 1 : index - 1;
    return (mirror_image){index % 2 ? edge : other, edge, index % 2 ? -1 : 1, crossings ? crossings * (high - low) : 0};
}

static double image_offset(mirror_image image, const node_set *targets, int64_t target) {
    return image.direction * node_gap(targets, target, image.from, 0) + image.shift;
}

static mixkde_status plain_sums(job_state *job, const kernel_smoother *smoother, const node_set *targets,
                                double *sums) {
    const sum_request request = {smoother->sources, *targets, smoother->shape, smoother->scale, smoother->reach};
    return smoother->sweep ? sweep_sums(&request, sums) : run_kernel_sums(job, &request, sums);
}

static mixkde_status add_image(job_state *job, const kernel_smoother *smoother, const node_set *targets,
                               mirror_image image, double *sums) {
    SCOPED_POOL(pool);
    double *at, *offset, *more;
    int64_t *target_of, count = 0;
    ALLOC(&pool, at, targets->count);
    ALLOC(&pool, offset, targets->count);
    ALLOC(&pool, more, targets->count);
    ALLOC(&pool, target_of, targets->count);
    for (int64_t i = 0; i < targets->count; i++) {
        target_of[count] = image.direction > 0 ? i : targets->count - 1 - i;
        at[count] = image.edge;
        offset[count] = image_offset(image, targets, target_of[count]);
        count += fabs(offset[count]) <= 1.001 * smoother->reach * smoother->scale;
    }
    const node_set images = {count, at, offset, NULL};
    if (count)
        TRY(plain_sums(job, smoother, &images, more));
    for (int64_t i = 0; i < count; i++)
        sums[target_of[i]] += more[i];
    return MIXKDE_OK;
}

mixkde_status smooth(job_state *job, const kernel_smoother *smoother, const node_set *targets, double *sums) {
    if (targets->count == 0 || smoother->sources.count == 0) {
        memset(sums, 0, (size_t)targets->count * sizeof *sums);
        return MIXKDE_OK;
    }
    TRY(plain_sums(job, smoother, targets, sums));
    const int32_t images = images_per_side(job, smoother);
    for (int32_t index = -images; index <= images; index++)
        if (index && isfinite(image_at(job, index).edge))
            TRY(add_image(job, smoother, targets, image_at(job, index), sums));
    return MIXKDE_OK;
}

double own_term(const job_state *job, const kernel_smoother *smoother, const node_set *targets, int64_t target) {
    double term = 1;
    if (isinf(job->options.bounds_low) && isinf(job->options.bounds_high))
        return term;
    for (int32_t images = images_per_side(job, smoother), index = -images; index <= images; index++) {
        const mirror_image image = image_at(job, index);
        if (!index || !isfinite(image.edge))
            continue;
        const double z = node_gap(targets, target, image.edge, image_offset(image, targets, target)) / smoother->scale;
        term += fabs(z) <= smoother->reach ? shape_value(smoother->shape, z) : 0;
    }
    return term;
}
