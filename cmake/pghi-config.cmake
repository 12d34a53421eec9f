# find_package(pghi) gives pghi::core, and pghi::client where gRPC is installed.
# find_package(pghi COMPONENTS client) insists on that; COMPONENTS core does not look for gRPC.
include(CMakeFindDependencyMacro)
find_dependency(fmt)
find_dependency(hwy)
find_dependency(Threads)
find_dependency(PkgConfig)
pkg_check_modules(PGHI_NUMERICS REQUIRED QUIET IMPORTED_TARGET fftw3f soxr)
include(${CMAKE_CURRENT_LIST_DIR}/pghi-core.cmake)

if(EXISTS ${CMAKE_CURRENT_LIST_DIR}/pghi-client.cmake AND NOT pghi_FIND_COMPONENTS STREQUAL "core")
  find_package(Protobuf MODULE QUIET)
  find_package(gRPC CONFIG QUIET)
  if(Protobuf_FOUND AND gRPC_FOUND)
    include(${CMAKE_CURRENT_LIST_DIR}/pghi-client.cmake)
  endif()
endif()

foreach(pghi_part IN LISTS pghi_FIND_COMPONENTS)
  if(pghi_FIND_REQUIRED_${pghi_part} AND NOT TARGET pghi::${pghi_part})
    set(pghi_FOUND FALSE)
    set(pghi_NOT_FOUND_MESSAGE "pghi::${pghi_part} is missing; the client needs libgrpc++-dev")
  endif()
endforeach()
