cmake_minimum_required(VERSION 3.25)
project(pghi_examples C CXX)

# With -DPGHI_GIT_URL=... the core is built from source, without gRPC. Else pghi must be installed.
if(PGHI_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(pghi GIT_REPOSITORY ${PGHI_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(pghi)
else()
  find_package(pghi REQUIRED)
endif()

add_executable(in_process in_process.cc)
target_link_libraries(in_process pghi::core)

if(TARGET pghi::client)
  add_executable(remote remote.cc)
  target_link_libraries(remote pghi::client)
endif()
