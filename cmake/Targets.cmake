# The one set of flags. Without errno, loops over sqrt and rint become vector code. All targets
# get -fPIC and -pthread, since a precompiled header only serves those that agree on them.
function(pghi_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_options(
    ${target} PRIVATE -fPIC -pthread -fno-math-errno -fno-semantic-interposition -Wall -Wextra
                      -Wno-missing-field-initializers $<$<BOOL:${PGHI_WERROR}>:-Werror>)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE OFF CXX_EXTENSIONS OFF)
  pghi_join_sources(${target})
endfunction()

# The files of a folder are compiled as one, since most of their time goes into the same templates.
# So their private names must differ. Highway's kernels include themselves, and Eigen is slow to
# compile, so those files stay apart.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
function(pghi_join_sources target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    get_source_file_property(apart ${source} GENERATED)
    if(NOT apart)
      file(STRINGS ${source} apart REGEX "foreach_target|<Eigen/" LIMIT_COUNT 1)
    endif()
    if(NOT apart)
      cmake_path(ABSOLUTE_PATH source)
      cmake_path(GET source PARENT_PATH folder)
      cmake_path(GET folder FILENAME group)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()

# Without the first setting, ccache keeps nothing that was compiled with a precompiled header. The
# second spares it a run of the preprocessor.
if(CMAKE_CXX_COMPILER_LAUNCHER MATCHES "ccache$")
  list(PREPEND CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_SLOPPINESS=pch_defines,time_macros
       CCACHE_DEPEND=1)
endif()

# Precompiles the standard headers that most files use, with fmt and the HEADERS of these LIBRARIES.
function(pghi_header_set name)
  cmake_parse_arguments(PARSE_ARGV 1 set "" "" "HEADERS;LIBRARIES")
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/empty.cc CONTENT "")
  add_library(pghi_${name}_headers OBJECT EXCLUDE_FROM_ALL ${PROJECT_BINARY_DIR}/empty.cc)
  pghi_configure(pghi_${name}_headers)
  target_link_libraries(pghi_${name}_headers PRIVATE fmt::fmt ${set_LIBRARIES})
  set(headers algorithm array chrono cmath complex condition_variable deque filesystem functional
              map memory mutex numeric optional span string thread vector fmt/ranges.h
              ${set_HEADERS})
  list(TRANSFORM headers REPLACE "(.+)" "<\\1>")
  target_precompile_headers(pghi_${name}_headers PRIVATE ${headers})
endfunction()

# Has these targets start from that set. Each file still includes what it uses, as clang-tidy checks.
function(pghi_use_headers name)
  foreach(target ${ARGN})
    target_precompile_headers(${target} REUSE_FROM pghi_${name}_headers)
  endforeach()
endfunction()

# For files that are slow to optimise and whose speed does not matter, as those that use CLI11.
function(pghi_compile_quickly)
  set_source_files_properties(${ARGN} PROPERTIES COMPILE_OPTIONS -Og)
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
