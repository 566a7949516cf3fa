/* Exact insertion into one position's neighbour list. */
#ifndef KERNELS_LISTS_H
#define KERNELS_LISTS_H

#include "kernels/backend.h"

/* A view of the first `wanted` entries of one list. `row` breaks ties; NULL means that positions are rows. */
typedef struct list_view {
    int32_t *position;
    double *squared;
    int32_t wanted;
    const int32_t *row;
} list_view;

FORMULA list_view list_of(const neighbour_lists *lists, int64_t position, int32_t wanted, const int32_t *row) {
    const list_view view = {lists->position + position * lists->width, lists->squared + position * lists->width, wanted,
                            row};
    return view;
}

FORMULA void list_clear(const neighbour_lists *lists, int64_t position) {
    for (int32_t slot = 0; slot < lists->width; slot++) {
        lists->position[position * lists->width + slot] = -1;
        lists->squared[position * lists->width + slot] = INFINITY;
    }
}

FORMULA bool list_precedes(list_view list, int32_t slot, double squared, int32_t position) {
    if (list.position[slot] < 0 || squared != list.squared[slot])
        return squared < list.squared[slot];
    return list.row ? list.row[position] < list.row[list.position[slot]] : position < list.position[slot];
}

FORMULA void list_offer(list_view list, double squared, int32_t position) {
    int32_t slot = list.wanted - 1;
    if (!list_precedes(list, slot, squared, position))
        return;
    for (; slot > 0 && list_precedes(list, slot - 1, squared, position); slot--) {
        list.squared[slot] = list.squared[slot - 1];
        list.position[slot] = list.position[slot - 1];
    }
    list.squared[slot] = squared;
    list.position[slot] = position;
}

/* Keeps the entries that are surely ahead of everything unlisted, given that nothing unlisted is nearer than
 * `floor`, and returns the floor of what is left. */
FORMULA double list_keep_below(list_view list, double floor) {
    for (int32_t slot = 0; slot < list.wanted; slot++)
        if (list.squared[slot] >= floor)
            list.position[slot] = -1;
    return floor;
}

/* Ends a list that has seen every candidate within `reach`, and returns its floor. */
FORMULA double list_close(list_view list, double reach) {
    for (int32_t slot = 0; slot < list.wanted; slot++)
        if (list.squared[slot] > reach)
            list.position[slot] = -1;
    return fmin(list.squared[list.wanted - 1], reach);
}

#endif
