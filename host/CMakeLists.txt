file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS *.c *.cpp)
list(FILTER library_sources EXCLUDE REGEX "/host/(cli/[^/]*|io/modules/[^/]*|r/src/[^/]*)$")
add_library(mixkde_objects OBJECT ${library_sources})
if(TARGET mixkde-cuda)
  set_source_files_properties(devices/cublas.c PROPERTIES COMPILE_DEFINITIONS $<TARGET_PROPERTY:mixkde-cuda,MIXKDE_CUBLAS>)
endif()

find_path(MIXKDE_EIGEN Eigen/Core PATH_SUFFIXES eigen3)
find_path(MIXKDE_SPECTRA Spectra/SymEigsSolver.h)
if(NOT MIXKDE_EIGEN OR NOT MIXKDE_SPECTRA)
  message(FATAL_ERROR "The headers of Eigen 3.4 and Spectra 1.0 are needed (Debian: libeigen3-dev libspectra-dev)")
endif()
# Without the processor's cache sizes, Eigen blocks its sums in the same way on every machine.
add_library(mixkde_eigen INTERFACE)
target_include_directories(mixkde_eigen SYSTEM INTERFACE ${MIXKDE_EIGEN} ${MIXKDE_SPECTRA})
target_compile_definitions(mixkde_eigen INTERFACE EIGEN_MPL2_ONLY EIGEN_DONT_PARALLELIZE EIGEN_NO_CPUID EIGEN_NO_DEBUG)

add_library(mixkde_wide_cholesky STATIC base/cholesky.cpp)
target_link_libraries(mixkde_wide_cholesky PRIVATE mixkde_flags mixkde_eigen)
target_compile_definitions(mixkde_wide_cholesky PRIVATE Eigen=WideEigen cholesky_factor=cholesky_factor_wide)
if(TARGET mixkde_cpu_avx2)
  target_compile_options(mixkde_wide_cholesky PRIVATE -mavx2 -mfma)
endif()

target_link_libraries(mixkde_objects PRIVATE mixkde_eigen PUBLIC mixkde_wide_cholesky)
target_link_libraries(mixkde_objects PUBLIC mixkde_flags mixkde_kernels OpenMP::OpenMP_C Threads::Threads ZLIB::ZLIB
                      ${CMAKE_DL_LIBS} m)

add_library(mixkde SHARED)
add_library(mixkde::mixkde ALIAS mixkde)
target_link_libraries(mixkde PRIVATE mixkde_objects)
target_include_directories(mixkde INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_options(mixkde PRIVATE -Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
if(NOT SKBUILD) # a wheel cannot hold the links that version a library
  set_target_properties(mixkde PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
endif()

# Readers of other formats are modules, so that a run on plain text loads none of their libraries.
function(add_format_module name header library package formats)
  find_path(MIXKDE_${name}_HEADERS ${header})
  find_library(MIXKDE_${name}_LIBRARY ${library})
  if(NOT MIXKDE_${name}_HEADERS OR NOT MIXKDE_${name}_LIBRARY)
    message(WARNING "This build will not read ${formats} (Debian: ${package})")
    return()
  endif()
  add_library(mixkde-${name} MODULE io/modules/${name}.c)
  target_include_directories(mixkde-${name} SYSTEM PRIVATE ${MIXKDE_${name}_HEADERS})
  target_link_libraries(mixkde-${name} PRIVATE mixkde_flags ${MIXKDE_${name}_LIBRARY})
  set_target_properties(mixkde-${name} PROPERTIES BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH_USE_LINK_PATH ON)
  add_dependencies(mixkde mixkde-${name})
endfunction()
add_format_module(archive archive.h archive libarchive-dev ".xlsx, .zip, .npz, .tar, .bz2, .xz or .zst")
add_format_module(xml expat.h expat libexpat1-dev .xlsx)
add_format_module(readstat readstat.h readstat libreadstat-dev "Stata, SPSS or SAS files")

add_executable(mixkde_command
  cli/arguments.c cli/catalogue.c cli/commands.c cli/fit_command.c cli/fit_data.c cli/folder_names.c
  cli/group_tables.c cli/help.c cli/input_watch.c cli/main.c cli/predict_command.c cli/ranks.c cli/summary.c
  cli/terminal.c)
target_link_libraries(mixkde_command PRIVATE mixkde mixkde_flags Threads::Threads ${CMAKE_DL_LIBS} m)
set_target_properties(mixkde_command PROPERTIES OUTPUT_NAME mixkde)

if(MIXKDE_MPI STREQUAL AUTO)
  find_package(MPI QUIET COMPONENTS C)
elseif(MIXKDE_MPI)
  find_package(MPI REQUIRED COMPONENTS C)
endif()
if(MIXKDE_MPI AND MPI_C_FOUND)
  add_library(mixkde-mpi MODULE cli/mpi_module.c)
  target_link_libraries(mixkde-mpi PRIVATE mixkde_flags MPI::MPI_C)
  set_target_properties(mixkde-mpi PROPERTIES BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH_USE_LINK_PATH ON)
  add_dependencies(mixkde_command mixkde-mpi)
endif()
if(TARGET mixkde-cuda)
  add_dependencies(mixkde mixkde-cuda)
endif()

if(NOT CMAKE_CROSSCOMPILING AND NOT SKBUILD)
  add_executable(mixkde_manual cli/manual.c cli/catalogue.c)
  target_link_libraries(mixkde_manual PRIVATE mixkde mixkde_flags)
  add_custom_command(TARGET mixkde_manual POST_BUILD
    COMMAND mixkde_manual ${PROJECT_BINARY_DIR}/mixkde.1 ${PROJECT_BINARY_DIR}/mixkde.bash)
endif()
