/* A thin matrix product, with the product's columns in the lanes, so that every instruction set adds in one order. */
#include "kernels/cpu/slots.h"

#include <omp.h>

enum { TILE_VECTORS = PRODUCT_COLUMNS / LANES, TILE_ROWS = 8 / TILE_VECTORS, PANEL_ROWS = 64, PANEL_TERMS = 128 };

static void add_tile(const product_request *request, int64_t row, int64_t column, int64_t first_term) {
    const int64_t last_term = LESSER(first_term + PANEL_TERMS, request->terms), columns = request->columns;
    const int64_t rows = LESSER(TILE_ROWS, request->rows - row);
    const double *left[TILE_ROWS];
    double *product = request->product + row * columns + column;
    vdouble sums[TILE_ROWS][TILE_VECTORS];
    for (int64_t i = 0; i < TILE_ROWS; i++) {
        left[i] = request->left + (row + LESSER(i, rows - 1)) * request->row_step;
        for (int64_t v = 0; v < TILE_VECTORS; v++)
            sums[i][v] = first_term && i < rows ? vd_load(product + i * columns + v * LANES) : vd_all(0);
    }
    for (int64_t term = first_term; term < last_term; term++)
        for (int64_t v = 0; v < TILE_VECTORS; v++) {
            const vdouble right = vd_load(request->right + term * columns + column + v * LANES);
            for (int i = 0; i < TILE_ROWS; i++)
                sums[i][v] += left[i][term * request->term_step] * right;
        }
    for (int64_t i = 0; i < TILE_ROWS; i++)
        for (int64_t v = 0; v < TILE_VECTORS && i < rows; v++)
            vd_store(product + i * columns + v * LANES, sums[i][v]);
}

static void multiply_panel(const product_request *request, int64_t first_row) {
    for (int64_t term = 0; term < request->terms; term += PANEL_TERMS)
        for (int64_t row = first_row; row < LESSER(first_row + PANEL_ROWS, request->rows); row += TILE_ROWS)
            for (int64_t column = 0; column < request->columns; column += PRODUCT_COLUMNS)
                add_tile(request, row, column, term);
}

mixkde_status VARIANT(multiply)(const kernel_run *run, const product_request *request) {
    const double work = (double)request->rows * request->terms * request->columns / PRODUCT_COLUMNS;
#pragma omp parallel for num_threads(run->threads) if (work > THREADED_VALUES)
    for (int64_t panel = 0; panel < request->rows; panel += PANEL_ROWS)
        multiply_panel(request, panel);
    return MIXKDE_OK;
}

mixkde_status VARIANT(project)(const kernel_run *run, const point_set *points, const projection_request *request) {
    enum { ROWS = 16 };
    SCOPED_POOL(pool);
    const int32_t d = points->d, columns = padded_axes(request->count);
    const int64_t count = request->count, each = ROWS * ((int64_t)d + columns);
    const int threads = (int64_t)points->n * d > THREADED_VALUES ? run->threads : 1;
    double *room;
    ALLOC(&pool, room, threads * each);
#pragma omp parallel for num_threads(threads)
    for (int64_t first = 0; first < points->n; first += ROWS) {
        const int32_t rows = (int32_t)LESSER(ROWS, points->n - first);
        double *centred = room + omp_get_thread_num() * each, *turned = centred + (int64_t)ROWS * d;
        for (int64_t row = 0; row < rows; row++) {
            const double *x = read_point(points, first + row, centred + row * d);
#pragma omp simd
            for (int64_t k = 0; k < d; k++)
                centred[row * d + k] = (x[k] - request->centre[k]) * request->scale;
        }
        multiply_panel(&(product_request){centred, request->axes, d, 1, rows, d, columns, turned}, 0);
        for (int64_t row = 0; row < rows; row++)
            for (int64_t a = 0; a < count; a++)
                request->projected[(first + row) * count + a] =
                    kept_within(turned[row * columns + a], request->farthest);
    }
    return MIXKDE_OK;
}
