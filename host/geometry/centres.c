#include "host/geometry/centres.h"

#include "host/devices/passes.h"

mixkde_status label_by_centres(job_state *job, const point_set *points, const double *centres, int32_t count,
                               int32_t *labels) {
    return measure_to_centres(job, points, centres, count, labels, NULL);
}

mixkde_status measure_to_centres(job_state *job, const point_set *points, const double *centres, int32_t count,
                                 int32_t *labels, double *squared) {
    enum { STRETCH = 1 << 16 };
    SCOPED_POOL(pool);
    centre_request request = {.centres = centres, .centre_count = count};
    ALLOC(&pool, request.first, STRETCH);
    ALLOC(&pool, request.second, STRETCH);
    for (int32_t done = 0; done < points->n; done += request.count) {
        const point_set some = point_range(points, done, request.count = LESSER(STRETCH, points->n - done));
        request.nearest = labels + done;
        request.first = squared ? squared + done : request.first;
        TRY(run_advance(&job->run, (double)done / points->n));
        TRY(run_nearest_centres(job, &some, &request));
        for (int32_t i = 0; i < request.count; i++)
            request.nearest[i]++;
    }
    return MIXKDE_OK;
}
