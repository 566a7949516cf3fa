// Stands in for cuBLAS's header, with the product on the host's BLAS.
#ifndef TESTS_EMULATION_CUBLAS_V2_H
#define TESTS_EMULATION_CUBLAS_V2_H

#include "cuda_runtime.h"

enum cublasStatus_t { CUBLAS_STATUS_SUCCESS, CUBLAS_STATUS_ALLOC_FAILED, CUBLAS_STATUS_INVALID_VALUE };
enum cublasOperation_t { CUBLAS_OP_N, CUBLAS_OP_T };
enum cublasMath_t { CUBLAS_PEDANTIC_MATH };
using cublasHandle_t = void *;

inline const char *cublasGetStatusString(cublasStatus_t status) {
    return "a matrix is not in device memory";
}
inline cublasStatus_t cublasCreate(cublasHandle_t *handle) {
    return CUBLAS_STATUS_SUCCESS;
}
inline cublasStatus_t cublasDestroy(cublasHandle_t handle) {
    return CUBLAS_STATUS_SUCCESS;
}
inline cublasStatus_t cublasSetStream(cublasHandle_t handle, cudaStream_t stream) {
    return CUBLAS_STATUS_SUCCESS;
}
inline cublasStatus_t cublasSetMathMode(cublasHandle_t handle, cublasMath_t mode) {
    return CUBLAS_STATUS_SUCCESS;
}

extern "C" void sgemm_(const char *, const char *, const int *, const int *, const int *, const float *, const float *,
                       const int *, const float *, const int *, const float *, float *, const int *, size_t, size_t);

inline cublasStatus_t cublasSgemm(cublasHandle_t handle, cublasOperation_t on_a, cublasOperation_t on_b, int m, int n,
                                  int k, const float *alpha, const float *a, int lda, const float *b, int ldb,
                                  const float *beta, float *c, int ldc) {
    const auto fits = [](const float *matrix, int rows, int columns, int step) {
        return step >= rows &&
               emulation::on_device(matrix, (static_cast<size_t>(columns - 1) * step + rows) * sizeof(float));
    };
    if (!(on_a ? fits(a, k, m, lda) : fits(a, m, k, lda)) || !(on_b ? fits(b, n, k, ldb) : fits(b, k, n, ldb)) ||
        !fits(c, m, n, ldc))
        return CUBLAS_STATUS_INVALID_VALUE;
    sgemm_(on_a ? "T" : "N", on_b ? "T" : "N", &m, &n, &k, alpha, a, &lda, b, &ldb, beta, c, &ldc, 1, 1);
    return CUBLAS_STATUS_SUCCESS;
}

#endif
