// Exact nearest points in other components. A block takes one query's row of a tile, and settles in double precision
// only the pairs that the filter cannot rule out.
#include "kernels/cuda/search.cuh"

namespace mixkde {
namespace {

constexpr int32_t LEAST_BAND = 32;

struct query_view {
    const int32_t *point, *component; // per query, and per point
    neighbour_lists lists;            // per query
};

struct found_pair {
    double squared;
    int32_t other;
};

struct scored_pair {
    float score;
    int32_t other;
};

__device__ inline bool precedes(found_pair a, found_pair b) {
    return a.squared < b.squared || (a.squared == b.squared && a.other < b.other);
}

__global__ void start_queries(point_view points, query_view queries, int32_t first, float *gathered) {
    const int64_t query = first + blockIdx.x, point = queries.point[query];
    for (int64_t k = threadIdx.x; k < points.d; k += THREADS)
        gathered[blockIdx.x * static_cast<int64_t>(points.d) + k] = points.rounded[point * points.d + k];
    if (threadIdx.x == 0)
        list_clear(&queries.lists, query);
}

// The score of a tile's entry, or minus infinity within the query's own component.
__device__ inline float foreign_score(const point_view &points, const query_view &queries, const tile_view &tile,
                                      int32_t point, int32_t column) {
    const int32_t other = tile.first_column + column;
    const float product = tile.products[static_cast<int64_t>(blockIdx.x) * tile.columns + column];
    return queries.component[other] == queries.component[point]
               ? -INFINITY
               : product - points.half_norm[other] - points.half_norm[point];
}

// Each round finds the tile's next pair in exact order after the last one found. The best score among those that are
// not yet listed shows how far it can lie, which spares the others their double precision.
__global__ void select_foreign(point_view points, query_view queries, tile_view tile) {
    __shared__ scored_pair scored_room[THREADS];
    __shared__ found_pair found_room[THREADS];
    const int64_t query = tile.first_row + blockIdx.x;
    const int32_t point = queries.point[query];
    const list_view list = list_of(&queries.lists, query, queries.lists.width, nullptr);
    for (int32_t round = 0; round < list.wanted; round++) {
        const auto is_new = [&](int32_t other) {
            bool listed = false;
            for (int32_t slot = 0; round > 0 && slot < list.wanted; slot++)
                listed = listed || list.position[slot] == other;
            return !listed;
        };
        const double reach = list.squared[list.wanted - 1];
        scored_pair top = {filter_limit(reach, points.scale), -1};
        for (auto column = static_cast<int32_t>(threadIdx.x); column < tile.columns; column += THREADS) {
            const float score = foreign_score(points, queries, tile, point, column);
            if (score >= top.score && is_new(tile.first_column + column))
                top = {score, tile.first_column + column};
        }
        if (!__syncthreads_or(top.other >= 0))
            return;
        top = block_reduce(top, scored_room, [](scored_pair a, scored_pair b) {
            return b.other >= 0 && (a.other < 0 || b.score > a.score) ? b : a;
        });
        found_pair nearest = {threadIdx.x == 0 ? exact_distance(points, point, top.other) : INFINITY, top.other};
        if (threadIdx.x == 0)
            found_room[0] = nearest;
        __syncthreads();
        nearest = found_room[0];
        __syncthreads();
        const float limit = filter_limit(fmin(reach, nearest.squared), points.scale);
        for (auto column = static_cast<int32_t>(threadIdx.x); column < tile.columns; column += THREADS) {
            const int32_t other = tile.first_column + column;
            if (other == top.other || foreign_score(points, queries, tile, point, column) < limit || !is_new(other))
                continue;
            const found_pair pair = {exact_distance(points, point, other), other};
            nearest = precedes(pair, nearest) ? pair : nearest;
        }
        nearest = block_reduce(nearest, found_room, [](found_pair a, found_pair b) { return precedes(b, a) ? b : a; });
        if (threadIdx.x == 0)
            list_offer(list, nearest.squared, nearest.other);
        __syncthreads();
    }
}

__global__ void close_lists(query_view queries, int32_t first, int32_t count) {
    if (thread_number() >= count)
        return;
    const int64_t query = first + thread_number();
    const list_view list = list_of(&queries.lists, query, queries.lists.width, nullptr);
    queries.lists.floor[query] = list_close(list, INFINITY);
}

} // namespace

mixkde_status products_foreign(const kernel_run *run, point_search *head, const foreign_request *request,
                               neighbour_lists *lists) {
    return guarded(run, [&](const device_state &device) {
        const auto &search = *static_cast<gpu_search *>(head);
        const point_view &points = search.view;
        const int32_t count = request->count, side = search.side;
        // Where all pairs tie, every round settles the whole tile.
        const auto band = static_cast<int32_t>(std::min<int64_t>(
            side, fitting(LAUNCH_OPERATIONS, int64_t{3} * side * points.d * request->wanted) + LEAST_BAND));
        const device_array<int32_t> order(device, request->queries, count),
            component(device, request->component, points.n);
        const device_array<float> gathered(device, static_cast<int64_t>(band) * points.d);
        const device_lists found(device, count, request->wanted);
        const query_view queries = {order.get(), component.get(), found.view};
        for (int32_t first = 0; first < count; first += band) {
            const int32_t rows = std::min(band, count - first);
            advance(run, static_cast<double>(first) / count);
            launch(device, start_queries, dim3(rows), points, queries, first, gathered.get());
            for (int32_t column = 0; column < points.n; column += side)
                launch(device, select_foreign, dim3(rows), points, queries,
                       search.multiply(device, gathered.get(), first, rows, column, std::min(side, points.n - column)));
            launch(device, close_lists, blocks_for(rows), queries, first, rows);
        }
        found.scatter(*lists, request->queries, count);
    });
}

} // namespace mixkde
