/* Plain loops that define the right answer for every slot. */
#include "kernels/lists.h"
#include "kernels/reference/likelihood.h"
#include "kernels/reference/sieve.h"

#include <stdlib.h>
#include <string.h>

typedef struct sort_item {
    double key;
    int64_t place;
    int32_t payload;
} sort_item;

static int compare_items(const void *left, const void *right) {
    const sort_item *a = left, *b = right;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : (a->place > b->place) - (a->place < b->place);
}

static mixkde_status sort(const kernel_run *run, double *keys, int32_t *payload, int64_t count) {
    SCOPED_POOL(pool);
    sort_item *items;
    ALLOC(&pool, items, count);
    for (int64_t i = 0; i < count; i++)
        items[i] = (sort_item){keys[i], i, payload ? payload[i] : 0};
    qsort(items, (size_t)count, sizeof *items, compare_items);
    for (int64_t i = 0; i < count; i++) {
        keys[i] = items[i].key;
        if (payload)
            payload[i] = items[i].payload;
    }
    return MIXKDE_OK;
}

typedef struct plain_search {
    point_search head;
    point_set points;
} plain_search;

static mixkde_status search_open(const kernel_run *run, const point_set *points, search_kind kind,
                                 point_search **opened) {
    plain_search *search;
    ALLOC_WITH(search, pool_new_owner(sizeof *search));
    *opened = &search->head;
    int32_t *row;
    ALLOC(&search->head.pool, row, points->n);
    for (int32_t i = 0; i < points->n; i++)
        row[i] = i;
    search->head.row = row;
    search->head.kind = SEARCH_PRODUCTS;
    search->points = *points;
    return MIXKDE_OK;
}

static void scan(const point_set *points, const int32_t *component, int32_t query, int32_t wanted,
                 neighbour_lists *lists) {
    const list_view list = list_of(lists, query, wanted, NULL);
    list_clear(lists, query);
    for (int32_t other = 0; other < points->n; other++)
        if (component[other] != component[query])
            list_offer(list, distance_between(points, query, other), other);
    lists->floor[query] = list_close(list, INFINITY);
}

static mixkde_status search_all(const kernel_run *run, point_search *search, neighbour_lists *lists) {
    const point_set *points = &((plain_search *)search)->points;
    for (int32_t query = 0; query < points->n; query++)
        scan(points, search->row, query, lists->width, lists);
    return MIXKDE_OK;
}

static mixkde_status search_foreign(const kernel_run *run, point_search *search, const foreign_request *request,
                                    neighbour_lists *lists) {
    for (int32_t i = 0; i < request->count; i++)
        scan(&((plain_search *)search)->points, request->component, request->queries[i], request->wanted, lists);
    return MIXKDE_OK;
}

static void search_close(point_search *search) {
    pool_release(&search->pool);
}

static mixkde_status distance_rows(const kernel_run *run, const point_set *points, const double *centres, int32_t count,
                                   double *squared) {
    for (int64_t c = 0; c < count; c++)
        for (int64_t row = 0; row < points->n; row++)
            squared[c * points->n + row] = distance_to(points, row, centres + c * points->d);
    return MIXKDE_OK;
}

static mixkde_status nearest_centres(const kernel_run *run, const point_set *points, const centre_request *request) {
    SCOPED_POOL(pool);
    double *room;
    ALLOC(&pool, room, points->d);
    for (int32_t i = 0; i < request->count; i++) {
        const double *x = read_point(points, request->rows ? request->rows[i] : i, room);
        request->first[i] = request->second[i] = INFINITY;
        for (int32_t c = 0; c < request->centre_count; c++)
            offer_centre(c, squared_distance(x, request->centres + (int64_t)c * points->d, points->d),
                         &request->nearest[i], &request->first[i], &request->second[i]);
    }
    return MIXKDE_OK;
}

static mixkde_status kernel_sums(const kernel_run *run, const sum_request *request, double *sums) {
    for (int64_t t = 0; t < request->targets.count; t++) {
        sums[t] = 0;
        for (int64_t s = 0; s < request->sources.count; s++)
            sums[t] += sum_term(request, s, request->targets.at[t], node_offset(&request->targets, t));
    }
    return MIXKDE_OK;
}

static mixkde_status cell_moments(const kernel_run *run, const node_set *nodes, const node_cell *cells, int64_t count,
                                  double *moments) {
    memset(moments, 0, (size_t)count * CELL_MOMENTS * sizeof *moments);
    for (int64_t c = 0; c < count; c++)
        for (int64_t i = cells[c].begin; i < cells[c].end; i++)
            add_cell_moments(nodes, cells[c], i, moments + c * CELL_MOMENTS);
    return MIXKDE_OK;
}

static mixkde_status bin_moments(const kernel_run *run, const bin_request *request, double *moments) {
    memset(moments, 0, (size_t)request->bins * BIN_MOMENTS * sizeof *moments);
    for (int64_t i = 0; i < request->count; i++) {
        const double place = (request->values[i] - request->origin) / request->width, bin = floor(place);
        for (int order = 0; bin >= 0 && bin < request->bins && order < BIN_MOMENTS; order++)
            moments[(int64_t)bin * BIN_MOMENTS + order] += pow(place - bin - 0.5, order);
    }
    return MIXKDE_OK;
}

static mixkde_status resample_moments(const kernel_run *run, const resample_request *request, double *moments) {
    for (int64_t key = 0; key < request->key_count; key++)
        for (int64_t c = 0; c < request->cell_count; c++)
            resample_one_cell(request, key, c, moments);
    return MIXKDE_OK;
}

static mixkde_status project(const kernel_run *run, const point_set *points, const projection_request *request) {
    for (int64_t point = 0; point < points->n; point++)
        for (int32_t a = 0; a < request->count; a++) {
            double sum = 0;
            for (int32_t k = 0; k < points->d; k++)
                sum += (coordinate_of(points, point, k) - request->centre[k]) * request->scale *
                       request->axes[(int64_t)k * padded_axes(request->count) + a];
            request->projected[point * request->count + a] = kept_within(sum, request->farthest);
        }
    return MIXKDE_OK;
}

static mixkde_status multiply(const kernel_run *run, const product_request *request) {
    for (int64_t row = 0; row < request->rows; row++)
        for (int64_t column = 0; column < request->columns; column++) {
            double sum = 0;
            for (int64_t term = 0; term < request->terms; term++)
                sum += request->left[row * request->row_step + term * request->term_step] *
                       request->right[term * request->columns + column];
            request->product[row * request->columns + column] = sum;
        }
    return MIXKDE_OK;
}

static double mahalanobis(const mixture_request *request, const t_component *component, const double *x) {
    double solved[MIXTURE_DIMENSIONS], squared = 0;
    for (int32_t a = 0; a < request->d; a++) {
        solved[a] = x[a] - component->mean[a];
        for (int32_t b = 0; b < a && !request->diagonal; b++)
            solved[a] -= component->root[a][b] * solved[b];
        solved[a] *= component->root[a][a];
        squared += solved[a] * solved[a];
    }
    return fmin(squared, LARGEST_MAHALANOBIS);
}

static void add_row(const mixture_request *request, int32_t g, const double *x, double share, double squared) {
    const double pull = share * (request->freedom + request->d) / (request->freedom + squared),
                 *mean = request->components[g].mean;
    t_moments *moments = &request->moments[g];
    moments->members += share;
    moments->pull += pull;
    for (int32_t a = 0; a < request->d; a++) {
        moments->first[a] += pull * (x[a] - mean[a]);
        for (int32_t b = 0; b <= a; b++)
            moments->second[a][b] += pull * (x[a] - mean[a]) * (x[b] - mean[b]);
    }
}

static mixkde_status mixture_step(const kernel_run *run, const mixture_request *request, mixture_totals *totals) {
    SCOPED_POOL(pool);
    double *squared, *logs;
    ALLOC(&pool, squared, request->count);
    ALLOC(&pool, logs, request->count);
    *totals = (mixture_totals){0};
    for (int32_t g = 0; request->moments && g < request->count; g++)
        request->moments[g] = (t_moments){0};
    for (int64_t row = 0; row < request->n; row++) {
        const double *x = request->x + row * request->stride;
        int32_t best = 0;
        double total = 0;
        for (int32_t g = 0; g < request->count; g++) {
            squared[g] = mahalanobis(request, &request->components[g], x);
            logs[g] = log(request->components[g].factor) -
                      0.5 * (request->freedom + request->d) * log1p(squared[g] / request->freedom);
            best = logs[g] > logs[best] ? g : best;
        }
        for (int32_t g = 0; g < request->count; g++)
            total += exp(logs[g] - logs[best]);
        for (int32_t g = 0; g < request->count; g++) {
            if (request->moments)
                add_row(request, g, x, exp(logs[g] - logs[best]) / total, squared[g]);
            if (request->memberships)
                request->memberships[row * request->count + g] = exp(logs[g] - logs[best]) / total;
        }
        if (request->likeliest)
            request->likeliest[row] = best + 1;
        if (request->squared)
            request->squared[row] = squared[best];
        totals->log_density += logs[best] + log(total);
        totals->greatest_membership += 1 / total;
    }
    return MIXKDE_OK;
}

const backend reference_backend = {
    .abi = BACKEND_ABI,
    .name = "reference",
    .variant = "plain loops",
    .sort = sort,
    .search_open = search_open,
    .search_all = search_all,
    .search_foreign = search_foreign,
    .search_close = search_close,
    .distance_rows = distance_rows,
    .nearest_centres = nearest_centres,
    .project = project,
    .kernel_sums = kernel_sums,
    .cell_moments = cell_moments,
    .bin_moments = bin_moments,
    .resample_moments = resample_moments,
    .multiply = multiply,
    .mixture_step = mixture_step,
    .likelihood_pass = reference_likelihood,
    .sieve_range = reference_range,
    .sieve = reference_sieve,
};
