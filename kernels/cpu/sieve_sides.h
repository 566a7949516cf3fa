/* Prepares a pair of blocks for the sieve's tiles: drops the points that cannot be near the other block, and gives the
 * rest their terms and limits. */
#ifndef KERNELS_CPU_SIEVE_SIDES_H
#define KERNELS_CPU_SIEVE_SIDES_H

#include "kernels/backend.h"
#include "kernels/cpu/pair_distance.h"
#include "kernels/cpu/word_vectors.h"

enum { LIMIT_CLASSES = 16 };

typedef struct pair_side {
    const code_block *block;
    const double *reach;
    double greatest_reach;
    float least_along;
    int32_t live; /* points that may be near the other block */
    float along[LARGEST_CODE_BLOCK];
    float term[LARGEST_CODE_BLOCK], limit[LARGEST_CODE_BLOCK]; /* the term of any other point is PADDING_TERM */
} pair_side;

typedef struct prepared_pair {
    const coded_points *coded;
    pair_frame frame;
    pair_side sides[2];
    const pair_side *rows, *columns;
    float *direction; /* from the second side's centre to the first's */
    /* The live rows, with like limits together, so that one limit can stand for a tile's. */
    int16_t row_at[LARGEST_CODE_BLOCK];
    float row_term[LARGEST_CODE_BLOCK], row_limit[LARGEST_CODE_BLOCK];
} prepared_pair;

INLINE const uint32_t *words_of(const coded_points *coded, const pair_side *side, int32_t point) {
    return coded->codes + word_index(coded, side->block->slot + point, 0);
}

INLINE void start_side(pair_side *side, const code_block *block, const double *reach, double greatest) {
    side->block = block;
    side->reach = reach += block->first;
#pragma omp simd reduction(max : greatest)
    for (int32_t i = 0; i < block->count; i++)
        greatest = GREATER(greatest, reach[i]);
    side->greatest_reach = greatest;
}

INLINE void project_side(const prepared_pair *pair, pair_side *side, float sign, bool fine) {
    const int32_t each = codes_per_word(fine), words = pair->frame.per_gap ? pair->coded->words : 0;
    for (int32_t point = 0; point < side->block->count; point += WORD_LANES) {
        const uint32_t *codes = words_of(pair->coded, side, point);
        vsingle sums[4] = {{0}};
        for (int64_t word = 0; word < words; word++)
#pragma GCC unroll 4
            for (int place = 0; place < each; place++)
                sums[place] +=
                    __builtin_convertvector(codes_at(vw_load(codes + word * PANEL_SLOTS), place, fine), vsingle) *
                    pair->direction[word * each + place];
        const vsingle along = (sums[0] + sums[1] + (sums[2] + sums[3])) * sign;
        memcpy(side->along + point, &along, sizeof along);
    }
    float least = INFINITY;
#pragma omp simd reduction(min : least)
    for (int32_t i = 0; i < side->block->count; i++)
        least = LESSER(least, side->along[i]);
    side->least_along = least;
}

INLINE void finish_side(const prepared_pair *pair, pair_side *side, const pair_side *other, double least_reach) {
    const pair_frame frame = pair->frame;
    const int32_t count = side->block->count;
    const double step = side->block->step, base = least_length(&frame, other->block->step, other->least_along),
                 other_reach = other->greatest_reach;
    const float *norms = pair->coded->norms + side->block->slot;
    int32_t live = 0;
#pragma omp simd reduction(+ : live)
    for (int32_t i = 0; i < count; i++) {
        const double reach = side->reach[i];
        const float term = side_term(&frame, step, norms[i], side->along[i]);
        side->term[i] =
            base + step * side->along[i] > widened(&frame, GREATER(reach, other_reach)) ? PADDING_TERM : term;
        side->limit[i] = side_limit(&frame, GREATER(reach, least_reach));
        live += side->term[i] != PADDING_TERM;
    }
    for (int32_t i = count; i < LESSER(count + BLOCK_SLOTS, LARGEST_CODE_BLOCK); i++) {
        side->term[i] = PADDING_TERM;
        side->limit[i] = 0;
    }
    side->live = live;
}

/* A counting sort, with the mean limit in the lower part of its range, since a few are much higher. */
INLINE void order_rows(prepared_pair *pair) {
    const pair_side *rows = pair->rows;
    const int32_t count = rows->block->count;
    float least = INFINITY, total = 0;
    int32_t classes[LARGEST_CODE_BLOCK], starts[LIMIT_CLASSES + 2] = {0};
#pragma omp simd reduction(min : least) reduction(+ : total)
    for (int32_t i = 0; i < count; i++) {
        least = LESSER(least, rows->limit[i]);
        total += rows->limit[i];
    }
    const float spread = total / (float)count - least, scale = spread > 1 ? 4 / spread : 0;
    for (int32_t i = 0; i < count; i++) {
        const float place = (rows->limit[i] - least) * scale;
        classes[i] = rows->term[i] == PADDING_TERM ? LIMIT_CLASSES : (int32_t)LESSER(place, LIMIT_CLASSES - 1);
    }
    for (int32_t i = 0; i < count; i++)
        starts[classes[i] + 1]++;
    for (int c = 0; c < LIMIT_CLASSES; c++)
        starts[c + 1] += starts[c];
    for (int32_t i = 0; i < count; i++) {
        const int32_t place = starts[classes[i]]++;
        pair->row_at[place] = (int16_t)i;
        pair->row_term[place] = rows->term[i];
        pair->row_limit[place] = rows->limit[i];
    }
    for (int32_t place = rows->live; place < LESSER(rows->live + BLOCK_SLOTS, LARGEST_CODE_BLOCK); place++) {
        pair->row_at[place] = 0;
        pair->row_term[place] = PADDING_TERM;
        pair->row_limit[place] = -PADDING_TERM;
    }
}

/* False if no pair can be near. */
INLINE bool prepare_pair(prepared_pair *pair, const block_pair *blocks, const double *reach, bool fine) {
    const coded_points *coded = pair->coded;
    pair_side *first = &pair->sides[0], *second = &pair->sides[1];
    const double *to = coded->centres + (int64_t)blocks->rows * coded->d,
                 *from = coded->centres + (int64_t)blocks->columns * coded->d;
    start_side(first, &coded->blocks[blocks->rows], reach, blocks->reach);
    start_side(second, &coded->blocks[blocks->columns], reach, blocks->reach);
    const pair_frame frame = pair->frame =
        frame_of(first->block, second->block, pair_distance(to, from, coded->d), blocks->margin, coded->d);
    const double farthest = widened(&frame, fmax(first->greatest_reach, second->greatest_reach));
    if (least_block_length(&frame) > farthest)
        return false;
    for (int32_t k = 0; k < coded->d; k++) {
        const double share = (to[k] - from[k]) * frame.per_gap;
        pair->direction[k] = fabs(share) < 0x1p-60 ? 0 : (float)share; /* subnormal products are slow */
    }
    project_side(pair, first, 1, fine);
    project_side(pair, second, -1, fine);
    if (least_length(&frame, second->block->step, second->least_along) + first->block->step * first->least_along >
        farthest)
        return false;
    finish_side(pair, first, second, blocks->reach);
    finish_side(pair, second, first, blocks->reach);
    pair->rows = first->live <= second->live ? first : second;
    pair->columns = pair->rows == first ? second : first;
    order_rows(pair);
    return pair->rows->live;
}

#endif
