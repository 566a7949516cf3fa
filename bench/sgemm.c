/* Prints the seconds that bare cublasSgemm takes for the upper triangle of N points in D dimensions: sgemm N D. */
#include <cublas_v2.h>
#include <cuda_runtime_api.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

enum { SIDE = 4096 };

static int multiply_triangle(cublasHandle_t blas, const float *points, float *tile, int n, int d) {
    const float one = 1, zero = 0;
    for (int row = 0; row < n; row += SIDE)
        for (int column = row; column < n; column += SIDE)
            if (cublasSgemm(blas, CUBLAS_OP_T, CUBLAS_OP_N, n - column < SIDE ? n - column : SIDE,
                            n - row < SIDE ? n - row : SIDE, d, &one, points + (size_t)column * d, d,
                            points + (size_t)row * d, d, &zero, tile, SIDE))
                return 1;
    return cudaDeviceSynchronize() != cudaSuccess;
}

int main(int count, char **words) {
    const int n = count == 3 ? (int)strtol(words[1], NULL, 10) : 0,
              d = count == 3 ? (int)strtol(words[2], NULL, 10) : 0;
    void *points = NULL, *tile = NULL;
    cublasHandle_t blas = NULL;
    if (n < 1 || d < 1 || cudaMalloc(&points, sizeof(float) * n * d) ||
        cudaMalloc(&tile, sizeof(float) * SIDE * SIDE) || cudaMemset(points, 0x3C, sizeof(float) * n * d) ||
        cublasCreate(&blas) || cublasSetMathMode(blas, CUBLAS_PEDANTIC_MATH) ||
        multiply_triangle(blas, points, tile, n, d))
        return 1;
    const double start = omp_get_wtime();
    const int failed = multiply_triangle(blas, points, tile, n, d);
    printf("%g\n", omp_get_wtime() - start);
    return failed;
}
