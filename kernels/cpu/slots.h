/* The CPU back end's slots; backend.h has their contracts. */
#ifndef KERNELS_CPU_SLOTS_H
#define KERNELS_CPU_SLOTS_H

#include "kernels/backend.h"
#include "kernels/cpu/simd.h"

mixkde_status VARIANT(search_open)(const kernel_run *run, const point_set *points, search_kind kind,
                                   point_search **opened);
mixkde_status VARIANT(search_all)(const kernel_run *run, point_search *head, neighbour_lists *lists);
mixkde_status VARIANT(search_foreign)(const kernel_run *run, point_search *head, const foreign_request *request,
                                      neighbour_lists *lists);
int32_t VARIANT(tree_links)(point_search *head, const link_request *request);
mixkde_status VARIANT(tree_exits)(const kernel_run *run, point_search *head, const exit_request *request);
mixkde_status VARIANT(distance_rows)(const kernel_run *run, const point_set *points, const double *centres,
                                     int32_t count, double *squared);
mixkde_status VARIANT(nearest_centres)(const kernel_run *run, const point_set *points, const centre_request *request);
mixkde_status VARIANT(project)(const kernel_run *run, const point_set *points, const projection_request *request);
mixkde_status VARIANT(resample_moments)(const kernel_run *run, const resample_request *request, double *moments);
mixkde_status VARIANT(kernel_sums)(const kernel_run *run, const sum_request *request, double *sums);
mixkde_status VARIANT(cell_moments)(const kernel_run *run, const node_set *nodes, const node_cell *cells, int64_t count,
                                    double *moments);
mixkde_status VARIANT(bin_moments)(const kernel_run *run, const bin_request *request, double *moments);
mixkde_status VARIANT(multiply)(const kernel_run *run, const product_request *request);
mixkde_status VARIANT(mixture_step)(const kernel_run *run, const mixture_request *request, mixture_totals *totals);
mixkde_status VARIANT(likelihood_pass)(const kernel_run *run, const likelihood_request *request, double *total);
mixkde_status VARIANT(code_points)(const kernel_run *run, const point_set *points, const int32_t *rows,
                                   const coded_points *coded);
void VARIANT(measure_pairs)(const point_set *points, point_pair *pairs, int64_t count);

#endif
