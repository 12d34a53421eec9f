find_package(OpenSSL REQUIRED)
find_package(prometheus-cpp CONFIG REQUIRED)
find_package(spdlog REQUIRED)
pkg_check_modules(PGHI_HTTP REQUIRED IMPORTED_TARGET GLOBAL libmicrohttpd)

set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
set(health grpc/health/v1/health)
file(MAKE_DIRECTORY ${generated})
add_custom_command(
  OUTPUT ${generated}/${health}.pb.cc ${generated}/${health}.pb.h
  COMMAND protobuf::protoc --cpp_out=${generated} ${health}.proto
  DEPENDS rpc/${health}.proto
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/rpc)

file(GLOB sources CONFIGURE_DEPENDS */*.cc)
pghi_internal_library(server server.cc settings.cc ${sources} ${generated}/${health}.pb.cc)
pghi_use_headers(grpc pghi_server)
pghi_compile_quickly(settings.cc)
target_include_directories(pghi_server SYSTEM PRIVATE ${generated})
target_link_libraries(
  pghi_server
  PUBLIC pghi_proto pghi_models pghi_numpy absl::status
  PRIVATE CLI11::CLI11 gRPC::grpc++_reflection nlohmann_json::nlohmann_json OpenSSL::SSL
          PkgConfig::PGHI_HTTP prometheus-cpp::core spdlog::spdlog)
target_link_libraries(pghi_server PRIVATE $<TARGET_NAME_IF_EXISTS:absl::log_initialize>
                                          $<TARGET_NAME_IF_EXISTS:absl::log_sink_registry>)

pghi_program(pghi-server main.cc)
target_link_libraries(pghi-server PRIVATE pghi_server)
