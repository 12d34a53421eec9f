file(GLOB sources CONFIGURE_DEPENDS library/*.cc)
pghi_library(client ${sources})
target_link_libraries(pghi_client PUBLIC pghi_core PRIVATE pghi_proto fmt::fmt absl::status)

file(GLOB sources CONFIGURE_DEPENDS command/*.cc report/*.cc)
pghi_program(pghi ${sources})
target_link_libraries(pghi PRIVATE pghi_client pghi_models pghi_arrays absl::strings CLI11::CLI11)
