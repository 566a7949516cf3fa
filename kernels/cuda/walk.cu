// A thread keeps its stack and its list in device memory, and stops after so many steps. So no launch is long, however
// badly the tree suits the points, and the next carries on.
#include "kernels/cuda/walk.cuh"

#include "kernels/cuda/launch.cuh"

namespace mixkde {
namespace {

constexpr int64_t MOST_QUERIES = 1 << 19;
// Looking a little past a component's bound raises the floor enough to spare the point most later rounds.
constexpr double PAST_BOUND = 1.25;

struct query_batch {
    const int32_t *positions; // null for the range's own
    position_range range;
    neighbour_lists lists;
    int32_t *stacks, *heights; // levels by queries, and per query
    int32_t steps;
    unsigned long long *unfinished;
};

// With the formula's operations, which are monotone: no point in the box is nearer.
__device__ double box_distance(const space_tree &tree, int32_t node, int32_t query) {
    const double *low = tree.boxes + int64_t{2} * tree.d * node, *high = low + tree.d;
    double total = 0;
    for (int32_t strand = 0; strand < DISTANCE_STRANDS && strand < tree.d; strand++) {
        double partial = 0;
        for (int32_t k = strand; k < tree.d; k += DISTANCE_STRANDS) {
            const double x = tree.columns[k * tree.stride + query], gap = x - fmin(fmax(x, low[k]), high[k]);
            partial += gap * gap;
        }
        total += partial;
    }
    return total;
}

struct walking_query {
    int32_t position, component;
    list_view list;
    double reach;
};

// Threads share a component's bound. The order of updates changes the work done, never the shortest way out.
__device__ void narrow(const walk_view &view, walking_query &query) {
    query.reach = query.list.squared[query.list.wanted - 1];
    if (!view.bound)
        return;
    unsigned long long &bound = view.bound[query.component];
    const double known = __longlong_as_double(static_cast<long long>(load_relaxed(bound))), own = query.list.squared[0];
    if (own < known)
        atomicMin(&bound, static_cast<unsigned long long>(__double_as_longlong(own)));
    query.reach = fmin(query.reach, PAST_BOUND * fmin(own, known));
}

__device__ void scan_leaf(const walk_view &view, const tree_node &leaf, walking_query &query) {
    for (int32_t other = leaf.begin; other < leaf.end; other++) {
        if ((view.component ? view.component[other] : other) == query.component)
            continue;
        const double squared = column_distance(&view.tree, query.position, other, view.tree.d);
        if (squared > query.reach)
            continue;
        list_offer(query.list, squared, other);
        query.reach = fmin(query.reach, query.list.squared[query.list.wanted - 1]);
    }
    narrow(view, query);
}

__device__ double node_distance(const walk_view &view, int32_t node, const walking_query &query) {
    return view.component && view.tree.nodes[node].component == query.component
               ? NAN
               : box_distance(view.tree, node, query.position);
}

__global__ void walk_tree(walk_view view, query_batch batch, bool starts) {
    const int64_t entry = thread_number(), count = batch.range.count;
    if (entry >= count || (!starts && batch.heights[entry] < 0))
        return;
    int32_t *stack = batch.stacks + entry, height = starts ? 1 : batch.heights[entry];
    if (starts) {
        list_clear(&batch.lists, entry);
        *stack = 0;
    }
    const int32_t position = batch.positions ? batch.positions[entry] : batch.range.first + static_cast<int32_t>(entry);
    walking_query query{position, view.component ? view.component[position] : position,
                        list_of(&batch.lists, entry, batch.lists.width, view.tree.row), 0};
    narrow(view, query);
    for (int32_t steps = 0; height && steps < batch.steps; steps++) {
        int32_t node = stack[--height * count];
        double squared = node_distance(view, node, query);
        for (int32_t right; squared <= query.reach && (right = view.tree.nodes[node].right); steps += 2) {
            const double to_left = node_distance(view, node + 1, query), to_right = node_distance(view, right, query);
            const bool goes_right = to_right < to_left || !(to_left <= query.reach);
            if ((goes_right ? to_left : to_right) <= query.reach)
                stack[height++ * count] = goes_right ? node + 1 : right;
            node = goes_right ? right : node + 1;
            squared = goes_right ? to_right : to_left;
        }
        if (squared <= query.reach) {
            scan_leaf(view, view.tree.nodes[node], query);
            steps += view.tree.nodes[node].end - view.tree.nodes[node].begin;
        }
    }
    batch.heights[entry] = height ? height : -1;
    if (height)
        atomicAdd(batch.unfinished, 1ULL);
    else
        batch.lists.floor[entry] = list_close(query.list, query.reach);
}

int64_t choose_batch(const kernel_run *run, const device_state &device, int32_t depth, int32_t width, int64_t queries) {
    const int64_t each = 4 * (depth + 4) + 12 * width + 8;
    return std::min({queries, run->tile ? 4 * run->tile : MOST_QUERIES, fitting(device.free_bytes() / 2, each)});
}

} // namespace

tree_walker::tree_walker(const kernel_run *run, const device_state &device, const walk_view &walked, int32_t depth,
                         int32_t width, int64_t queries)
    : batch(choose_batch(run, device, depth, width, queries)), found(device, batch, width), view(walked),
      steps(run->tile ? run->tile
                      : static_cast<int32_t>(fitting(std::min(LAUNCH_OPERATIONS / (batch + 1), THREAD_OPERATIONS / 4),
                                                     4 * walked.tree.d))),
      positions(device, batch), stacks(device, batch * (depth + 1)), heights(device, batch), unfinished(device, 1) {}

void tree_walker::walk(const device_state &device, const int32_t *queries, position_range range) const {
    const query_batch some{
        queries ? positions.get() : nullptr, range, found.view, stacks.get(), heights.get(), steps, unfinished.get()};
    if (queries)
        positions.upload(queries + range.first, range.count);
    for (unsigned long long left = 1, launches = 0; left; unfinished.download(&left, 1)) {
        unfinished.fill_with_byte(0);
        launch(device, walk_tree, blocks_for(range.count), view, some, launches++ == 0);
    }
}

} // namespace mixkde
