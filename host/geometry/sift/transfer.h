/* Sends points to another rank, in as few bytes as they are stored in. */
#ifndef HOST_GEOMETRY_SIFT_TRANSFER_H
#define HOST_GEOMETRY_SIFT_TRANSFER_H

#include "host/base/job.h"

typedef struct point_form {
    int32_t n, d;
    mixkde_type type;
    double magnitude;
} point_form;

point_form form_of(const point_set *points);

/* Both sides make their room first, so that only a broken link can stop a transfer. */
mixkde_status make_sending_room(memory_pool *pool, const point_set *points, char **room);
mixkde_status make_points_of(memory_pool *pool, point_form form, point_set *points);

mixkde_status send_points(job_state *job, int32_t rank, const point_set *points, char *room);
/* From rank 0. */
mixkde_status receive_points(job_state *job, const point_set *points);

#endif
