/* Finds cuBLAS, which need not lie where it did on the machine that built the CUDA module. */
#ifndef HOST_DEVICES_CUBLAS_H
#define HOST_DEVICES_CUBLAS_H

#include <stdbool.h>
#include <stddef.h>

/* Loads a library for good, from the loader's own path or from where CUDA's installers leave theirs. `built_folder` is
 * one more place. If it fails, `reason` says where it looked, or why a file that it found is of no use. */
bool load_cuda_library(const char *name, const char *built_folder, char *reason, size_t size);

/* The one that the CUDA module needs, which then finds it loaded. True also if the module needs none. */
bool load_cublas(char *reason, size_t size);

#endif
