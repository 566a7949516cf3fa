# The same .cu files, compiled for the host against the headers here and the real Thrust. It is never installed.
find_program(MIXKDE_NVCC nvcc PATHS /usr/local/cuda/bin)
get_filename_component(nvcc_folder "${MIXKDE_NVCC}" DIRECTORY)
find_path(MIXKDE_THRUST thrust/sort.h HINTS ${nvcc_folder}/../include/cccl ${nvcc_folder}/../include REQUIRED)
find_library(MIXKDE_BLAS NAMES blas libblas.so.3 REQUIRED)

add_library(mixkde-cuda MODULE ${cuda_sources} blas.cpp fibers.cpp memory.cpp settings.cpp streams.cpp
            $<TARGET_OBJECTS:mixkde_kernel_support>)
set_source_files_properties(${cuda_sources} PROPERTIES LANGUAGE CXX)
# Thrust's host sort binds a reference to a null policy, which it never uses.
set_source_files_properties(${PROJECT_SOURCE_DIR}/kernels/cuda/thrust.cu PROPERTIES COMPILE_OPTIONS -fno-sanitize=null)
target_include_directories(mixkde-cuda BEFORE PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(mixkde-cuda SYSTEM PRIVATE ${MIXKDE_THRUST} ${MIXKDE_THRUST}/..)
target_compile_definitions(mixkde-cuda PRIVATE CUDA_BACKEND_NAME="cuda-emulated" CUDA_BUILT_FOR="the host"
                           THRUST_DEVICE_SYSTEM=THRUST_DEVICE_SYSTEM_CPP
                           CCCL_DISABLE_FP16_SUPPORT CCCL_DISABLE_BF16_SUPPORT) # their headers would bring in the real runtime
target_link_libraries(mixkde-cuda PRIVATE mixkde_flags mixkde_cuda_threads ${MIXKDE_BLAS} Threads::Threads)
target_link_options(mixkde-cuda PRIVATE -Wl,--wrap=exp)
target_compile_options(mixkde-cuda PRIVATE -Wno-unknown-pragmas) # those of nvcc
if(MIXKDE_SANITIZE MATCHES thread)
  set_source_files_properties(fibers.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=thread
                              COMPILE_DEFINITIONS WITH_THREAD_SANITIZER)
endif()

# With driver/ in LD_LIBRARY_PATH, `--backend auto` and `devices --test` find a card.
add_library(mixkde_emulated_driver MODULE driver.c)
set_target_properties(mixkde_emulated_driver PROPERTIES OUTPUT_NAME cuda SUFFIX .so.1
                      LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/driver)
add_dependencies(mixkde-cuda mixkde_emulated_driver)

add_executable(mixkde_small_checks EXCLUDE_FROM_ALL small_checks.c)
target_link_libraries(mixkde_small_checks PRIVATE mixkde_objects)
