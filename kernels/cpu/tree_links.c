/* Links for the minimum tree, from lists of neighbours in single precision.
 *
 * Rounding moves a point by at most 2^-24 of its norm, and a little more near 0. So the rounded distance from a query
 * is within `error`, twice that, of the true one, besides a small share of itself. That gives the floor. A neighbour is
 * left out if it is surely the longest side of a triangle, since no such side is in the tree (Toussaint 1980). */
#include "kernels/cpu/rounded_walk.h"

enum { EXACT_WIDTH = 4, MEASURED_AT_ONCE = 512 };
/* The first covers the rounding of the sums and a key's last bits, twice. Past the second share of a list's reach, an
 * error lowers the floor too much. */
static const float SURE_SHARE = 1 - 4e-4F, MOST_ERROR = 0.03F;

typedef struct link_writer {
    const cpu_search *search;
    const link_request *request;
    int32_t count;
    double squared_unit; /* of the rounded tree */
} link_writer;

/* Until it is measured, a link holds a bound on its squared length. */
INLINE void add_link(link_writer *writer, int32_t a, int32_t b, double most) {
    writer->request->links[writer->count++] = (point_pair){a, b, most};
}

INLINE point_pair measured(const space_tree *tree, point_pair link, int32_t d) {
    link.squared = column_distance(tree, link.a, link.b, d);
    return link;
}

/* Drops the links that an earlier position of the range has dealt with, which are all those below its floor. */
INLINE void measure_links(link_writer *writer, int32_t first, int32_t d) {
    enum { RUN = 64 };
    const link_request request = *writer->request;
    int32_t kept = first;
    for (int32_t start = first; start < writer->count; start += RUN) {
        const point_pair *links = request.links + start;
        uint64_t fresh = 0;
        for (int32_t i = LESSER(writer->count - start, RUN) - 1; i >= 0; i--) {
            const bool earlier =
                (uint32_t)(links[i].b - request.range.first) < (uint32_t)(links[i].a - request.range.first);
            const int32_t judge = links[i].a + ((links[i].b - links[i].a) & -(int32_t)earlier);
            fresh = 2 * fresh + !(earlier & (links[i].squared < request.floor[judge]));
        }
        for (; fresh; fresh &= fresh - 1)
            request.links[kept++] = measured(&writer->search->tree, links[__builtin_ctzll(fresh)], d);
    }
    writer->count = kept;
}

static void link_exactly(link_writer *writer, position_range range) {
    int32_t position[LANES * EXACT_WIDTH];
    double squared[LANES * EXACT_WIDTH];
    for (int32_t first = range.first, end = first + range.count; first < end; first += LANES) {
        const int32_t count = LESSER(LANES, end - first);
        VARIANT(tree_lists)
        (&writer->search->tree, (position_range){first, count},
         &(neighbour_lists){EXACT_WIDTH, position, squared, writer->request->floor + first});
        for (int32_t i = 0; i < count * EXACT_WIDTH; i++)
            if (position[i] >= 0)
                add_link(writer, first + i / EXACT_WIDTH, position[i], squared[i]);
    }
}

INLINE vfloat error_of(const rounded_packet *p, int32_t d) {
    vfloat norm = {0};
    for (int32_t k = 0; k < d; k++)
        norm = add_square(norm, p->coordinates[k]);
    return vf_sqrt(norm) * 0x1.1p-23F + 4 * TREE_COLUMNS * LEAST_ROUNDED;
}

/* The square of a length that is surely below that of the rounded square less the slack. */
INLINE vfloat surely_below(vfloat squared, vfloat slack) {
    const vfloat length = vf_max(vf_sqrt(squared) * SURE_SHARE - slack, vf_all(0));
    return length * length;
}

INLINE vfloat surely_above(vfloat squared, vfloat slack) {
    const vfloat length = vf_sqrt(squared) * (1 / SURE_SHARE) + slack;
    return length * length;
}

INLINE void add_links(link_writer *writer, int32_t first, unsigned lanes, const int32_t *others, int32_t step,
                      vfloat most) {
    for (; lanes; lanes &= lanes - 1) {
        const int lane = __builtin_ctz(lanes);
        add_link(writer, first + lane, others[lane * step], most[lane] * writer->squared_unit);
    }
}

INLINE bool is_blurred(vfloat reach, vfloat error) {
    return vf_at_least_bits(error * error, reach * (MOST_ERROR * MOST_ERROR));
}

/* The lanes whose whole list is one tie, as on a lattice, with room for all the points within their reach. */
INLINE unsigned tied_lanes(const rounded_packet *p, int slots) {
    const vfloat reach = p->keys[slots - 1] * TIE_MARGIN;
    const unsigned tied = vf_at_least_bits(p->keys[1] * TIE_MARGIN, p->keys[slots - 1]);
    vint within = {0};
    for (int32_t i = 0; tied && i < p->count; i++)
        within -= p->squared[i] <= reach;
    return tied & vf_at_least_bits(vf_all(MOST_LINKS), __builtin_convertvector(within, vfloat));
}

INLINE void link_ties(link_writer *writer, const rounded_packet *p, int32_t first, unsigned tied, vfloat error,
                      int slots) {
    const vfloat reach = p->keys[slots - 1] * TIE_MARGIN;
    for (int32_t i = 0; i < p->count; i++)
        add_links(writer, first, tied & vf_at_least_bits(reach, p->squared[i]), &p->position[i], 0,
                  surely_above(p->squared[i], error));
}

/* The last of a list only sets its floor. */
INLINE void link_lists(link_writer *writer, const rounded_packet *p, int32_t first, unsigned lanes, vfloat error,
                       int32_t d, int slots) {
    const cpu_search *search = writer->search;
    int32_t position[MOST_SLOTS][FLOAT_LANES];
    float listed[MOST_SLOTS][TREE_COLUMNS][FLOAT_LANES];
    for (int slot = 0; slot < slots - 1; slot++)
        for (int lane = 0; lane < FLOAT_LANES; lane++) {
            const int32_t other = position[slot][lane] = p->position[candidate_in(p->keys[slot][lane])];
            for (int32_t k = 0; k < d; k++)
                listed[slot][k][lane] = search->rounded.columns[k * search->tree.stride + other];
        }
    for (int slot = 0; slot < slots - 1; slot++) {
        vfloat detour = vf_all(FAR_KEY); /* the longer side of the best way round */
        for (int nearer = 0; nearer < slot; nearer++) {
            vfloat side = {0};
            for (int32_t k = 0; k < d; k++)
                side = add_square(side, vf_load(listed[slot][k]) - vf_load(listed[nearer][k]));
            detour = vf_min(detour, vf_max(side, p->keys[nearer]));
        }
        add_links(writer, first, lanes & vf_at_least_bits(detour, surely_below(p->keys[slot], 2 * error)),
                  position[slot], 1, surely_above(p->keys[slot], error));
    }
}

/* False if single precision cannot do it. */
INLINE bool link_packet(link_writer *writer, rounded_packet *p, tree_path *path, position_range range, int32_t d,
                        int slots) {
    const cpu_search *search = writer->search;
    follow(search->rounded.fans, path, range.first + range.count / 2);
    const vfloat reach = seed_packet(search, p, range, leaf_bounds(search->rounded.fans, path), d, slots),
                 error = error_of(p, d);
    if (is_blurred(reach, error) || !walk_rounded(search, p, path, d, slots) || is_blurred(p->keys[slots - 1], error))
        return false;
    const unsigned live = (1U << range.count) - 1, tied = live & tied_lanes(p, slots);
    const vfloat floor = surely_below(p->keys[slots - 1], error),
                 tied_floor = surely_below(p->keys[slots - 1] * TIE_MARGIN, error);
    for (int lane = 0; lane < range.count; lane++)
        writer->request->floor[range.first + lane] =
            (tied >> lane & 1 ? tied_floor[lane] : floor[lane]) * writer->squared_unit;
    if (tied)
        link_ties(writer, p, range.first, tied, error, slots);
    if (tied != live)
        link_lists(writer, p, range.first, live & ~tied, error, d, slots);
    return true;
}

INLINE void link_range(link_writer *writer, int32_t d, int slots) {
    const cpu_search *search = writer->search;
    const position_range all = writer->request->range;
    const bool rounded = search->rounded.scale > 0 && search->tree.n > MOST_SLOTS;
    rounded_packet p;
    tree_path path = {0};
    for (int32_t first = all.first, measured_count = 0; first < all.first + all.count; first += FLOAT_LANES) {
        const position_range range = {first, LESSER(FLOAT_LANES, all.first + all.count - first)};
        if (!rounded || !link_packet(writer, &p, &path, range, d, slots))
            link_exactly(writer, range);
        if (writer->count - measured_count > MEASURED_AT_ONCE || first + range.count == all.first + all.count) {
            measure_links(writer, measured_count, d);
            measured_count = writer->count;
        }
    }
}

/* In fewer dimensions the tree's edges reach farther among a point's neighbours. */
int32_t VARIANT(tree_links)(point_search *head, const link_request *request) {
    const cpu_search *search = (cpu_search *)head;
    const double unit = search->points.magnitude > 0 ? 1 / search->points.magnitude : 1;
    link_writer writer = {search, request, 0, search->rounded.scale > 0 ? pow(search->rounded.scale, -2) : 0};
    switch (search->tree.d) {
    case 2:
        link_range(&writer, 2, 8);
        break;
    case 3:
        link_range(&writer, 3, 7);
        break;
    case 4:
        link_range(&writer, 4, 6);
        break;
    case 5:
        link_range(&writer, 5, 5);
        break;
    case 6:
        link_range(&writer, 6, 5);
        break;
    default:
        link_range(&writer, search->tree.d, 4);
    }
    for (int32_t p = request->range.first, end = p + request->range.count; p < end; p++)
        search->rounded.spacing[p] = (float)(sqrt(request->floor[p]) * unit);
    return writer.count;
}
