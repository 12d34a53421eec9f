find_package(benchmark REQUIRED)
find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

pghi_internal_library(test_support support/literal_pghi.cc support/signals.cc)
target_link_libraries(pghi_test_support PUBLIC pghi_formats)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cc)
add_executable(pghi_tests support/main.cc support/property.cc ${sources})
pghi_configure(pghi_tests)
target_link_libraries(pghi_tests PRIVATE pghi_test_support pghi_client pghi_server GTest::gtest
                                         rapidcheck)
# The tests themselves do little work, and compile much faster so.
target_compile_options(pghi_tests PRIVATE -O1)
gtest_discover_tests(pghi_tests DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 300)

pghi_program(pghi-bench bench/stages.cc)
target_link_libraries(pghi-bench PRIVATE pghi_test_support benchmark::benchmark)
