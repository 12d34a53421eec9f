find_package(Eigen3 REQUIRED NO_MODULE)
find_package(hwy REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(PGHI_NUMERICS REQUIRED IMPORTED_TARGET GLOBAL fftw3f soxr)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
pghi_library(core ${sources})
target_link_libraries(pghi_core PRIVATE fmt::fmt hwy::hwy Threads::Threads PkgConfig::PGHI_NUMERICS)
pghi_use_headers(standard pghi_core)
# Eigen is only headers, so those who link the installed library do not need it.
target_link_libraries(pghi_core PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)
# The trained networks become a list of 16-bit words.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS learned/weights.bin)
file(READ learned/weights.bin weights HEX)
string(REGEX REPLACE "(..)(..)" "0x\\2\\1,\n" weights "${weights}")
file(CONFIGURE OUTPUT generated/pghi_weights.inc CONTENT "${weights}")
target_include_directories(pghi_core PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
# Here packing four integers into a vector costs more than storing them.
set_source_files_properties(solve/starts/basin_merger.cc
                            PROPERTIES COMPILE_OPTIONS -fno-tree-slp-vectorize)
# SSSE3 would gain nothing over SSE4. The kernels keep vectors in arrays and use operators on them,
# which Arm's SVE does not allow, so arm64 runs on NEON.
target_compile_definitions(
  pghi_core PRIVATE "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")

# For the programs and tests of this project, which also use the headers that are not installed.
add_library(pghi_core_internals INTERFACE)
target_link_libraries(pghi_core_internals INTERFACE pghi_core fmt::fmt)
