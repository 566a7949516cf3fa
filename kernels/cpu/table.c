#include "kernels/cpu/search.h"
#include "kernels/cpu/sieve.h"
#include "kernels/cpu/sort.h"

#define QUOTED(word) #word
#define NAME_OF(variant) QUOTED(variant)

static void search_close(point_search *search) {
    pool_release(&search->pool);
}

const backend SIEVE_NAME(cpu_table) = {
    .abi = BACKEND_ABI,
    .name = "cpu",
    .variant = NAME_OF(SIEVE_VARIANT),
    .tree_columns = TREE_COLUMNS,
    .sort = radix_sort,
    .search_open = VARIANT(search_open),
    .search_all = VARIANT(search_all),
    .search_foreign = VARIANT(search_foreign),
    .search_close = search_close,
    .search_links = VARIANT(tree_links),
    .search_exits = VARIANT(tree_exits),
    .distance_rows = VARIANT(distance_rows),
    .nearest_centres = VARIANT(nearest_centres),
    .project = VARIANT(project),
    .kernel_sums = VARIANT(kernel_sums),
    .cell_moments = VARIANT(cell_moments),
    .bin_moments = VARIANT(bin_moments),
    .resample_moments = VARIANT(resample_moments),
    .multiply = VARIANT(multiply),
    .mixture_step = VARIANT(mixture_step),
    .likelihood_pass = VARIANT(likelihood_pass),
    .code_points = VARIANT(code_points),
    .measure_pairs = VARIANT(measure_pairs),
    .sieve_range = SIEVE_NAME(sieve_range),
    .sieve = SIEVE_NAME(sieve),
};
