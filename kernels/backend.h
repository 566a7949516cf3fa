/* The table that a back end fills. A slot is a whole pass; it computes, and leaves policy and messages to the host. */
#ifndef KERNELS_BACKEND_H
#define KERNELS_BACKEND_H

#include "kernels/formulas.h"
#include "kernels/likelihood.h"
#include "kernels/mixture.h"
#include "kernels/points.h"
#include "kernels/pool.h"
#include "kernels/sieve.h"
#include "kernels/space_tree.h"

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { BACKEND_ABI = 7, MOST_NEIGHBOURS = 32, BIN_MOMENTS = 8, DEVICE_TEXT_BYTES = 400 };

typedef struct kernel_run {
    int32_t threads;
    int32_t tile; /* for tests, points along a tile's side; 0 lets the back end choose */
    void *device; /* from device_open */
    bool (*advance)(void *user, double fraction); /* calling thread only; false cancels */
    void *user;
    bool all_cards; /* however small the work */
} kernel_run;

static inline mixkde_status run_advance(const kernel_run *run, double fraction) {
    return !run->advance || run->advance(run->user, fraction) ? MIXKDE_OK : MIXKDE_ERR_CANCELLED;
}

/* SEARCH_ANY takes the k-d tree where it beats the products, and SEARCH_SPANNING where it beats the sieve. */
typedef enum search_kind { SEARCH_ANY, SEARCH_TREE, SEARCH_PRODUCTS, SEARCH_SPANNING } search_kind;

/* The head of a back end's search state. Searches name points by their position in `row`, an order with locality. */
typedef struct point_search {
    memory_pool pool;
    const int32_t *row;
    search_kind kind;
    const space_tree *tree; /* of a SEARCH_TREE on the host */
} point_search;

/* For each position, the start of its candidates in (squared distance, row) order, ended by -1 if short of `width`.
 * Every candidate not listed comes later in that order and lies at a squared distance of at least `floor`. */
typedef struct neighbour_lists {
    int32_t width;
    int32_t *position;
    double *squared;
    double *floor;
} neighbour_lists;

/* Asks, for some positions, for their nearest points in other components. */
typedef struct foreign_request {
    const int32_t *component; /* of every position */
    const int32_t *queries;   /* ascending positions */
    int32_t count;
    int32_t wanted; /* at most the lists' width; every list gets that many if there are */
} foreign_request;

typedef struct position_range {
    int32_t first, count;
} position_range;

static inline bool in_range(position_range range, int32_t position) {
    return (uint32_t)(position - range.first) < (uint32_t)range.count;
}

/* Asks a k-d tree for links, which are pairs of positions and their squared distance. Each edge of the minimum tree
 * that has an end p in the range, and is shorter than floor[p], is among them. A link's first end is in the range. */
enum { MOST_LINKS = 32 };
typedef struct link_request {
    position_range range;
    double *floor;     /* by position */
    point_pair *links; /* room for MOST_LINKS for each position */
} link_request;

/* Asks a k-d tree for the shortest links from some positions to other components. It raises their floors. */
enum { EXIT_WIDTH = 2 };
typedef struct exit_request {
    const int32_t *component; /* of every position */
    const int32_t *queries;   /* ascending positions */
    int32_t count;
    double
        *bound; /* per component, the squared length of a known way out. It is lowered, and no search goes far past */
    double *floor;
    point_pair *links; /* EXIT_WIDTH for each query; where there is none, both ends are the query */
} exit_request;

typedef struct centre_request {
    const double *centres; /* row-major */
    int32_t centre_count;
    const int32_t *rows;
    int32_t count;
    int32_t *nearest;       /* per entry of rows; the lowest centre on ties */
    double *first, *second; /* squared distances to the nearest two */
} centre_request;

/* Carries on from the centres before these. The point's coordinates lie `step` apart. */
FORMULA void find_nearest_among(const centre_request *request, int64_t entry, const double *point, int64_t step,
                                int32_t d, position_range centres) {
    double first = centres.first ? request->first[entry] : INFINITY,
           second = centres.first ? request->second[entry] : INFINITY;
    for (int64_t c = centres.first; c < centres.first + centres.count; c++) {
        const double squared = strided_distance(point, step, request->centres + c * d, 1, d);
        if (squared < first)
            request->nearest[entry] = (int32_t)c;
        second = fmin(second, fmax(first, squared));
        first = fmin(first, squared);
    }
    request->first[entry] = first;
    request->second[entry] = second;
}

FORMULA void find_nearest_centres(const centre_request *request, int64_t entry, const double *point, int32_t d) {
    const position_range all = {0, request->centre_count};
    find_nearest_among(request, entry, point, 1, d, all);
}

/* Bin b covers origin + width * [b, b + 1). Values outside all bins are skipped. */
typedef struct bin_request {
    const double *values;
    int64_t count;
    double origin, width;
    int32_t bins;
} bin_request;

/* The moments of cells, under the weights that poisson_count gives the nodes for each key. Of a cell without width,
 * only the first moment counts. */
typedef struct resample_request {
    node_set nodes; /* without weights */
    const node_cell *cells;
    int64_t cell_count;
    const uint64_t *keys;
    int32_t key_count;
} resample_request;

/* product = left * right, with each sum taken in order. `right` and `product` are row-major, with `columns` a multiple
 * of PRODUCT_COLUMNS. */
enum { PRODUCT_COLUMNS = 8 };
typedef struct product_request {
    const double *left, *right;
    int64_t row_step, term_step; /* in `left` */
    int32_t rows, terms, columns;
    double *product;
} product_request;

typedef struct backend {
    int32_t abi;
    const char *name;     /* as results report it */
    const char *variant;  /* the instruction set, or the kind of device */
    int32_t tree_columns; /* the most that it builds a k-d tree on; 0 if it builds none */

    /* NULL on back ends without a device. The ranks of one machine share out its cards. `text` gets a description, or
     * the reason for failure. */
    mixkde_status (*device_open)(int32_t rank, int32_t ranks, void **device, char text[DEVICE_TEXT_BYTES]);
    /* Of the last call; empty if that did not fail on the device. */
    const char *(*device_failure)(const void *device);
    /* What the device has worked around, at a cost in time, since the caller last emptied this. */
    char *(*device_notice)(void *device);
    void (*device_close)(void *device);

    /* Stable and ascending. `payload` may be NULL. */
    mixkde_status (*sort)(const kernel_run *run, double *keys, int32_t *payload, int64_t count);

    /* `kind` is a wish. What search_open leaves in *search is closed even when it fails. */
    mixkde_status (*search_open)(const kernel_run *run, const point_set *points, search_kind kind,
                                 point_search **search);
    /* NULL on back ends without a device. Opens a search on a k-d tree that the host built, and keeps meanwhile. */
    mixkde_status (*search_adopt)(const kernel_run *run, const space_tree *tree, bool spans, point_search **search);
    /* Fills every list; a list that rounding cannot prove may be short or empty. */
    mixkde_status (*search_all)(const kernel_run *run, point_search *search, neighbour_lists *lists);
    mixkde_status (*search_foreign)(const kernel_run *run, point_search *search, const foreign_request *request,
                                    neighbour_lists *lists);
    void (*search_close)(point_search *search);
    /* NULL without a k-d tree. It was opened as SEARCH_SPANNING or SEARCH_TREE, or adopted to span. The first runs on
     * the calling thread, and returns the number of links. It has covered every position before the second is called.
     */
    int32_t (*search_links)(point_search *search, const link_request *request);
    mixkde_status (*search_exits)(const kernel_run *run, point_search *search, const exit_request *request);

    /* Keeps points where the next two slots and mixture_step read them. NULL on back ends that read host memory. */
    mixkde_status (*points_upload)(const kernel_run *run, const point_set *points, void **resident);
    void (*points_free)(void *resident);
    /* squared[c * n + row] for each of `count` row-major centres. */
    mixkde_status (*distance_rows)(const kernel_run *run, const point_set *points, void *resident,
                                   const double *centres, int32_t count, double *squared);
    mixkde_status (*nearest_centres)(const kernel_run *run, const point_set *points, void *resident,
                                     const centre_request *request);

    /* One sum per target. */
    mixkde_status (*kernel_sums)(const kernel_run *run, const sum_request *request, double *sums);
    /* CELL_MOMENTS sums per cell, as add_cell_moments defines them. */
    mixkde_status (*cell_moments)(const kernel_run *run, const node_set *nodes, const node_cell *cells, int64_t count,
                                  double *moments);
    /* Per bin, the sums of u^0 .. u^7 with the bin mapped to [-1/2, 1/2]. NULL where sorting first is better. */
    mixkde_status (*bin_moments)(const kernel_run *run, const bin_request *request, double *moments);
    /* Keys by cells by CELL_MOMENTS. NULL on back ends without a device. */
    mixkde_status (*resample_moments)(const kernel_run *run, const resample_request *request, double *moments);

    mixkde_status (*mixture_step)(const kernel_run *run, const mixture_request *request, mixture_totals *totals);
    /* These two are NULL on back ends with a device: sending the rows would take as long. */
    mixkde_status (*multiply)(const kernel_run *run, const product_request *request);
    /* `total` gets the weighted sum of the log likelihoods. It is not finite if the numbers overflow. */
    mixkde_status (*likelihood_pass)(const kernel_run *run, const likelihood_request *request, double *total);

    /* NULL on back ends with a device. The first fills the codes of the blocks, whose positions `rows` gives rows. The
     * second runs on the calling thread. */
    mixkde_status (*code_points)(const kernel_run *run, const point_set *points, const int32_t *rows,
                                 const coded_points *coded);
    void (*measure_pairs)(const point_set *points, point_pair *pairs, int64_t count);
    code_range (*sieve_range)(void);
    /* Keeps codes where the sieve reads them. NULL on back ends that read host memory. */
    mixkde_status (*codes_upload)(const kernel_run *run, const coded_points *coded, void **resident);
    void (*codes_free)(void *resident);
    mixkde_status (*sieve)(const kernel_run *run, const coded_points *coded, void *resident,
                           const sieve_request *request);
} backend;

extern const backend reference_backend;
/* The index-th best variant that this processor can run, or NULL. */
const backend *cpu_backend(int index);

/* A module exports one function of this type under this name. */
typedef const backend *backend_entry(void);
#define BACKEND_ENTRY_NAME "mixkde_cuda_backend"

#ifdef __cplusplus
}
#endif

#endif
