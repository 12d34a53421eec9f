find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)
# Many tests use the same names for their own signals and sizes.
set(CMAKE_UNITY_BUILD OFF)

pghi_internal_library(test_support support/literal_pghi.cc support/signals.cc
                      support/streaming.cc)
target_link_libraries(pghi_test_support PUBLIC pghi_audio)
pghi_use_headers(standard pghi_test_support)

# It replaces malloc, and so is linked only into what counts memory.
add_library(pghi_pricing OBJECT support/heap.cc support/priced_jobs.cc)
pghi_configure(pghi_pricing)
target_link_libraries(pghi_pricing PUBLIC pghi_test_support)
pghi_use_headers(standard pghi_pricing)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS core/*_test.cc)
add_executable(pghi_tests support/main.cc support/property.cc ${sources})
pghi_configure(pghi_tests)
target_link_libraries(pghi_tests PRIVATE pghi_pricing GTest::gtest rapidcheck)
# The tests themselves do little work, and compile much faster so.
target_compile_options(pghi_tests PRIVATE -Og)
pghi_header_set(test HEADERS gtest/gtest.h random LIBRARIES GTest::gtest)
pghi_use_headers(test pghi_tests)
set(timeout 300)
if(CMAKE_CROSSCOMPILING_EMULATOR)
  # qemu works out each lane of a vector by itself, and is about a hundred times slower.
  set(timeout 7200)
  target_compile_definitions(pghi_tests PRIVATE PGHI_EMULATED)
endif()
gtest_discover_tests(pghi_tests DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT ${timeout})

if(NOT PGHI_BUILD_SERVICE)
  return()
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cc)
list(FILTER sources EXCLUDE REGEX /tests/core/)
target_sources(pghi_tests PRIVATE ${sources})
target_link_libraries(pghi_tests PRIVATE pghi_client pghi_server)
# At -Og, GCC sees such a fault in current Protobuf's headers where there is none.
set_source_files_properties(server/calls_test.cc server/web_test.cc PROPERTIES COMPILE_OPTIONS
                            $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)

find_package(benchmark REQUIRED)
pghi_program(pghi-bench bench/stages.cc)
target_link_libraries(pghi-bench PRIVATE pghi_test_support benchmark::benchmark)

foreach(name ratios rules)
  pghi_program(pghi-bench-${name} bench/${name}.cc)
  target_link_libraries(pghi-bench-${name} PRIVATE pghi_test_support)
endforeach()

pghi_program(pghi-bench-costs bench/costs.cc)
target_link_libraries(pghi-bench-costs PRIVATE pghi_pricing)

pghi_internal_library(fuzz_targets fuzz/files.cc fuzz/http.cc fuzz/requests.cc)
target_link_libraries(pghi_fuzz_targets PUBLIC pghi_server pghi_arrays)
pghi_use_headers(grpc pghi_fuzz_targets)
target_link_libraries(pghi_tests PRIVATE pghi_fuzz_targets)
target_compile_definitions(pghi_tests
                           PRIVATE PGHI_FUZZ_INPUTS="${CMAKE_CURRENT_SOURCE_DIR}/fuzz/inputs")

if(PGHI_SANITIZE MATCHES fuzzer)
  foreach(target Files Http Requests)
    string(TOLOWER fuzz-${target} program)
    pghi_program(${program} fuzz/main.cc)
    target_compile_definitions(${program} PRIVATE PGHI_FUZZ_TARGET=Fuzz${target})
    target_link_libraries(${program} PRIVATE pghi_fuzz_targets -fsanitize=fuzzer)
  endforeach()
endif()

# The examples are built against the installed package by the tests; here, for their warnings.
foreach(example in_process remote)
  pghi_program(example-${example} ${PROJECT_SOURCE_DIR}/examples/cpp/${example}.cc)
  target_link_libraries(example-${example} PRIVATE pghi_client)
endforeach()

# Likewise for the programs that were written against earlier releases.
file(GLOB sources CONFIGURE_DEPENDS released/*/program.cc)
add_library(pghi_released_programs OBJECT ${sources})
pghi_configure(pghi_released_programs)
target_compile_options(pghi_released_programs PRIVATE -O0)
target_link_libraries(pghi_released_programs PRIVATE pghi_client)
