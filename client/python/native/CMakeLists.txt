add_library(pghi_python MODULE interface.cc messages.cc)
pghi_configure(pghi_python)
# GCC lets the C interface's struct hold private types only in a file that is compiled by itself.
set_target_properties(pghi_python PROPERTIES UNITY_BUILD OFF)
pghi_use_headers(json pghi_python)
set_target_properties(pghi_python PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
                                             LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)

# Where there is an archive, the library gets a copy of its own, which nothing outside can see. Above
# all FFTW's planner must not be shared with another extension, which would not take our lock.
foreach(name fftw3f yaml)
  find_library(PGHI_ARCHIVE_${name} lib${name}.a)
  if(PGHI_ARCHIVE_${name})
    list(APPEND archives ${PGHI_ARCHIVE_${name}})
  endif()
endforeach()
target_link_libraries(pghi_python PRIVATE pghi_models pghi_core ${archives}
                                          nlohmann_json::nlohmann_json)
target_link_options(
  pghi_python PRIVATE LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map
  LINKER:--as-needed)
