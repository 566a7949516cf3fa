// Searches of a k-d tree that the host built.
#include "kernels/cuda/slots.cuh"
#include "kernels/cuda/thrust.cuh"
#include "kernels/cuda/walk.cuh"

namespace mixkde {
namespace {

constexpr int32_t LINK_WIDTH = 8;

struct tree_search : device_search {
    const space_tree *host = nullptr;
    device_array<double> columns, boxes;
    device_array<int32_t> rows, component, changes;
    device_array<tree_node> nodes;
    space_tree view{};
    int32_t depth = 0;
    // On the host, for a spanning tree: each position's links, or -1, and its floor.
    int32_t *linked = nullptr;
    double *floor = nullptr;
};

int32_t depth_of(const space_tree &tree) {
    std::vector<int32_t> below(static_cast<size_t>(tree.node_count));
    for (int32_t node = tree.node_count - 1; node >= 0; node--)
        below[node] = tree.nodes[node].right ? 1 + std::max(below[node + 1], below[tree.nodes[node].right]) : 0;
    return below[0];
}

// Leaves out each neighbour that is the longest side of a triangle, since no such side is in the tree.
__global__ void drop_longest_sides(space_tree tree, neighbour_lists lists, int32_t count) {
    if (thread_number() >= count)
        return;
    const list_view list = list_of(&lists, thread_number(), lists.width, nullptr);
    for (int32_t slot = lists.width - 1; slot > 0; slot--)
        for (int32_t nearer = 0; list.position[slot] >= 0 && list.squared[nearer] < list.squared[slot]; nearer++)
            if (column_distance(&tree, list.position[nearer], list.position[slot], tree.d) < list.squared[slot])
                list.position[slot] = -1;
}

__global__ void mark_changes(const int32_t *component, int32_t n, int32_t *changes) {
    const int64_t p = thread_number();
    if (p < n)
        changes[p] = p > 0 && component[p] != component[p - 1];
}

// `changes` counts those up to each position.
__global__ void mark_nodes(space_tree tree, const int32_t *component, const int32_t *changes) {
    if (thread_number() >= tree.node_count)
        return;
    tree_node &node = tree.nodes[thread_number()];
    node.component = changes[node.begin] == changes[node.end - 1] ? component[node.begin] : -1;
}

walk_view with_components(const device_state &device, const tree_search &search, const int32_t *component) {
    const int32_t n = search.view.n;
    search.component.upload(component, n);
    launch(device, mark_changes, blocks_for(n), search.component.get(), n, search.changes.get());
    add_up_on_device(device, search.changes.get(), n);
    launch(device, mark_nodes, blocks_for(search.view.node_count), search.view, search.component.get(),
           search.changes.get());
    return {search.view, search.component.get(), nullptr};
}

// Gives `take` the lists of each batch of the queries. Null stands for all positions.
template <typename Take>
void walk_batches(const kernel_run *run, const device_state &device, const tree_search &search, const walk_view &view,
                  const int32_t *queries, int32_t count, int32_t width, Take take) {
    const tree_walker walker(run, device, view, search.depth, width, count);
    for (int64_t first = 0; first < count; first += walker.batch) {
        const position_range range{static_cast<int32_t>(first),
                                   static_cast<int32_t>(std::min(walker.batch, count - first))};
        advance(run, static_cast<double>(first) / count);
        walker.walk(device, queries, range);
        take(walker.found, range);
    }
}

void find_links(const kernel_run *run, const device_state &device, tree_search &search) {
    const int32_t n = search.view.n;
    search.linked = static_cast<int32_t *>(pool_take(&search.pool, int64_t{n} * LINK_WIDTH, sizeof(int32_t)));
    search.floor = static_cast<double *>(pool_take(&search.pool, n, sizeof(double)));
    if (!search.linked || !search.floor)
        throw device_error{MIXKDE_ERR_MEMORY, ""};
    walk_batches(run, device, search, {search.view, nullptr, nullptr}, nullptr, n, LINK_WIDTH,
                 [&](const device_lists &found, position_range range) {
                     launch(device, drop_longest_sides, blocks_for(range.count), search.view, found.view, range.count);
                     found.position.download_later(search.linked + int64_t{range.first} * LINK_WIDTH,
                                                   int64_t{range.count} * LINK_WIDTH);
                     found.floor.download_later(search.floor + range.first, range.count);
                 });
}

void save_exits(const device_lists &found, position_range range, const exit_request &request) {
    const int64_t count = int64_t{range.count} * EXIT_WIDTH;
    const std::vector<int32_t> others = found.position.fetched(count);
    const std::vector<double> squared = found.squared.fetched(count), floors = found.floor.fetched(range.count);
    for (int64_t i = 0; i < count; i++) {
        const int32_t query = request.queries[range.first + i / EXIT_WIDTH];
        double &bound = request.bound[request.component[query]];
        request.links[int64_t{range.first} * EXIT_WIDTH + i] = {query, others[i] < 0 ? query : others[i], squared[i]};
        request.floor[query] = floors[i / EXIT_WIDTH];
        bound = std::min(bound, squared[i]);
    }
}

} // namespace

mixkde_status search_adopt(const kernel_run *run, const space_tree *tree, bool spans, point_search **opened) {
    return guarded(run, [&](const device_state &device) {
        auto *search = new tree_search;
        *opened = search;
        search->kind = SEARCH_TREE;
        search->row = tree->row;
        search->host = tree;
        search->depth = depth_of(*tree);
        search->columns = device_array<double>(device, tree->columns, tree->stride * tree->d);
        search->boxes = device_array<double>(device, tree->boxes, int64_t{2} * tree->d * tree->node_count);
        search->nodes = device_array<tree_node>(device, tree->nodes, tree->node_count);
        search->rows = device_array<int32_t>(device, tree->row, tree->n);
        search->component = device_array<int32_t>(device, tree->n);
        search->changes = device_array<int32_t>(device, tree->n);
        search->view = {tree->n,
                        tree->d,
                        tree->stride,
                        search->columns.get(),
                        search->rows.get(),
                        tree->node_count,
                        search->nodes.get(),
                        search->boxes.get()};
        if (spans)
            find_links(run, device, *search);
    });
}

mixkde_status tree_all(const kernel_run *run, point_search *head, neighbour_lists *lists) {
    return guarded(run, [&](const device_state &device) {
        const auto &search = *static_cast<tree_search *>(head);
        walk_batches(run, device, search, {search.view, nullptr, nullptr}, nullptr, search.view.n, lists->width,
                     [&](const device_lists &found, position_range range) {
                         found.download_later(*lists, range.first, range.count);
                     });
    });
}

mixkde_status tree_foreign(const kernel_run *run, point_search *head, const foreign_request *request,
                           neighbour_lists *lists) {
    return guarded(run, [&](const device_state &device) {
        const auto &search = *static_cast<tree_search *>(head);
        walk_batches(run, device, search, with_components(device, search, request->component), request->queries,
                     request->count, request->wanted, [&](const device_lists &found, position_range range) {
                         found.scatter(*lists, request->queries + range.first, range.count);
                     });
    });
}

// Only positions came back from the device, since measuring a link takes less time than fetching its length. A link is
// left out where an earlier position of the range has dealt with it.
int32_t tree_links(point_search *head, const link_request *request) {
    const auto &search = *static_cast<tree_search *>(head);
    const int32_t first = request->range.first;
    int32_t count = 0;
    for (int32_t a = first; a < first + request->range.count; a++) {
        request->floor[a] = search.floor[a];
        for (int32_t slot = 0; slot < LINK_WIDTH; slot++) {
            const int32_t b = search.linked[int64_t{a} * LINK_WIDTH + slot];
            if (b < 0)
                continue;
            const double squared = column_distance(search.host, a, b, search.host->d);
            if (b < first || b > a || squared >= search.floor[b])
                request->links[count++] = {a, b, squared};
        }
    }
    return count;
}

mixkde_status tree_exits(const kernel_run *run, point_search *head, const exit_request *request) {
    return guarded(run, [&](const device_state &device) {
        const auto &search = *static_cast<tree_search *>(head);
        int32_t components = 0;
        for (int32_t i = 0; i < request->count; i++)
            components = std::max(components, request->component[request->queries[i]] + 1);
        const device_array<double> bounds(device, request->bound, components);
        walk_view view = with_components(device, search, request->component);
        view.bound = reinterpret_cast<unsigned long long *>(bounds.get());
        walk_batches(run, device, search, view, request->queries, request->count, EXIT_WIDTH,
                     [&](const device_lists &found, position_range range) { save_exits(found, range, *request); });
    });
}

} // namespace mixkde
