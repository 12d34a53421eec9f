set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
set(protos pghi/v1/array.proto pghi/v1/options.proto pghi/v1/service.proto)
list(TRANSFORM protos REPLACE "(.*)\\.proto" "${generated}/\\1.pb.cc" OUTPUT_VARIABLE sources)
list(APPEND sources ${generated}/pghi/v1/service.grpc.pb.cc)
list(TRANSFORM sources REPLACE "\\.cc$" ".h" OUTPUT_VARIABLE headers)

file(MAKE_DIRECTORY ${generated})
add_custom_command(
  OUTPUT ${sources} ${headers}
  COMMAND protobuf::protoc --cpp_out=${generated} ${protos}
  COMMAND protobuf::protoc --grpc_out=${generated} pghi/v1/service.proto
          --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>
  DEPENDS ${protos}
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})

pghi_internal_library(proto convert.cc ${sources})
pghi_use_headers(grpc pghi_proto)
pghi_compile_quickly(${generated}/pghi/v1/service.grpc.pb.cc)
target_include_directories(pghi_proto SYSTEM PUBLIC $<BUILD_INTERFACE:${generated}>)
target_link_libraries(pghi_proto PUBLIC pghi_core gRPC::grpc++ protobuf::libprotobuf
                                 PRIVATE fmt::fmt)
