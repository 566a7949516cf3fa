#include "host/cluster/choose.h"
#include "host/cluster/candidates.h"
#include <stdlib.h>
#include <string.h>
mixkde_status choose_method(job_state *job, memory_pool *pool, const point_set *points, point_clustering *clustering) {
    if (!getenv("PICK"))
        return cut_by_method(job, pool, points, MIXKDE_METHOD_SINGLE, clustering);
    judged_sample sample;
    candidate_field field;
    TRY(take_judged_sample(job, pool, points, clustering->groups, &sample));
    TRY(gather_candidates(job, pool, &sample, clustering->groups, &field));
    memcpy(clustering->labels, field.candidates[atoi(getenv("PICK"))].labels, 4 * (size_t)points->n);
    clustering->method = MIXKDE_METHOD_OVERLAP;
    return MIXKDE_OK;
}
mixkde_status choose_groups(job_state *job, const point_set *points, point_clustering *clustering) {
    return MIXKDE_ERR_INPUT;
}
mixkde_status student_alone(job_state *job, const point_set *points, int32_t groups, int32_t *labels) {
    return MIXKDE_ERR_INPUT;
}
