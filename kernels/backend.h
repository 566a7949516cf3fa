/* The table that a back end fills. A slot is a whole pass; it computes, and leaves policy and messages to the host. */
#ifndef KERNELS_BACKEND_H
#define KERNELS_BACKEND_H

#include "kernels/formulas.h"
#include "kernels/likelihood.h"
#include "kernels/points.h"
#include "kernels/pool.h"
#include "kernels/sieve.h"

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { BACKEND_ABI = 5, MOST_NEIGHBOURS = 32, BIN_MOMENTS = 8, DEVICE_TEXT_BYTES = 256 };

typedef struct kernel_run {
    int32_t threads;
    int32_t tile;                                 /* points along a tile's side; 0 lets the back end choose */
    void *device;                                 /* from device_open */
    bool (*advance)(void *user, double fraction); /* calling thread only; false cancels */
    void *user;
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

FORMULA void find_nearest_centres(const centre_request *request, int64_t entry, const double *point, int32_t d) {
    double first = INFINITY, second = INFINITY;
    for (int64_t c = 0; c < request->centre_count; c++) {
        const double squared = squared_distance(point, request->centres + c * d, d);
        if (squared < first)
            request->nearest[entry] = (int32_t)c;
        second = fmin(second, fmax(first, squared));
        first = fmin(first, squared);
    }
    request->first[entry] = first;
    request->second[entry] = second;
}

/* Bin b covers origin + width * [b, b + 1). Values outside all bins are skipped. */
typedef struct bin_request {
    const double *values;
    int64_t count;
    double origin, width;
    int32_t bins;
} bin_request;

/* product = left * right, with each sum taken in order. `right` and `product` are row-major, with `columns` a multiple
 * of PRODUCT_COLUMNS. */
enum { PRODUCT_COLUMNS = 8 };
typedef struct product_request {
    const double *left, *right;
    int64_t row_step, term_step; /* in `left` */
    int32_t rows, terms, columns;
    double *product;
} product_request;

enum { MIXTURE_DIMENSIONS = 24 };

/* A t density is factor * (1 + m / freedom)^-((freedom + d) / 2), with m the squared Mahalanobis distance. */
typedef struct t_component {
    double factor; /* from LEAST_DENSITY_RATIO to 1 */
    double mean[MIXTURE_DIMENSIONS];
    double root[MIXTURE_DIMENSIONS][MIXTURE_DIMENSIONS]; /* Cholesky's lower triangle, with inverses on the diagonal */
} t_component;

/* Sums over the rows, about a component's mean. A row's pull is its membership times (freedom + d) / (freedom + m). */
typedef struct t_moments {
    double members, pull, first[MIXTURE_DIMENSIONS];
    double second[MIXTURE_DIMENSIONS][MIXTURE_DIMENSIONS]; /* the lower triangle */
} t_moments;

/* One E step. freedom + d is even, which spares a logarithm and an exponential for each row and component. */
typedef struct mixture_request {
    const double *x; /* the first d of every `stride` values */
    int32_t n, d, stride, count, freedom;
    bool diagonal; /* only the diagonals of `root` and `second` are used */
    const t_component *components;
    /* Each of these may be NULL. */
    t_moments *moments;
    double *memberships; /* rows by components */
    int32_t *likeliest;  /* from 1; the lowest on ties */
    double *squared;     /* m, for the likeliest */
} mixture_request;

typedef struct mixture_totals {
    double log_density, greatest_membership;
} mixture_totals;

/* m is capped, and so is a density's fall below the nearest component's, so that nothing overflows or is subnormal. */
#define LARGEST_MAHALANOBIS 1e30
#define LEAST_DENSITY_RATIO 1e-100

typedef struct backend {
    int32_t abi;
    const char *name;     /* as results report it */
    const char *variant;  /* the instruction set, or the kind of device */
    int32_t tree_columns; /* the most that its k-d tree takes; 0 without one */

    /* NULL on back ends without a device. `text` gets a description, or the reason for failure. */
    mixkde_status (*device_open)(int32_t ordinal, void **device, char text[DEVICE_TEXT_BYTES]);
    const char *(*device_failure)(const void *device);
    void (*device_close)(void *device);

    /* Stable and ascending. `payload` may be NULL. */
    mixkde_status (*sort)(const kernel_run *run, double *keys, int32_t *payload, int64_t count);

    /* `kind` is a wish. What search_open leaves in *search is closed even when it fails. */
    mixkde_status (*search_open)(const kernel_run *run, const point_set *points, search_kind kind,
                                 point_search **search);
    /* Fills every list; a list that rounding cannot prove may be short or empty. */
    mixkde_status (*search_all)(const kernel_run *run, point_search *search, neighbour_lists *lists);
    mixkde_status (*search_foreign)(const kernel_run *run, point_search *search, const foreign_request *request,
                                    neighbour_lists *lists);
    void (*search_close)(point_search *search);
    /* NULL without a k-d tree. It was opened as SEARCH_SPANNING or SEARCH_TREE. The first runs on the calling thread,
     * and returns the number of links. It has covered every position before the second is called. */
    int32_t (*search_links)(point_search *search, const link_request *request);
    mixkde_status (*search_exits)(const kernel_run *run, point_search *search, const exit_request *request);

    /* Keeps points where the next two slots read them. NULL on back ends that read host memory. */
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

    /* NULL on back ends with a device: the host gives these samples that are too small to send there. */
    mixkde_status (*multiply)(const kernel_run *run, const product_request *request);
    mixkde_status (*mixture_step)(const kernel_run *run, const mixture_request *request, mixture_totals *totals);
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
