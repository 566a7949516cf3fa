# The same .cu files, compiled for the host against the headers here and the real Thrust. It is never installed.
find_program(MIXKDE_NVCC nvcc PATHS /usr/local/cuda/bin)
get_filename_component(nvcc_folder "${MIXKDE_NVCC}" DIRECTORY)
find_path(MIXKDE_THRUST thrust/sort.h HINTS ${nvcc_folder}/../include/cccl ${nvcc_folder}/../include REQUIRED)
find_library(MIXKDE_BLAS NAMES blas libblas.so.3 REQUIRED)

add_library(mixkde-cuda MODULE ${cuda_sources} fibers.cpp memory.cpp $<TARGET_OBJECTS:mixkde_kernel_support>)
set_source_files_properties(${cuda_sources} PROPERTIES LANGUAGE CXX)
# Thrust's host sort binds a reference to a null policy, which it never uses.
set_source_files_properties(${PROJECT_SOURCE_DIR}/kernels/cuda/sort.cu PROPERTIES COMPILE_OPTIONS -fno-sanitize=null)
target_include_directories(mixkde-cuda BEFORE PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(mixkde-cuda SYSTEM PRIVATE ${MIXKDE_THRUST} ${MIXKDE_THRUST}/..)
target_compile_definitions(mixkde-cuda PRIVATE CUDA_BACKEND_NAME="cuda-emulated"
                           THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP
                           CCCL_DISABLE_FP16_SUPPORT CCCL_DISABLE_BF16_SUPPORT) # their headers would bring in the real runtime
target_link_libraries(mixkde-cuda PRIVATE mixkde_flags ${MIXKDE_BLAS})
target_compile_options(mixkde-cuda PRIVATE -Wno-unknown-pragmas) # those of nvcc
