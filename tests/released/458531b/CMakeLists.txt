cmake_minimum_required(VERSION 3.25)
project(released_program C CXX)

find_package(pghi 1.0 REQUIRED COMPONENTS client)
add_executable(program program.cc)
target_link_libraries(program pghi::core pghi::client)
