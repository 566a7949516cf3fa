#include "kernels/backend.h"

extern const backend cpu_table_portable, cpu_table_avx2, cpu_table_avx2vnni, cpu_table_avx512, cpu_table_avx512vnni;

#ifdef WITH_AVX2_VNNI
#include <cpuid.h>

/* Clang's __builtin_cpu_supports does not know this one. The instruction is slow in a virtual machine, so it runs once.
 */
static bool has_avx_vnni(void) {
    static int known;
    if (!__atomic_load_n(&known, __ATOMIC_RELAXED)) {
        unsigned a = 0, b = 0, c = 0, d = 0;
        __atomic_store_n(&known, __get_cpuid_count(7, 1, &a, &b, &c, &d) && a & bit_AVXVNNI ? 1 : -1, __ATOMIC_RELAXED);
    }
    return __atomic_load_n(&known, __ATOMIC_RELAXED) > 0;
}
#endif

const backend *cpu_backend(int index) {
    const backend *usable[5];
    int count = 0;
#ifdef __x86_64__
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                      __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2"),
               avx512 = avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
                        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
    if (avx512 && __builtin_cpu_supports("avx512vnni"))
        usable[count++] = &cpu_table_avx512vnni;
    if (avx512)
        usable[count++] = &cpu_table_avx512;
#ifdef WITH_AVX2_VNNI
    if (avx2 && has_avx_vnni())
        usable[count++] = &cpu_table_avx2vnni;
#endif
    if (avx2)
        usable[count++] = &cpu_table_avx2;
#endif
    usable[count++] = &cpu_table_portable;
    return index >= 0 && index < count ? usable[index] : NULL;
}
