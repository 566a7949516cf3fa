// The CUDA back end's slots; backend.h has their contracts.
#ifndef KERNELS_CUDA_SLOTS_CUH
#define KERNELS_CUDA_SLOTS_CUH

#include "kernels/cuda/device.cuh"

namespace mixkde {

mixkde_status sort(const kernel_run *run, double *keys, int32_t *payload, int64_t count);
mixkde_status search_open(const kernel_run *run, const point_set *points, search_kind kind, point_search **opened);
mixkde_status search_all(const kernel_run *run, point_search *head, neighbour_lists *lists);
mixkde_status search_foreign(const kernel_run *run, point_search *head, const foreign_request *request,
                             neighbour_lists *lists);
void search_close(point_search *head);
mixkde_status points_upload(const kernel_run *run, const point_set *points, void **resident);
void points_free(void *resident);
mixkde_status distance_rows(const kernel_run *run, const point_set *points, void *resident, const double *centres,
                            int32_t count, double *squared);
mixkde_status nearest_centres(const kernel_run *run, const point_set *points, void *resident,
                              const centre_request *request);
mixkde_status kernel_sums(const kernel_run *run, const sum_request *request, double *sums);
mixkde_status cell_moments(const kernel_run *run, const node_set *nodes, const node_cell *cells, int64_t count,
                           double *moments);
code_range sieve_range();
mixkde_status codes_upload(const kernel_run *run, const coded_points *coded, void **resident);
void codes_free(void *resident);
mixkde_status sieve(const kernel_run *run, const coded_points *coded, void *resident, const sieve_request *request);

} // namespace mixkde

#endif
