# The CUDA back end is a module, so that a run that does not use it never loads cuBLAS.
set(cuda_sources card.cu distances.cu kept.cu likelihood.cu mixture.cu moments.cu points.cu search.cu search_all.cu
  search_foreign.cu sieve/codes.cu sieve/deal.cu sieve/products.cu sieve/sides.cu sieve/tiles.cu staging.cu sums.cu table.cu
  thrust.cu tree.cu walk.cu)
add_library(mixkde_cuda_threads STATIC EXCLUDE_FROM_ALL threaded.c)
target_link_libraries(mixkde_cuda_threads PRIVATE mixkde_flags OpenMP::OpenMP_C)

if(MIXKDE_CUDA STREQUAL EMULATE)
  list(TRANSFORM cuda_sources PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
  add_subdirectory(${PROJECT_SOURCE_DIR}/tests/emulation emulation)
  return()
endif()

include(toolkit.cmake)
if(no_cuda AND MIXKDE_CUDA STREQUAL ON)
  message(FATAL_ERROR "MIXKDE_CUDA is ON, but ${no_cuda}")
elseif(no_cuda)
  if(nvcc)
    message(WARNING "Building for the CPU only: ${no_cuda}")
  else()
    message(STATUS "Building for the CPU only: ${no_cuda}")
  endif()
  return()
endif()

add_library(mixkde-cuda MODULE ${cuda_sources} context.cu $<TARGET_OBJECTS:mixkde_kernel_support>)
target_link_libraries(mixkde-cuda PRIVATE mixkde_flags mixkde_cuda_threads CUDA::cublas Threads::Threads ${CMAKE_DL_LIBS})
list(JOIN CMAKE_CUDA_ARCHITECTURES " " built_for)
target_compile_definitions(mixkde-cuda PRIVATE CUDA_BACKEND_NAME="cuda" CUDA_BUILT_FOR="${built_for}")
target_compile_options(mixkde-cuda PRIVATE --fmad=false -Xcompiler=-ffp-contract=off)
if(MIXKDE_WERROR)
  target_compile_options(mixkde-cuda PRIVATE --Werror=all-warnings)
  list(REMOVE_ITEM cuda_sources thrust.cu) # NVIDIA tunes its own kernels, and some spill
  set_source_files_properties(${cuda_sources} PROPERTIES COMPILE_OPTIONS -Xptxas=-v,-warn-spills,-Werror)
endif()
# The module names no folder, so that a build can be moved. host/devices/cublas.c finds this library for it.
get_filename_component(cublas_folder "${CUDA_cublas_LIBRARY}" DIRECTORY)
set_target_properties(mixkde-cuda PROPERTIES CUDA_STANDARD 17 CUDA_VISIBILITY_PRESET hidden SKIP_BUILD_RPATH ON
  MIXKDE_CUBLAS "CUBLAS_NAME=\"libcublas.so.${CUDAToolkit_VERSION_MAJOR}\";CUBLAS_FOLDER=\"${cublas_folder}\"")
