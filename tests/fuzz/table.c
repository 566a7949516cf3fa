/* Delimited text. The last byte, if it is not ASCII, picks overrides. */
#include "tests/fuzz/harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const int bits = size > 0 && data[size - 1] >= 0x80 ? data[--size] : 0;
    const mixkde_format format = {.size = sizeof format,
                                  .separator = bits & 1 ? "space" : NULL,
                                  .decimal = bits & 2 ? "comma" : NULL,
                                  .header = bits & 4 ? (bits & 8 ? "yes" : "no") : NULL,
                                  .skip = bits & 16 ? "1" : NULL,
                                  .missing = bits & 32 ? "?,-9" : NULL,
                                  .fill = bits & 64};
    read_bytes_as_table(data, size, &format);
    return 0;
}
