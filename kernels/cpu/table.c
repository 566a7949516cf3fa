#include "kernels/cpu/slots.h"
#include "kernels/cpu/sort.h"

#define QUOTED(word) #word
#define NAME_OF(variant) QUOTED(variant)

static void search_close(point_search *search) {
    pool_release(&search->pool);
}

const backend VARIANT(cpu_table) = {
    .abi = BACKEND_ABI,
    .name = "cpu",
    .variant = NAME_OF(CPU_VARIANT),
    .sort = radix_sort,
    .search_open = VARIANT(search_open),
    .search_all = VARIANT(search_all),
    .search_foreign = VARIANT(search_foreign),
    .search_close = search_close,
    .distance_rows = VARIANT(distance_rows),
    .nearest_centres = VARIANT(nearest_centres),
    .kernel_sums = VARIANT(kernel_sums),
    .cell_moments = VARIANT(cell_moments),
    .bin_moments = VARIANT(bin_moments),
    .multiply = VARIANT(multiply),
    .mixture_step = VARIANT(mixture_step),
    .likelihood_pass = VARIANT(likelihood_pass),
};
