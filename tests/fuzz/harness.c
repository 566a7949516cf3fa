#include "tests/fuzz/harness.h"

#include <string.h>

/* The parsers run no kernel, so the vector back ends are not linked. */
const backend *cpu_backend(int index) {
    return index == 0 ? &reference_backend : NULL;
}

bool succeeded(mixkde_status status, const mixkde_error *error) {
    REQUIRE(status == MIXKDE_OK || (status == MIXKDE_ERR_INPUT && error->message[0]));
    return status == MIXKDE_OK;
}

static void read_columns(mixkde_table *table) {
    static const char *const lists[] = {"1", "2", "1:3"};
    mixkde_error error;
    REQUIRE(table->rows > 0 && table->columns.count > 0 && strlen(mixkde_table_detected(table)) > 0);
    for (int i = 0; i < COUNT_OF(lists); i++) {
        mixkde_columns columns;
        const int32_t *codes = NULL;
        const char *const *names = NULL;
        if (succeeded(mixkde_table_numbers(table, lists[i], &columns, &error), &error))
            for (int64_t cell = 0; cell < table->rows * columns.count; cell++)
                REQUIRE(!isinf(columns.values[cell]) || table->is_array);
        if (succeeded(mixkde_table_labels(table, lists[i], &codes, &names, &error), &error))
            for (int64_t row = 0; row < table->rows; row++)
                REQUIRE(codes[row] == -1 || names[codes[row]][0]);
    }
}

void read_bytes_as_table(const void *bytes, size_t size, const mixkde_format *format) {
    mixkde_table *table = pool_new_owner(sizeof *table);
    mixkde_error error;
    job_state job;
    mixkde_options_init(&table->options, sizeof table->options);
    table->options.threads = 1;
    table->source = (byte_source){.name = "the input", .bytes = {bytes, size}};
    REQUIRE(job_start(&job, &table->options, &error) == MIXKDE_OK);
    if (succeeded(job_finish(&job, table_parse(&job, table, format)), &error))
        read_columns(table);
    mixkde_table_free(table);
}
