add_library(mixkde_kernel_support OBJECT filter.c points.c pool.c)
target_link_libraries(mixkde_kernel_support PRIVATE mixkde_flags)

add_library(mixkde_kernels STATIC reference/likelihood.c reference/reference.c reference/sieve.c cpu/select.c
  cpu/sort.c $<TARGET_OBJECTS:mixkde_kernel_support>)
target_link_libraries(mixkde_kernels PRIVATE mixkde_flags OpenMP::OpenMP_C m)

# `name` has its own `sources`, and takes the other kernels from `base`.
function(add_cpu_variant name base sources)
  add_library(mixkde_cpu_${name} OBJECT ${sources} cpu/sieve.c cpu/table.c)
  target_link_libraries(mixkde_cpu_${name} PRIVATE mixkde_flags OpenMP::OpenMP_C)
  target_compile_definitions(mixkde_cpu_${name} PRIVATE CPU_VARIANT=${base} SIEVE_VARIANT=${name})
  target_compile_options(mixkde_cpu_${name} PRIVATE ${ARGN})
  target_sources(mixkde_kernels PRIVATE $<TARGET_OBJECTS:mixkde_cpu_${name}>)
endfunction()

set(vector_sources cpu/codes.c cpu/distances.c cpu/likelihood.c cpu/mixture.c cpu/moments.c cpu/multiply.c
  cpu/product_all.c cpu/product_foreign.c cpu/product_pack.c cpu/search.c cpu/sums.c cpu/tree_build.c cpu/tree_links.c
  cpu/tree_round.c cpu/tree_search.c)
add_cpu_variant(portable portable "${vector_sources}")
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(avx2 -mavx2 -mfma -mbmi -mbmi2 -mtune=skylake)
  set(avx512 -mavx512f -mavx512bw -mavx512dq -mavx512vl -mfma -mbmi -mbmi2 -mtune=skylake-avx512
    -mprefer-vector-width=512)
  add_cpu_variant(avx2 avx2 "${vector_sources}" ${avx2})
  add_cpu_variant(avx512 avx512 "${vector_sources}" ${avx512})
  add_cpu_variant(avx512vnni avx512 "" ${avx512} -mavx512vnni)
  include(CheckCCompilerFlag)
  check_c_compiler_flag(-mavxvnni MIXKDE_HAS_AVX_VNNI)
  if(MIXKDE_HAS_AVX_VNNI)
    add_cpu_variant(avx2vnni avx2 "" ${avx2} -mavxvnni)
    target_compile_definitions(mixkde_kernels PRIVATE WITH_AVX2_VNNI)
  endif()
endif()

if(NOT MIXKDE_CUDA STREQUAL OFF)
  add_subdirectory(cuda)
endif()
if(NOT TARGET mixkde-cuda) # the library would load one that an earlier build left
  file(REMOVE ${PROJECT_BINARY_DIR}/libmixkde-cuda.so)
endif()
