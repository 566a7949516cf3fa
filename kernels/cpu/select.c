#include "kernels/backend.h"

extern const backend cpu_table_portable, cpu_table_avx2, cpu_table_avx512;

const backend *cpu_backend(int index) {
    const backend *usable[3];
    int count = 0;
#ifdef __x86_64__
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl"))
        usable[count++] = &cpu_table_avx512;
    if (avx2)
        usable[count++] = &cpu_table_avx2;
#endif
    usable[count++] = &cpu_table_portable;
    return index >= 0 && index < count ? usable[index] : NULL;
}
