/* Prints this machine's single-precision peak in GFLOP/s, on all of OpenMP's threads. */
#include "kernels/cpu/simd.h"

#include <omp.h>
#include <stdio.h>

enum { CHAINS = 12, STEPS = 20000000, TRIES = 10 };

int main(void) {
    double best = 0, kept = 0;
    for (int attempt = 0; attempt < TRIES; attempt++) {
        const double start = omp_get_wtime();
#pragma omp parallel reduction(+ : kept)
        {
            vfloat chains[CHAINS];
            for (int c = 0; c < CHAINS; c++)
                chains[c] = vf_all((float)(c + attempt));
            for (int step = 0; step < STEPS; step++)
                for (int c = 0; c < CHAINS; c++)
                    chains[c] = vf_fma(chains[c], vf_all(0.5F), vf_all(0.25F));
            for (int c = 0; c < CHAINS; c++)
                kept += chains[c][0];
        }
        best = fmax(best, 2e-9 * CHAINS * FLOAT_LANES * STEPS * omp_get_max_threads() / (omp_get_wtime() - start));
    }
    printf("%.0f\n", best);
    return kept <= 0;
}
