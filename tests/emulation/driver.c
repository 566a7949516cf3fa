/* Stands in for NVIDIA's driver, where the host asks whether there is a card. */
#include <stdlib.h>

__attribute__((visibility("default"))) int cuInit(unsigned flags) {
    enum { NO_DEVICE = 100 };
    const char *cards = getenv("MIXKDE_EMULATE_CARDS");
    return cards && *cards == '0' ? NO_DEVICE : 0;
}
