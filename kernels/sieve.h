/* Integer products as a filter. The points come in blocks, and each is rounded to its block's lattice:
 *     coded point = centre + step * code,   at most `error` from the true one.
 * Products of codes are exact, so a sieve can list every pair of coded points within a reach. By the triangle
 * inequality, a pair that it leaves out is farther apart than that reach less the two errors. */
#ifndef KERNELS_SIEVE_H
#define KERNELS_SIEVE_H

#include "kernels/formulas.h"
#include "kernels/macros.h"

#include <stdbool.h>
#include <string.h>

enum {
    LARGEST_CODE_BLOCK = 384,
    BLOCK_SLOTS = 32, /* a block's slots are a multiple of this */
    PANEL_SLOTS = 16,
    RUN_WORDS = 32
};

/* A word of 32 bits holds four codes of 8 bits, or two fine ones of 16. */
typedef struct code_range {
    int32_t largest; /* of a code of 8 bits */
    /* Whether products are added in 16 bits. Then, over a run of words, the codes in either half of the words have a
     * norm of at most 181, so that by Cauchy and Schwarz each half's sum fits. */
    bool narrow_sums;
} code_range;

typedef struct code_block {
    int32_t first, count; /* positions */
    int64_t slot;         /* of the first */
    double step, error;
    double longest; /* norm of a code */
} code_block;

typedef struct coded_points {
    int32_t n, d, words, block_count;
    int64_t slots;
    bool fine;
    code_range range;
    code_block *blocks;
    double *centres; /* blocks by d */
    uint32_t *codes; /* in panels, word by word; 0 in the padding */
    float *norms;    /* per slot, squared */
} coded_points;

FORMULA int64_t slots_for(int32_t count) {
    return ((int64_t)count + BLOCK_SLOTS - 1) / BLOCK_SLOTS * BLOCK_SLOTS;
}

static inline const code_block *block_at(const coded_points *coded, int32_t position) {
    const code_block *block = coded->blocks;
    for (int32_t count = coded->block_count; count > 1; count -= count / 2)
        block += block[count / 2].first <= position ? count / 2 : 0;
    return block;
}

FORMULA int64_t word_index(const coded_points *coded, int64_t slot, int64_t word) {
    return (slot / PANEL_SLOTS * coded->words + word) * PANEL_SLOTS + slot % PANEL_SLOTS;
}

FORMULA int32_t codes_per_word(bool fine) {
    return fine ? 2 : 4;
}

FORMULA int32_t code_in_word(uint32_t word, int32_t place, bool fine) {
    return fine ? (int16_t)(word >> 16 * place) : (int8_t)(word >> 8 * place);
}

/* All pairs of two blocks; of one block, each pair once. */
typedef struct block_pair {
    int32_t rows, columns;
    double reach, margin;
} block_pair;

typedef struct point_pair {
    int32_t a, b;
    double squared;
} point_pair;

/* A component in one round of Borůvka's algorithm; host/geometry/sift/forest.h has the whole. */
typedef struct forest_node {
    point_pair chosen; /* the first edge that leaves it; infinitely long if none does */
    int32_t parent;
} forest_node;

/* Of the longest edge on the path between two rows of one tree, whose nodes start with the rows. */
FORMULA double longest_squared(const forest_node *nodes, int32_t a, int32_t b) {
    double longest = 0;
    for (; a != b; a = nodes[a].parent, b = nodes[b].parent)
        longest = GREATER(longest, GREATER(nodes[a].chosen.squared, nodes[b].chosen.squared));
    return longest;
}

/* Whether two points that are `slack` from ones at the first squared distance are surely beyond the second. The factor
 * covers the rounding of the formula, for any d that fits in memory. */
FORMULA bool is_beyond(double squared, double slack, double limit) {
    const double length = (sqrt(limit) + slack) * (1 + 1e-6);
    return squared > length * length;
}

/* A tree that bounds the pairs more tightly than their reach does. */
typedef struct known_tree {
    int32_t version; /* 0 without one. Within one, neither it nor the request's reach changes. */
    int32_t node_count;
    const forest_node *nodes;
    const int32_t *row; /* of each position */
} known_tree;

/* A number below the first 32 bits of a squared length. So offers order like their lengths, but for near ties. */
FORMULA uint64_t offer_of(double squared, uint32_t number) {
    uint64_t bits;
    memcpy(&bits, &squared, sizeof bits);
    return bits >> 32 << 32 | number;
}

/* Lists at least the pairs whose coded points are within max(reach[a], reach[b], the block pair's reach) + its margin.
 * A reach is at least 0, and may be infinite. */
typedef struct sieve_request {
    const double *reach;
    const block_pair *pairs; /* quickest in the order of their rows */
    int32_t count;           /* at least 1 */
    /* Gets positions, and never more than their coded points' squared distance. Threads call it at once, each with its
     * own number. A back end without threads passes NO_THREAD. */
    void (*take)(void *user, int thread, const point_pair *hits, int32_t count);
    void *user;
    bool *disproved; /* is set if it fails for a wrong answer of its own, which puts its earlier hits in doubt */
    /* A device may leave out a hit that is_beyond the longest edge on its path here, with the margin for its slack. */
    known_tree tree;
    /* If set, `take` does nothing but lower each position's offer to the offer_of a hit and its other end. A device
     * does that in its place, and keeps the hits to itself. */
    uint64_t *offers;
} sieve_request;
enum { NO_THREAD = -1 };

/* With g the vector from the columns' centre to the rows', a pair's squared distance is
 *     |g|^2 + unit * (row's term + column's term - product of the codes),
 * which is compared in single precision. */
typedef struct pair_frame {
    double gap, per_gap; /* |g|, and its inverse or 0 */
    double radii, blur;  /* of the two blocks together, and the most that rounding moves two projections on g */
    double unit, per_unit;
    double slack; /* the most that rounding moves that bracket */
    double drift; /* the share of a length that rounding in double precision may take */
    double margin;
} pair_frame;

/* Nothing that is squared falls below this, so nothing underflows. */
#define LEAST_CODE_STEP 1e-140
/* Larger than any term, and than any limit. */
#define PADDING_TERM 1e35F

FORMULA pair_frame frame_of(const code_block *rows, const code_block *columns, double squared_gap, double margin,
                            int32_t d) {
    pair_frame frame;
    frame.gap = sqrt(squared_gap);
    frame.per_gap = frame.gap > 1e-152 ? 1 / frame.gap : 0; /* less is lost in any block's error */
    frame.radii = rows->step * (rows->longest + 1) + columns->step * (columns->longest + 1);
    const double rounding = expm1((d + 40.0) * 0x1p-24),
                 span = frame.radii * (frame.radii + 2 * frame.gap); /* bounds the terms and the product together */
    /* The floor keeps the terms within a float. Where it acts, the product is far below the slack. */
    frame.unit = fmax(2 * rows->step * columns->step, 1e-25 * span);
    frame.per_unit = 1 / frame.unit;
    frame.blur = rounding * frame.radii;
    frame.slack = rounding * span * frame.per_unit;
    frame.drift = (d + 16.0) * 0x1p-52;
    frame.margin = margin + LEAST_CODE_STEP;
    return frame;
}

/* `along` is the code's product with g / |g| for a row, and with the opposite for a column. */
FORMULA float side_term(const pair_frame *frame, double step, float norm, float along) {
    return (float)(step * frame->per_unit * (step * norm + 2 * frame->gap * along));
}

FORMULA double widened(const pair_frame *frame, double reach) {
    return (reach + frame->margin) * (1 + frame->drift);
}

/* No pair of the two blocks is nearer. */
FORMULA double least_block_length(const pair_frame *frame) {
    return frame->gap * (1 - 2 * frame->drift) - frame->radii - frame->blur;
}

/* Along the line between the centres, a point is at least as far from a block as from its foremost point. The point's
 * own step times its `along` is to be added. */
FORMULA double least_length(const pair_frame *frame, double block_step, float least_along) {
    return frame->gap * (1 - 2 * frame->drift) + block_step * least_along - frame->blur;
}

/* A pair within the reach has a bracket below this. */
FORMULA float side_limit(const pair_frame *frame, double reach) {
    const double length = widened(frame, reach) + frame->gap * frame->drift,
                 limit = (length - frame->gap) * (length + frame->gap) * frame->per_unit + frame->slack;
    const double capped = limit < 1e30 ? limit : 1e30;
    return (float)(capped > -1e30 ? capped : -1e30);
}

FORMULA double squared_from_bracket(const pair_frame *frame, float bracket) {
    const double squared = frame->gap * frame->gap * (1 - 4 * frame->drift) + frame->unit * (bracket - frame->slack);
    return squared > 0 ? squared : 0;
}

#endif
