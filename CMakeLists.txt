cmake_minimum_required(VERSION 3.25)
project(
  pghi
  VERSION 1.1.0
  DESCRIPTION "Turns magnitude spectrograms back into sound"
  LANGUAGES C CXX)

option(PGHI_BUILD_SERVICE "Build the server, the client and the command; needs gRPC"
       ${PROJECT_IS_TOP_LEVEL})
option(PGHI_BUILD_PYTHON "Build the library that the Python package loads" OFF)
option(PGHI_BUILD_TESTS "Build the tests and benchmarks of what is built" OFF)
option(PGHI_WERROR "Treat warnings as errors" OFF)
set(PGHI_SANITIZE "" CACHE STRING "A value for -fsanitize, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

if(PGHI_SANITIZE)
  add_compile_options(-fsanitize=${PGHI_SANITIZE} -fno-sanitize-recover=all -g1)
  add_link_options(-fsanitize=${PGHI_SANITIZE})
  add_compile_definitions(PGHI_SANITIZE)
endif()

include(GNUInstallDirs)
include(cmake/Targets.cmake)

find_package(fmt REQUIRED)
find_package(PkgConfig REQUIRED)
add_compile_definitions(PGHI_VERSION="${PROJECT_VERSION}")
pghi_header_set(standard)
add_subdirectory(core)
add_subdirectory(formats)

if(PGHI_BUILD_PYTHON)
  add_subdirectory(client/python/native)
endif()

if(PGHI_BUILD_SERVICE)
  # Debian's Protobuf has no package file, and CMake's own module cannot find all of a current one.
  find_package(Protobuf CONFIG QUIET GLOBAL)
  if(NOT Protobuf_FOUND)
    find_package(Protobuf MODULE REQUIRED GLOBAL)
  endif()
  find_package(gRPC CONFIG REQUIRED)
  find_package(CLI11 REQUIRED)
  pghi_header_set(grpc HEADERS google/protobuf/message.h grpcpp/grpcpp.h LIBRARIES gRPC::grpc++
                  protobuf::libprotobuf)
  add_subdirectory(proto)
  add_subdirectory(server)
  add_subdirectory(client)
endif()

if(PGHI_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Install.cmake)
endif()
