# What all of the project's own targets share.
function(pghi_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-missing-field-initializers
                                           $<$<BOOL:${PGHI_WERROR}>:-Werror>)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_EXTENSIONS OFF)
endfunction()

# A library that only this project links.
function(pghi_internal_library name)
  add_library(pghi_${name} STATIC ${ARGN})
  pghi_configure(pghi_${name})
endfunction()

# The installed library pghi::<name>, with its public headers in include/.
function(pghi_library name)
  pghi_internal_library(${name} ${ARGN})
  add_library(pghi::${name} ALIAS pghi_${name})
  set_target_properties(pghi_${name} PROPERTIES EXPORT_NAME ${name})
  target_include_directories(
    pghi_${name} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                        $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
endfunction()

function(pghi_program name)
  add_executable(${name} ${ARGN})
  pghi_configure(${name})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endfunction()
