// The CUDA back end's slots; backend.h has their contracts.
#ifndef KERNELS_CUDA_SLOTS_CUH
#define KERNELS_CUDA_SLOTS_CUH

#include "kernels/cuda/array.cuh"
#include "kernels/cuda/launch.cuh"

namespace mixkde {

struct device_search : point_search {
    device_search() : point_search{} {}
    device_search(const device_search &) = delete;
    device_search &operator=(const device_search &) = delete;
    virtual ~device_search() {
        pool_release(&pool);
    }
};

mixkde_status sort(const kernel_run *run, double *keys, int32_t *payload, int64_t count);

mixkde_status search_open(const kernel_run *run, const point_set *points, search_kind kind, point_search **opened);
mixkde_status products_all(const kernel_run *run, point_search *head, neighbour_lists *lists);
mixkde_status products_foreign(const kernel_run *run, point_search *head, const foreign_request *request,
                               neighbour_lists *lists);

mixkde_status search_adopt(const kernel_run *run, const space_tree *tree, bool spans, point_search **opened);
mixkde_status tree_all(const kernel_run *run, point_search *head, neighbour_lists *lists);
mixkde_status tree_foreign(const kernel_run *run, point_search *head, const foreign_request *request,
                           neighbour_lists *lists);
int32_t tree_links(point_search *head, const link_request *request);
mixkde_status tree_exits(const kernel_run *run, point_search *head, const exit_request *request);

mixkde_status distance_rows(const kernel_run *run, const point_set *points, const double *centres, int32_t count,
                            double *squared);
mixkde_status nearest_centres(const kernel_run *run, const point_set *points, const centre_request *request);
mixkde_status project(const kernel_run *run, const point_set *points, const projection_request *request);
mixkde_status kernel_sums(const kernel_run *run, const sum_request *request, double *sums);
mixkde_status cell_moments(const kernel_run *run, const node_set *nodes, const node_cell *cells, int64_t count,
                           double *moments);
mixkde_status bin_moments(const kernel_run *run, const bin_request *request, double *moments);
mixkde_status resample_moments(const kernel_run *run, const resample_request *request, double *moments);
mixkde_status mixture_step(const kernel_run *run, const mixture_request *request, mixture_totals *totals);
mixkde_status likelihood_pass(const kernel_run *run, const likelihood_request *request, double *total);

mixkde_status codes_upload(const kernel_run *run, const coded_points *coded, void **resident);
void codes_free(void *resident);
mixkde_status sieve(const kernel_run *run, const coded_points *coded, void *resident, const sieve_request *request);

} // namespace mixkde

#endif
