/* The sieve's register tile, with the test for near pairs fused into it. It is compiled once more for each kind of
 * VNNI. */
#include "kernels/cpu/sieve.h"
#include "kernels/cpu/sieve_sides.h"

#include <omp.h>

enum { TILE_ROWS = WORD_BYTES == 64 ? 8 : WORD_BYTES == 32 ? 6 : 4, TILE_COLUMNS = 2 * WORD_LANES, HELD_HITS = 2048 };

typedef struct sieve_worker {
    prepared_pair pair;
    const sieve_request *request;
    int thread;
    uint32_t *row_words; /* raised, tile by tile, word by word */
    float tile_limit[LARGEST_CODE_BLOCK / TILE_ROWS];
    vword *starts; /* for each run of words, the two sums that undo the raising */
    int32_t held;
    point_pair hits[HELD_HITS];
} sieve_worker;

typedef vword tile_sums[TILE_ROWS][2];

/* Unrolled, so that the sums stay in registers. */
#define EACH_SUM                                                                                                       \
    _Pragma("GCC unroll 8") for (int r = 0; r < TILE_ROWS; r++) _Pragma("GCC unroll 2") for (int v = 0; v < 2; v++)

INLINE void gather_rows(sieve_worker *worker, bool fine) {
    const prepared_pair *pair = &worker->pair;
    const int64_t words = pair->coded->words;
    for (int32_t first = 0; first < pair->rows->live; first += TILE_ROWS) {
        const uint32_t *from[TILE_ROWS];
        float limit = -PADDING_TERM;
        for (int r = 0; r < TILE_ROWS; r++) {
            from[r] = words_of(pair->coded, pair->rows, pair->row_at[first + r]);
            limit = GREATER(limit, pair->row_limit[first + r]);
        }
        worker->tile_limit[first / TILE_ROWS] = limit;
        uint32_t *to = worker->row_words + first * words;
        for (int64_t word = 0; word < words; word++)
#pragma GCC unroll 8
            for (int r = 0; r < TILE_ROWS; r++)
                to[word * TILE_ROWS + r] = from[r][word * PANEL_SLOTS];
        for (int64_t i = 0; !fine && i < words * TILE_ROWS;
             i += WORD_LANES) { /* it may run into the next tile's room */
            const vbytes raised = (vbytes)vw_load(to + i) + (uint8_t)ROW_OFFSET;
            memcpy(to + i, &raised, sizeof raised);
        }
    }
}

INLINE int32_t run_length(int32_t words, bool fine) {
    return NARROW_SUMS && !fine ? RUN_WORDS : words;
}

INLINE void find_starts(const sieve_worker *worker, const uint32_t *const columns[2], bool fine) {
    const int32_t words = worker->pair.coded->words, length = run_length(words, fine);
    vword *start = worker->starts;
    for (int32_t first = 0; first < words; first += length, start += 2) {
        vword sums[2] = {{0}};
        for (int64_t word = first; !fine && word < LESSER(first + length, words); word++)
            for (int v = 0; v < 2; v++)
                sums[v] = add_byte_products(sums[v], (vword){0} + 0x01010101U * ROW_OFFSET,
                                            vw_load(columns[v] + word * PANEL_SLOTS));
        for (int v = 0; v < 2; v++)
            start[v] = negate_byte_sums(sums[v]);
    }
}

INLINE void multiply_run(tile_sums sums, const uint32_t *rows, const uint32_t *const columns[2], const vword *start,
                         int64_t first, int64_t end, bool fine) {
    EACH_SUM {
        sums[r][v] = start[v];
    }
    for (int64_t word = first; word < end; word++) {
        const vword column[2] = {vw_load(columns[0] + word * PANEL_SLOTS), vw_load(columns[1] + word * PANEL_SLOTS)};
        EACH_SUM {
            const vword row = (vword){0} + rows[word * TILE_ROWS + r];
            sums[r][v] =
                fine ? add_fine_products(sums[r][v], row, column[v]) : add_byte_products(sums[r][v], row, column[v]);
        }
    }
    EACH_SUM {
        sums[r][v] = fine ? sums[r][v] : widen_byte_sums(sums[r][v]);
    }
}

static void hand_over(sieve_worker *worker) {
    if (worker->held)
        worker->request->take(worker->request->user, worker->thread, worker->hits, worker->held);
    worker->held = 0;
}

static __attribute__((noinline)) void report_tile(sieve_worker *worker, tile_sums products, int32_t row,
                                                  int32_t column) {
    const prepared_pair *pair = &worker->pair;
    float brackets[TILE_ROWS * TILE_COLUMNS];
    uint64_t found[(TILE_ROWS * TILE_COLUMNS + 63) / 64] = {0};
    EACH_SUM {
        const int place = r * TILE_COLUMNS + v * WORD_LANES;
        const vsingle own = pair->row_term[row + r] - __builtin_convertvector((vsigned)products[r][v], vsingle) +
                            vs_load(pair->columns->term + column + v * WORD_LANES),
                      limit = vs_max(vs_load(pair->columns->limit + column + v * WORD_LANES),
                                     pair->row_limit[row + r] - (vsingle){0});
        memcpy(brackets + place, &own, sizeof own);
        found[place / 64] |= (uint64_t)sign_bits((vword)(own - limit)) << place % 64;
    }
    if (worker->held > HELD_HITS - TILE_ROWS * TILE_COLUMNS)
        hand_over(worker);
    const code_block *rows = pair->rows->block, *columns = pair->columns->block;
    for (int part = 0; part < COUNT_OF(found); part++)
        for (uint64_t bits = found[part]; bits; bits &= bits - 1) {
            const int place = 64 * part + __builtin_ctzll(bits);
            const point_pair hit = {rows->first + pair->row_at[row + place / TILE_COLUMNS],
                                    columns->first + column + place % TILE_COLUMNS,
                                    squared_from_bracket(&pair->frame, brackets[place])};
            worker->hits[worker->held] = hit;
            worker->held += rows != columns || hit.a < hit.b;
        }
}

/* `earlier` has the products over all but the last run, if there are several. */
INLINE void finish_tile(sieve_worker *worker, tile_sums products, tile_sums earlier, int32_t row, int32_t column,
                        bool several) {
    const prepared_pair *pair = &worker->pair;
    vsingle best[2];
    vword any = {0};
    EACH_SUM {
        earlier[r][v] = products[r][v] += several ? earlier[r][v] : (vword){0};
        const vsingle score = __builtin_convertvector((vsigned)products[r][v], vsingle) - pair->row_term[row + r];
        best[v] = r ? vs_max(best[v], score) : score;
    }
    for (int v = 0; v < 2; v++) {
        const vsingle limit = vs_max(vs_load(pair->columns->limit + column + v * WORD_LANES),
                                     worker->tile_limit[row / TILE_ROWS] - (vsingle){0});
        any |= (vword)(vs_load(pair->columns->term + column + v * WORD_LANES) - best[v] - limit);
    }
    if (sign_bits(any))
        report_tile(worker, earlier, row, column);
}

INLINE void scan_rows(sieve_worker *worker, const uint32_t *const columns[2], int32_t column, bool several, bool fine) {
    const int32_t words = worker->pair.coded->words, live = worker->pair.rows->live;
    const uint32_t *rows = worker->row_words;
    for (int32_t row = 0; row < live; row += TILE_ROWS, rows += (int64_t)TILE_ROWS * words) {
        const vword *start = worker->starts;
        tile_sums products, earlier;
        int32_t first = 0;
        for (; several && first + RUN_WORDS < words; first += RUN_WORDS, start += 2) {
            multiply_run(products, rows, columns, start, first, first + RUN_WORDS, fine);
            EACH_SUM {
                earlier[r][v] = first ? earlier[r][v] + products[r][v] : products[r][v];
            }
        }
        multiply_run(products, rows, columns, start, first, words, fine);
        finish_tile(worker, products, earlier, row, column, several && first);
    }
}

INLINE void scan_pair(sieve_worker *worker, const block_pair *blocks, bool fine) {
    const prepared_pair *pair = &worker->pair;
    if (!prepare_pair(&worker->pair, blocks, worker->request->reach, fine))
        return;
    gather_rows(worker, fine);
    for (int32_t column = 0; column < pair->columns->block->count; column += TILE_COLUMNS) {
        const float *terms = pair->columns->term + column;
        if (!sign_bits((vword)(vs_load(terms) - PADDING_TERM) | (vword)(vs_load(terms + WORD_LANES) - PADDING_TERM)))
            continue;
        const uint32_t *const columns[2] = {words_of(pair->coded, pair->columns, column),
                                            words_of(pair->coded, pair->columns, column + WORD_LANES)};
        find_starts(worker, columns, fine);
        if (run_length(pair->coded->words, fine) < pair->coded->words)
            scan_rows(worker, columns, column, true, fine);
        else
            scan_rows(worker, columns, column, false, fine);
    }
}

static __attribute__((noinline)) void scan_fine_pair(sieve_worker *worker, const block_pair *pair) {
    scan_pair(worker, pair, true);
}

static __attribute__((noinline)) void scan_byte_pair(sieve_worker *worker, const block_pair *pair) {
    scan_pair(worker, pair, false);
}

code_range SIEVE_NAME(sieve_range)(void) {
    return (code_range){LARGEST_CODE, NARROW_SUMS};
}

mixkde_status SIEVE_NAME(sieve)(const kernel_run *run, const coded_points *coded, void *resident,
                                const sieve_request *request) {
    SCOPED_POOL(pool);
    const int threads = LESSER(run->threads, request->count);
    sieve_worker **workers;
    ALLOC_WITH(workers, pool_take(&pool, threads, sizeof(void *)));
    for (int thread = 0; thread < threads; thread++) {
        sieve_worker *worker;
        ALLOC(&pool, worker, 1);
        workers[thread] = worker;
        worker->pair.coded = coded;
        worker->request = request;
        worker->thread = thread;
        worker->held = 0;
        ALLOC_ZEROED(&pool, worker->pair.direction, 4 * (int64_t)coded->words);
        ALLOC(&pool, worker->row_words,
              (int64_t)LESSER(LARGEST_CODE_BLOCK, coded->n + TILE_ROWS) * coded->words + WORD_LANES);
        ALLOC(&pool, worker->starts, 2 * ((int64_t)coded->words / RUN_WORDS + 1));
    }
#pragma omp parallel for schedule(dynamic) num_threads(threads) if (threads > 1 && coded->n > THREADED_CODES)
    for (int32_t i = 0; i < request->count; i++) {
        sieve_worker *worker = workers[omp_get_thread_num()];
        (coded->fine ? scan_fine_pair : scan_byte_pair)(worker, &request->pairs[i]);
        hand_over(worker);
    }
    return MIXKDE_OK;
}
