/* The back ends' slots that are one call each, on the back end that choice.h picks. kernels/backend.h has their
 * contracts. */
#ifndef HOST_DEVICES_PASSES_H
#define HOST_DEVICES_PASSES_H

#include "host/devices/choice.h"
#include "host/devices/kept.h"

mixkde_status run_sort(const job_state *job, double *keys, int32_t *payload, int64_t count);
mixkde_status run_distance_rows(const job_state *job, const point_set *points, const double *centres, int32_t count,
                                double *squared);
mixkde_status run_nearest_centres(const job_state *job, const point_set *points, const centre_request *request);
mixkde_status run_projection(const job_state *job, const point_set *points, const projection_request *request);
/* `totals` may be NULL. */
mixkde_status run_mixture_step(const job_state *job, const mixture_request *request, mixture_totals *totals);
mixkde_status run_likelihood(const job_state *job, const likelihood_request *request, double *total);
mixkde_status run_kernel_sums(const job_state *job, const sum_request *request, double *sums);
mixkde_status run_cell_moments(const job_state *job, const node_set *nodes, const node_cell *cells, int64_t count,
                               double *moments);
mixkde_status run_bin_moments(const job_state *job, const bin_request *request, double *moments);
mixkde_status run_resample_moments(const job_state *job, const resample_request *request, double *moments);

#endif
