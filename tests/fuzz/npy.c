/* Everything after the magic word of a .npy file. */
#include "tests/fuzz/harness.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char magic[] = {'\x93', 'N', 'U', 'M', 'P', 'Y'};
    char *bytes = malloc(size + sizeof magic);
    memcpy(bytes, magic, sizeof magic);
    memcpy(bytes + sizeof magic, data, size);
    read_bytes_as_table(bytes, size + sizeof magic, NULL);
    free(bytes);
    return 0;
}
