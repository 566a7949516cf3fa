add_library(mixkde_kernel_support OBJECT pool.c filter.c)
target_link_libraries(mixkde_kernel_support PRIVATE mixkde_flags)

add_library(mixkde_kernels STATIC reference/likelihood.c reference/reference.c cpu/select.c cpu/sort.c
  $<TARGET_OBJECTS:mixkde_kernel_support>)
target_link_libraries(mixkde_kernels PRIVATE mixkde_flags OpenMP::OpenMP_C m)

function(add_cpu_variant name)
  add_library(mixkde_cpu_${name} OBJECT
    cpu/distances.c cpu/likelihood.c cpu/mixture.c cpu/moments.c cpu/multiply.c cpu/product_all.c
    cpu/product_foreign.c cpu/product_pack.c cpu/search.c cpu/sums.c cpu/table.c cpu/tree_build.c
    cpu/tree_search.c)
  target_link_libraries(mixkde_cpu_${name} PRIVATE mixkde_flags OpenMP::OpenMP_C)
  target_compile_definitions(mixkde_cpu_${name} PRIVATE CPU_VARIANT=${name})
  target_compile_options(mixkde_cpu_${name} PRIVATE ${ARGN})
  target_sources(mixkde_kernels PRIVATE $<TARGET_OBJECTS:mixkde_cpu_${name}>)
endfunction()

add_cpu_variant(portable)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_cpu_variant(avx2 -mavx2 -mfma -mtune=skylake)
  add_cpu_variant(avx512 -mavx512f -mavx512dq -mavx512vl -mfma -mtune=skylake-avx512 -mprefer-vector-width=512)
endif()

if(NOT MIXKDE_CUDA STREQUAL OFF)
  add_subdirectory(cuda)
endif()
