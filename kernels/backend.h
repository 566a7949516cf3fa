/* The table that a back end fills. A slot is a whole pass; it computes, and leaves policy and messages to the host. */
#ifndef KERNELS_BACKEND_H
#define KERNELS_BACKEND_H

#include "kernels/draws.h"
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

enum { BACKEND_ABI = 8, MOST_NEIGHBOURS = 32, BIN_MOMENTS = 8, DEVICE_TEXT_BYTES = 400 };

/* Host memory that does not change while it is listed. A device may keep a copy, and then reads that in every pass. */
typedef struct kept_range {
    const char *start;
    int64_t bytes;
    void *copy;    /* the device's */
    uint64_t sent; /* a bit for each of its 64 pieces that the copy has; threads read it at once */
    struct kept_range *outer;
} kept_range;

static inline int64_t piece_bytes(const kept_range *range) {
    return range->bytes / 64 + 1;
}

/* The pieces that hold some of these bytes, and that the copy lacks. */
static inline uint64_t unsent_pieces(const kept_range *range, const void *start, int64_t bytes) {
    const int64_t offset = (const char *)start - range->start, first = offset / piece_bytes(range),
                  last = (offset + GREATER(bytes, 1) - 1) / piece_bytes(range);
    return UINT64_MAX << first & UINT64_MAX >> (63 - last) & ~__atomic_load_n(&range->sent, __ATOMIC_RELAXED);
}

typedef struct kernel_run {
    int32_t threads;
    int32_t tile;        /* for tests, points along a tile's side; 0 lets the back end choose */
    void *const *device; /* where device_open leaves it. Threads may share it, and then take turns. */
    bool (*advance)(void *user, double fraction); /* calling thread only; false cancels */
    void *user;
    bool all_cards; /* however small the work */
    kept_range *kept;
} kernel_run;

/* The outermost that holds all these bytes, or NULL. */
static inline kept_range *kept_range_of(const kernel_run *run, const void *start, int64_t bytes) {
    kept_range *found = NULL;
    for (kept_range *range = run->kept; range; range = range->outer)
        if ((uintptr_t)start >= (uintptr_t)range->start &&
            (uintptr_t)start + (uintptr_t)bytes <= (uintptr_t)range->start + (uintptr_t)range->bytes)
            found = range;
    return found;
}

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
    const int32_t *rows; /* NULL for the first `count` points */
    int32_t count;
    int32_t *nearest;       /* per entry of rows; the lowest centre on ties */
    double *first, *second; /* squared distances to the nearest two */
} centre_request;

/* The centres come in their order, after infinite lengths. */
FORMULA void offer_centre(int32_t centre, double squared, int32_t *nearest, double *first, double *second) {
    *nearest = squared < *first ? centre : *nearest;
    *second = fmin(*second, fmax(*first, squared));
    *first = fmin(*first, squared);
}

/* projected[point][a] is the sum, in order, of (x[k] - centre[k]) * scale * axes[k][a], kept within `farthest` of 0.
 * The rows of `axes` are padded to a multiple of PRODUCT_COLUMNS. */
typedef struct projection_request {
    const double *centre, *axes;
    double scale, farthest;
    int32_t count;
    double *projected;
} projection_request;

/* NaN goes to the lower end. */
FORMULA double kept_within(double value, double farthest) {
    return value > -farthest ? LESSER(value, farthest) : -farthest;
}

/* Bin b covers origin + width * [b, b + 1). Values outside all bins are skipped. */
typedef struct bin_request {
    const double *values;
    int64_t count;
    double origin, width;
    int32_t bins;
} bin_request;

/* The moments of cells, under the weights that poisson_count gives the nodes for each key. A cell is one thread's work
 * on a device, so none should be long. */
typedef struct resample_request {
    node_set nodes; /* without weights */
    const node_cell *cells;
    int64_t cell_count;
    const uint64_t *keys;
    int32_t key_count;
} resample_request;

/* The moments of node i at a weight of 1. Of a cell without width it adds only the first. */
FORMULA void add_unit_moments(const node_set *nodes, node_cell cell, int64_t i, double *moments) {
    if (cell_width(nodes, cell) > 0)
        add_weighted_moments(nodes, cell, i, 1, moments);
    else
        moments[0]++;
}

/* The moments of one cell under one key. */
FORMULA void resample_one_cell(const resample_request *request, int64_t key, int64_t c, double *moments) {
    const node_cell cell = request->cells[c];
    double sums[CELL_MOMENTS] = {0};
    for (int64_t i = cell.begin; i < cell.end; i++) {
        const double count = poisson_count(request->keys[key], i);
        double own[CELL_MOMENTS] = {0};
        add_unit_moments(&request->nodes, cell, i, own);
        for (int order = 0; order < CELL_MOMENTS; order++)
            sums[order] += count * own[order];
    }
    for (int order = 0; order < CELL_MOMENTS; order++)
        moments[(key * request->cell_count + c) * CELL_MOMENTS + order] = sums[order];
}

/* product = left * right, with each sum taken in order. `right` and `product` are row-major, with `columns` a multiple
 * of PRODUCT_COLUMNS. */
enum { PRODUCT_COLUMNS = 8 };
FORMULA int32_t padded_axes(int32_t count) {
    return (count + PRODUCT_COLUMNS - 1) / PRODUCT_COLUMNS * PRODUCT_COLUMNS;
}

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
    /* Why the device first failed since the caller last emptied this. */
    char *(*device_failure)(void *device);
    /* What the device has worked around, at a cost in time, since the caller last emptied this. */
    char *(*device_notice)(void *device);
    /* Frees the copy of a kept_range. */
    void (*device_forget)(void *copy);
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

    /* squared[c * n + row] for each of `count` row-major centres. */
    mixkde_status (*distance_rows)(const kernel_run *run, const point_set *points, const double *centres, int32_t count,
                                   double *squared);
    mixkde_status (*nearest_centres)(const kernel_run *run, const point_set *points, const centre_request *request);
    mixkde_status (*project)(const kernel_run *run, const point_set *points, const projection_request *request);

    /* One sum per target. */
    mixkde_status (*kernel_sums)(const kernel_run *run, const sum_request *request, double *sums);
    /* CELL_MOMENTS sums per cell, as add_cell_moments defines them. */
    mixkde_status (*cell_moments)(const kernel_run *run, const node_set *nodes, const node_cell *cells, int64_t count,
                                  double *moments);
    /* Per bin, the sums of u^0 .. u^7 with the bin mapped to [-1/2, 1/2]. */
    mixkde_status (*bin_moments)(const kernel_run *run, const bin_request *request, double *moments);
    /* Keys by cells by CELL_MOMENTS. */
    mixkde_status (*resample_moments)(const kernel_run *run, const resample_request *request, double *moments);

    mixkde_status (*mixture_step)(const kernel_run *run, const mixture_request *request, mixture_totals *totals);
    /* NULL on back ends with a device: sending the factors would take as long. */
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
