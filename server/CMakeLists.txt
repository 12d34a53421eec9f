find_package(OpenSSL REQUIRED)
find_package(prometheus-cpp CONFIG REQUIRED)
find_package(spdlog REQUIRED)
pkg_check_modules(PGHI_HTTP REQUIRED IMPORTED_TARGET GLOBAL gnutls libmicrohttpd)

set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
set(health grpc/health/v1/health)
file(MAKE_DIRECTORY ${generated})
add_custom_command(
  OUTPUT ${generated}/${health}.pb.cc ${generated}/${health}.pb.h
  COMMAND protobuf::protoc --cpp_out=${generated} ${health}.proto
  DEPENDS rpc/${health}.proto
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/rpc)

# The page is compiled in, and so is the protocol with its comments, for the OpenAPI description.
file(GLOB page CONFIGURE_DEPENDS web/page/*)
file(GLOB protos ${PROJECT_SOURCE_DIR}/proto/pghi/v1/*.proto)
set(embed ${PROJECT_SOURCE_DIR}/cmake/EmbedFiles.cmake)
add_custom_command(
  OUTPUT ${generated}/web_files.inc
  COMMAND protobuf::protoc -I ${PROJECT_SOURCE_DIR}/proto --include_imports --include_source_info
          -o protocol.binpb pghi/v1/service.proto
  COMMAND ${CMAKE_COMMAND} "-DFILES=${page};protocol.binpb" -DOUTPUT=web_files.inc -P ${embed}
  DEPENDS ${page} ${protos} ${embed}
  WORKING_DIRECTORY ${generated}
  VERBATIM)

file(GLOB sources CONFIGURE_DEPENDS */*.cc)
pghi_internal_library(server server.cc settings.cc ${sources} ${generated}/${health}.pb.cc
                      ${generated}/web_files.inc)
pghi_use_headers(grpc pghi_server)
pghi_compile_quickly(settings.cc)
target_include_directories(pghi_server SYSTEM PRIVATE ${generated})
target_link_libraries(
  pghi_server
  PUBLIC pghi_proto pghi_models pghi_numpy absl::status absl::strings
  PRIVATE CLI11::CLI11 gRPC::grpc++_reflection nlohmann_json::nlohmann_json OpenSSL::SSL
          PkgConfig::PGHI_HTTP prometheus-cpp::core spdlog::spdlog)
target_link_libraries(pghi_server PRIVATE $<TARGET_NAME_IF_EXISTS:absl::log_initialize>
                                          $<TARGET_NAME_IF_EXISTS:absl::log_sink_registry>)

pghi_program(pghi-server main.cc)
target_link_libraries(pghi-server PRIVATE pghi_server)
