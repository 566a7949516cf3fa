/* A saved model, with its checksum mended so that the parser sees the damage. What loads must save as the same bytes,
 * and must predict. */
#include "host/model/evaluate.h"
#include "host/model/predict.h"
#include "host/model/stored.h"
#include "tests/fuzz/harness.h"

#include <string.h>
#include <zlib.h>

static void use_model(job_state *job, memory_pool *pool, const mixkde_model *model) {
    enum { ROWS = 4 };
    const int32_t d = model->info.x_columns;
    double *x = pool_take(pool, (int64_t)ROWS * d, sizeof *x), height = 0;
    for (int32_t i = 0; i < ROWS * d; i++)
        x[i] = is_categorical(&model->fit.scaling, i % d) && i / d < ROWS - 1
                   ? 0
                   : (const double[]){1e-9, 0.7 + i, -1e308, NAN}[i / d];
    fit_result *result = pool_new_owner(sizeof *result);
    job->options.memberships = true;
    REQUIRE(predict_all(job, model,
                        &(mixkde_data){.size = sizeof(mixkde_data),
                                       .rows = ROWS,
                                       .x = x,
                                       .x_columns = d,
                                       .x_categories = model->info.x_categories},
                        result) == MIXKDE_OK);
    for (int row = 0; row < ROWS; row++)
        REQUIRE((result->view.labels[row] < 0) == (row == ROWS - 1) && result->view.labels[row] <= result->view.groups);
    release_result(result);
    const density_choice first = {model->info.result, NULL, 0, 1};
    succeeded(evaluate_density(job, first, &(double){0.5}, 1, &height), job->error);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    SCOPED_POOL(pool);
    mixkde_model *model = pool_new_owner(sizeof *model);
    char *bytes = memcpy(pool_take(&pool, (int64_t)size, 1), data, size);
    mixkde_error error;
    job_state job;
    if (size > 4)
        memcpy(bytes + size - 4, &(uint32_t){(uint32_t)crc32_z(0, data, size - 4)}, 4);
    REQUIRE(job_start(&job, NULL, &error) == MIXKDE_OK);
    if (succeeded(parse_model(&job, (text_span){bytes, size}, "the input", model), &error)) {
        text_sink sink = memory_sink(&pool);
        REQUIRE(put_model(model, &sink) == MIXKDE_OK);
        enum { FORMAT_AT = 8 }; /* an earlier format is saved as today's, and a notice's text is made safe */
        REQUIRE(model->fit.notices.count || bytes[FORMAT_AT] != sink.buffer[FORMAT_AT] ||
                (sink.used == size && memcmp(sink.buffer, bytes, size) == 0));
        use_model(&job, &pool, model);
    }
    job_finish(&job, MIXKDE_OK);
    release_result(&model->fit);
    return 0;
}
