/* Lists of near points in single precision, with one query in each lane. A candidate's number replaces the last bits of
 * its squared distance, so a list is kept sorted by minima and maxima alone. */
#ifndef KERNELS_CPU_ROUNDED_LISTS_H
#define KERNELS_CPU_ROUNDED_LISTS_H

#include "kernels/cpu/search.h"

enum { MOST_SLOTS = 8, MOST_CANDIDATES = 1024, SEED_POSITIONS = 8 };

static const float FAR_KEY = 1e37F;
/* The reach lies this far past the last of a list, so that it takes in all that tie with that. */
static const float TIE_MARGIN = 1.004F;

typedef struct rounded_packet {
    vfloat coordinates[TREE_COLUMNS];
    vfloat keys[MOST_SLOTS], reach;
    position_range seeded; /* already scanned */
    int32_t count;         /* of the points that came within some lane's reach */
    int32_t position[MOST_CANDIDATES];
    vfloat squared[MOST_CANDIDATES];
} rounded_packet;

INLINE vfloat add_square(vfloat total, vfloat gap) {
    return vf_fma(gap, gap, total);
}

/* It keeps every key a normal number. */
INLINE vfloat least_square(void) {
    return vf_all(LEAST_ROUNDED * LEAST_ROUNDED);
}

INLINE vfloat rounded_distances(const cpu_search *search, const vfloat *coordinates, int32_t position, int32_t d) {
    vfloat total = least_square();
    for (int32_t k = 0; k < d; k++)
        total = add_square(total, coordinates[k] - search->rounded.columns[k * search->tree.stride + position]);
    return total;
}

INLINE int32_t candidate_in(float key) {
    int32_t bits;
    memcpy(&bits, &key, sizeof bits);
    return bits & (MOST_CANDIDATES - 1);
}

/* Lets the candidates from `first` on into the lists, and returns the reach. */
INLINE vfloat admit(rounded_packet *p, int32_t first, int32_t end, int slots) {
    vfloat keys[MOST_SLOTS];
    for (int slot = 0; slot < slots; slot++)
        keys[slot] = p->keys[slot];
    for (int32_t i = first; i < end; i++) {
        vfloat key = (vfloat)(((vint)p->squared[i] & -MOST_CANDIDATES) | i);
#pragma GCC unroll 8
        for (int slot = 0; slot < slots; slot++) {
            const vfloat held = keys[slot];
            keys[slot] = vf_min(held, key);
            key = vf_max(held, key);
        }
    }
    for (int slot = 0; slot < slots; slot++)
        p->keys[slot] = keys[slot];
    p->count = end;
    return p->reach = keys[slots - 1] * TIE_MARGIN;
}

/* Starts the lists of the range's positions from a leaf and their neighbours in the tree's order. Spare lanes repeat
 * the last. */
INLINE vfloat seed_packet(const cpu_search *search, rounded_packet *p, position_range range, const int32_t leaf[2],
                          int32_t d, int slots) {
    const int32_t first = LESSER(GREATER(range.first - SEED_POSITIONS, 0), leaf[0]),
                  end = GREATER(LESSER(range.first + range.count + SEED_POSITIONS, search->tree.n), leaf[1]);
    vint own;
    for (int lane = 0; lane < FLOAT_LANES; lane++)
        own[lane] = range.first + LESSER(lane, range.count - 1);
    const vint spare = own == range.first + range.count - 1;
    for (int32_t k = 0; k < d; k++) {
        const float *column = search->rounded.columns + k * search->tree.stride + range.first;
        p->coordinates[k] =
            (vfloat)(((vint)vf_load(column) & ~spare) | ((vint)vf_all(column[range.count - 1]) & spare));
    }
    for (int slot = 0; slot < slots; slot++)
        p->keys[slot] = vf_all(FAR_KEY);
    for (int32_t position = first; position < end; position++) {
        const vfloat itself = (vfloat)((own == position) & (vint)vf_all(2 * FAR_KEY));
        p->squared[position - first] = rounded_distances(search, p->coordinates, position, d) + itself;
        p->position[position - first] = position;
    }
    p->seeded = (position_range){first, end - first};
    return admit(p, 0, end - first, slots);
}

#endif
