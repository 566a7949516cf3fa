find_library(MIXKDE_CRITERION criterion)
find_library(MIXKDE_JANSSON jansson)
if(NOT MIXKDE_CRITERION OR NOT MIXKDE_JANSSON)
  message(STATUS "No Criterion or no Jansson: the tests are not built (./run.sh test installs them)")
  return()
endif()

file(GLOB test_sources CONFIGURE_DEPENDS *.c)
add_executable(mixkde_tests ${test_sources})
target_link_libraries(mixkde_tests PRIVATE mixkde_objects ${MIXKDE_CRITERION} ${MIXKDE_JANSSON})
target_link_options(mixkde_tests PRIVATE -Wl,--wrap=posix_memalign,--wrap=free,--wrap=clock_gettime,--wrap=fsync,--wrap=rename)
target_compile_definitions(mixkde_tests PRIVATE
  MIXKDE_SOURCE_DIR="${PROJECT_SOURCE_DIR}" MIXKDE_BINARY_DIR="${PROJECT_BINARY_DIR}")
target_compile_options(mixkde_tests PRIVATE -O1)
add_dependencies(mixkde_tests mixkde_command)

# Criterion exits with 0 when a filter matches nothing, and on a sanitizer's finding unless that aborts.
function(add_suite name suite)
  add_test(NAME ${name} COMMAND mixkde_tests --jobs 1 --filter ${suite}/*)
  set(environment ASAN_OPTIONS=abort_on_error=1 UBSAN_OPTIONS=halt_on_error=1:abort_on_error=1
      OMP_WAIT_POLICY=passive ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 900
    FAIL_REGULAR_EXPRESSION "Tested: 0 ;crashed during;Sanitizer")
  if(name MATCHES emulated) # it can always run, so it is never skipped
    set_property(TEST ${name} APPEND PROPERTY FAIL_REGULAR_EXPRESSION "back end unavailable")
  else()
    set_property(TEST ${name} PROPERTY SKIP_REGULAR_EXPRESSION "back end unavailable")
  endif()
endfunction()

foreach(suite algebra automatic backend_choice batch categories cells command experiment faults formats graphs layout ordinary outputs promises ranks suspects table threads
        stored_models overlap responses weights)
  add_suite(${suite} ${suite})
endforeach()

set(variants portable)
if(TARGET mixkde_cpu_avx2)
  list(APPEND variants avx2 avx512)
endif()
foreach(suite tree density methods every_method)
  foreach(variant ${variants})
    add_suite(${suite}.${variant} ${suite} MIXKDE_CPU=${variant})
  endforeach()
  if(MIXKDE_CUDA STREQUAL EMULATE) # a missing barrier can pass in one order
    foreach(order forward reverse shuffle)
      add_suite(${suite}.cuda-emulated.${order} ${suite} MIXKDE_TEST_BACKEND=cuda MIXKDE_EMULATE_ORDER=${order})
    endforeach()
  else()
    add_suite(${suite}.cuda ${suite} MIXKDE_TEST_BACKEND=cuda)
  endif()
endforeach()
