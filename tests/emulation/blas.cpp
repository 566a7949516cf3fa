// cuBLAS's products, on the host's BLAS.
#include "cublas_v2.h"
#include "settings.h"

#include <algorithm>
#include <vector>

using namespace emulation;

struct emulated_blas {
    cudaStream_t stream;
    cublasMath_t mode;
};

extern "C" void sgemm_(const char *, const char *, const int *, const int *, const int *, const float *, const float *,
                       const int *, const float *, const int *, const float *, float *, const int *, size_t, size_t);

namespace {

template <typename T> struct matrix {
    T *values;
    int rows, columns, step;

    bool is_on_card() const {
        return rows > 0 && columns > 0 && step >= rows &&
               on_card(values, (static_cast<size_t>(columns - 1) * step + rows) * sizeof(T));
    }
    // NVIDIA asks for multiples of 4 for its tensor cores, and advises 16.
    bool suits_tensor_cores() const {
        return (reinterpret_cast<uintptr_t>(values) | rows | columns | step) % 16 == 0;
    }
    T &at(size_t row, size_t column) const {
        return values[column * step + row];
    }
};

void multiply(const matrix<const float> &a, const matrix<const float> &b, const matrix<float> &c) {
    const float one = 1, zero = 0;
    sgemm_("T", "N", &c.rows, &c.columns, &a.rows, &one, a.values, &a.step, b.values, &b.step, &zero, c.values, &c.step,
           1, 1);
}

std::vector<float> widened(const matrix<const int8_t> &bytes, int first, int count) {
    std::vector<float> values(static_cast<size_t>(count) * bytes.columns);
    for (int column = 0; column < bytes.columns; column++)
        std::copy_n(&bytes.at(first, column), count, &values[static_cast<size_t>(column) * count]);
    return values;
}

// So many products of bytes add up exactly in single precision. With a `wrong_step`, every such entry is 0.
void multiply(const matrix<const int8_t> &a, const matrix<const int8_t> &b, const matrix<int32_t> &c, int wrong_step) {
    constexpr int EXACT_TERMS = 1024;
    std::vector<float> sums(static_cast<size_t>(c.rows) * c.columns);
    const matrix<float> part{sums.data(), c.rows, c.columns, c.rows};
    for (int first = 0; first < a.rows; first += EXACT_TERMS) {
        const int terms = std::min(EXACT_TERMS, a.rows - first);
        multiply({widened(a, first, terms).data(), terms, a.columns, terms},
                 {widened(b, first, terms).data(), terms, b.columns, terms}, part);
        for (int column = 0; column < c.columns; column++)
            for (int row = 0; row < c.rows; row++)
                c.at(row, column) =
                    (first ? c.at(row, column) : 0) +
                    (wrong_step && (row + column) % wrong_step == 0 ? 0 : static_cast<int32_t>(part.at(row, column)));
    }
}

cublasStatus_t queue_product(cublasHandle_t handle, const char *kind, size_t entries, size_t terms,
                             std::function<void()> work) {
    add_count(kind, entries * terms);
    return queue(handle->stream, std::move(work)) == cudaSuccess ? CUBLAS_STATUS_SUCCESS : CUBLAS_STATUS_INVALID_VALUE;
}

} // namespace

const char *cublasGetStatusString(cublasStatus_t status) {
    return status == CUBLAS_STATUS_NOT_SUPPORTED ? "cuBLAS does not support this" : "cuBLAS got a wrong argument";
}

cublasStatus_t cublasCreate(cublasHandle_t *handle) {
    *handle = new emulated_blas{};
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasDestroy(cublasHandle_t handle) {
    delete handle;
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasGetProperty(libraryPropertyType part, int *version) {
    *version = 0;
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasSetStream(cublasHandle_t handle, cudaStream_t stream) {
    handle->stream = stream;
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasSetMathMode(cublasHandle_t handle, cublasMath_t mode) {
    handle->mode = mode;
    return CUBLAS_STATUS_SUCCESS;
}

cublasStatus_t cublasSgemm(cublasHandle_t handle, cublasOperation_t on_a, cublasOperation_t on_b, int m, int n, int k,
                           const float *alpha, const float *a, int lda, const float *b, int ldb, const float *beta,
                           float *c, int ldc) {
    const locked held(lock);
    const matrix<const float> left{a, k, m, lda}, right{b, k, n, ldb};
    const matrix<float> product{c, m, n, ldc};
    if (on_a != CUBLAS_OP_T || on_b != CUBLAS_OP_N || *alpha != 1 || *beta != 0 || !left.is_on_card() ||
        !right.is_on_card() || !product.is_on_card() || handle->mode != CUBLAS_PEDANTIC_MATH)
        return CUBLAS_STATUS_INVALID_VALUE;
    return queue_product(handle, "float_products", static_cast<size_t>(m) * n, k,
                         [=] { multiply(left, right, product); });
}

cublasStatus_t cublasGemmEx(cublasHandle_t handle, cublasOperation_t on_a, cublasOperation_t on_b, int m, int n, int k,
                            const void *alpha, const void *a, cudaDataType a_type, int lda, const void *b,
                            cudaDataType b_type, int ldb, const void *beta, void *c, cudaDataType c_type, int ldc,
                            cublasComputeType_t compute, cublasGemmAlgo_t algorithm) {
    const locked held(lock);
    const matrix<const int8_t> left{static_cast<const int8_t *>(a), k, m, lda},
        right{static_cast<const int8_t *>(b), k, n, ldb};
    const matrix<int32_t> product{static_cast<int32_t *>(c), m, n, ldc};
    if (is_faulty("integers"))
        return CUBLAS_STATUS_NOT_SUPPORTED;
    if (on_a != CUBLAS_OP_T || on_b != CUBLAS_OP_N || a_type != CUDA_R_8I || b_type != CUDA_R_8I ||
        c_type != CUDA_R_32I || *static_cast<const int32_t *>(alpha) != 1 || *static_cast<const int32_t *>(beta) != 0 ||
        !left.is_on_card() || !right.is_on_card() || !product.is_on_card() || !left.suits_tensor_cores() ||
        !right.suits_tensor_cores() || !product.suits_tensor_cores() || handle->mode != CUBLAS_DEFAULT_MATH)
        return CUBLAS_STATUS_INVALID_VALUE;
    const int wrong_step = is_faulty("products") ? 1 : is_faulty("eighth") ? 8 : 0;
    return queue_product(handle, "tensor_products", static_cast<size_t>(m) * n, k,
                         [=] { multiply(left, right, product, wrong_step); });
}
