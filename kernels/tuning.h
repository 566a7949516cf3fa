/* The constants that set the kernels' speed, each with the benchmark that bears on it: `./run.sh bench --only NAME`.
 * None changes a result. The host's are in host/base/tuning.h. */
#ifndef KERNELS_TUNING_H
#define KERNELS_TUNING_H

/* `threading`. A loop is shared among threads past these sizes. Each lies between the size at which that pays with the
 * threads awake and the size at which it pays with them asleep. */
enum {
    THREADED_VALUES = 1 << 17,  /* streamed, at about a nanosecond each */
    THREADED_GATHERS = 1 << 15, /* fetched from scattered places */
    THREADED_ROWS = 1 << 13     /* tens of nanoseconds each, or more */
};

/* `trees` and `cliffs`. */
enum {
    LEAF_SIZE = 32,          /* of the k-d tree */
    FAN_BATCH = 32,          /* nodes that its walk opens at once */
    TASK_SIZE = 4096,        /* points in a subtree that is built as one task */
    ALWAYS_TREE_COLUMNS = 4, /* past this, a probe decides between the k-d tree and the products */
    STRIP_BLOCKS = 16,       /* of the products, kept in cache while the others pass */
    THREADED_BLOCKS = 4,
    THREADED_CODES = 768, /* points */
    THREADED_PACKETS = 256
};
/* A tree's operations wait on branches. */
static const double TREE_OPERATION_COST = 3;
/* For a spanning tree the walk is in single precision. In few dimensions the sieve's pass takes about as long as the
 * products', and its draft adds so much for a row, and for a row and the root of their number. */
static const double ROUNDED_OPERATION_COST = 1.33, SIEVE_ROW_COST = 30000, SIEVE_ROOT_COST = 130;

/* `densities`. */
enum { THREADED_NODES = 1 << 16, THREADED_TERMS = 200000 };

#endif
