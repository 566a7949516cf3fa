#include "host/density/nodes.h"

#include "host/devices/passes.h"

double widest_cell(int nodes, double error) {
    /* The error is at most 2 (width / 4)^p (p - 1)!! / p!, and p! / (p - 1)!! = 2 * 4 * ... * p. */
    double evens = 1;
    for (int factor = 2; factor <= nodes; factor += 2)
        evens *= factor;
    return 4 * pow(0.5 * error * evens, 1.0 / nodes);
}

typedef struct node_writer {
    int64_t count;
    double *at, *offset, *weight;
    int order;
    double place[CELL_MOMENTS];                     /* ascending, in [0, 1] */
    double from_moment[CELL_MOMENTS][CELL_MOMENTS]; /* [moment][node] */
} node_writer;

static mixkde_status start_writer(memory_pool *pool, int64_t capacity, int order, node_writer *writer) {
    writer->count = 0;
    writer->order = order;
    ALLOC(pool, writer->at, capacity);
    ALLOC(pool, writer->offset, capacity);
    ALLOC(pool, writer->weight, capacity);
    for (int node = 0; node < order; node++) {
        const double u = -cos(M_PI * (node + 0.5) / order);
        writer->place[node] = 0.5 * (u + 1);
        double current = 1, next = u;
        for (int moment = 0; moment < order; moment++) {
            writer->from_moment[moment][node] = (moment ? 2 : 1) * current / order;
            const double after = 2 * u * next - current;
            current = next;
            next = after;
        }
    }
    return MIXKDE_OK;
}

static void write_node(node_writer *writer, double at, double offset, double weight) {
    writer->at[writer->count] = at;
    writer->offset[writer->count] = offset;
    writer->weight[writer->count++] = weight;
}

static void write_cell(node_writer *writer, double at, double offset, double width, const double *moments) {
    double weights[CELL_MOMENTS] = {0};
    for (int moment = 0; moment < writer->order; moment++)
        for (int node = 0; node < writer->order; node++)
            weights[node] += writer->from_moment[moment][node] * moments[moment];
    for (int node = 0; node < writer->order; node++)
        write_node(writer, at, offset + width * writer->place[node], weights[node]);
}

/* The end of the crowd that starts at `begin`, or 0 if there is none. */
static int64_t crowd_end(const node_set *nodes, int64_t begin, double width) {
    const double at = nodes->at[begin], offset = node_offset(nodes, begin);
    int64_t step = CELL_MOMENTS;
    while (begin + step < nodes->count && node_gap(nodes, begin + step, at, offset) <= width)
        step *= 2;
    return step == CELL_MOMENTS
               ? 0
               : node_after(nodes, begin + step / 2, LESSER(begin + step, nodes->count), at, offset, width);
}

static double total_weight(const node_set *nodes, node_cell cell) {
    double total = nodes->weight ? 0 : (double)(cell.end - cell.begin);
    for (int64_t i = cell.begin; nodes->weight && i < cell.end; i++)
        total += nodes->weight[i];
    return total;
}

mixkde_status compress_nodes(job_state *job, memory_pool *pool, const node_set *nodes, double width,
                             node_set *compressed) {
    SCOPED_POOL(scratch);
    node_cell *cells;
    int64_t cell_count = 0, capacity = 0;
    ALLOC(&scratch, cells, nodes->count / CELL_MOMENTS);
    for (int64_t i = 0; i < nodes->count;) {
        const node_cell cell = {i, crowd_end(nodes, i, width)};
        const bool spread = cell.end && cell_width(nodes, cell) > 0;
        if (spread)
            cells[cell_count++] = cell;
        capacity += spread ? CELL_MOMENTS : 1;
        i = GREATER(cell.end, i + 1);
    }
    *compressed = *nodes;
    if (capacity == nodes->count)
        return MIXKDE_OK;
    double *moments;
    node_writer writer;
    ALLOC(&scratch, moments, cell_count * CELL_MOMENTS);
    TRY(start_writer(pool, capacity, CELL_MOMENTS, &writer));
    if (cell_count)
        TRY(run_cell_moments(job, nodes, cells, cell_count, moments));
    for (int64_t i = 0, c = 0; i < nodes->count;) {
        if (c < cell_count && cells[c].begin == i) {
            write_cell(&writer, nodes->at[i], node_offset(nodes, i), cell_width(nodes, cells[c]),
                       moments + c * CELL_MOMENTS);
            i = cells[c++].end;
        } else { /* one value, or a crowd of equal ones */
            const int64_t end = crowd_end(nodes, i, width);
            const node_cell equal = {i, GREATER(end, i + 1)};
            write_node(&writer, nodes->at[i], node_offset(nodes, i), total_weight(nodes, equal));
            i = equal.end;
        }
    }
    *compressed = (node_set){writer.count, writer.at, writer.offset, writer.weight};
    return MIXKDE_OK;
}

mixkde_status find_runs(memory_pool *pool, const node_set *nodes, double width, node_cell **runs, int64_t *count) {
    /* A run is one thread's work on a GPU, so there must be many. */
    const int64_t longest = LESSER(GREATER(nodes->count / 8192, 256), 4096);
    ALLOC(pool, *runs, nodes->count);
    *count = 0;
    for (int64_t i = 0; i < nodes->count; i = (*runs)[(*count)++].end) {
        const int64_t end = crowd_end(nodes, i, width);
        (*runs)[*count] = (node_cell){i, LESSER(GREATER(end, i + 1), i + longest)};
    }
    return MIXKDE_OK;
}

mixkde_status nodes_of_runs(memory_pool *pool, const node_set *nodes, const node_cell *runs, int64_t count,
                            const double *moments, node_set *compressed) {
    node_writer writer;
    TRY(start_writer(pool, count * CELL_MOMENTS, CELL_MOMENTS, &writer));
    for (const node_cell *run = runs; run < runs + count; run++, moments += CELL_MOMENTS)
        if (cell_width(nodes, *run) > 0)
            write_cell(&writer, nodes->at[run->begin], node_offset(nodes, run->begin), cell_width(nodes, *run),
                       moments);
        else
            write_node(&writer, nodes->at[run->begin], node_offset(nodes, run->begin), moments[0]);
    *compressed = (node_set){writer.count, writer.at, writer.offset, writer.weight};
    return MIXKDE_OK;
}

/* From the sums of u^k on [-1/2, 1/2] to those of the Chebyshev polynomials of 2u. */
static void powers_to_chebyshev(const double *powers, double *moments) {
    double rows[BIN_MOMENTS][BIN_MOMENTS]; /* the sums of T_order(2u) u^k */
    for (int order = 0; order < BIN_MOMENTS; order++) {
        for (int k = 0; k + order < BIN_MOMENTS; k++)
            rows[order][k] = order == 0   ? powers[k]
                             : order == 1 ? 2 * powers[k + 1]
                                          : 4 * rows[order - 1][k + 1] - rows[order - 2][k];
        moments[order] = rows[order][0];
    }
}

mixkde_status bin_nodes(job_state *job, memory_pool *pool, const bin_request *request, node_set *compressed) {
    SCOPED_POOL(scratch);
    double *powers;
    node_writer writer;
    ALLOC(&scratch, powers, (int64_t)request->bins * BIN_MOMENTS);
    TRY(start_writer(pool, (int64_t)request->bins * BIN_MOMENTS, BIN_MOMENTS, &writer));
    TRY(run_bin_moments(job, request, powers));
    for (int64_t bin = 0; bin < request->bins; bin++) {
        double moments[CELL_MOMENTS] = {0};
        if (powers[bin * BIN_MOMENTS] == 0)
            continue;
        powers_to_chebyshev(powers + bin * BIN_MOMENTS, moments);
        write_cell(&writer, request->origin, (double)bin * request->width, request->width, moments);
    }
    *compressed = (node_set){writer.count, writer.at, writer.offset, writer.weight};
    return MIXKDE_OK;
}
