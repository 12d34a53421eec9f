# Each kind of file is a library of its own, so that a program needs only the codecs that it uses.
function(pghi_format name)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  pghi_internal_library(${name} ${sources})
  target_link_libraries(pghi_${name} PUBLIC pghi_core_internals)
endfunction()

if(PGHI_BUILD_SERVICE OR PGHI_BUILD_PYTHON)
  find_package(nlohmann_json REQUIRED GLOBAL)
  pkg_check_modules(PGHI_YAML REQUIRED IMPORTED_TARGET GLOBAL yaml-0.1)
  pghi_header_set(json HEADERS nlohmann/json.hpp LIBRARIES nlohmann_json::nlohmann_json)
  pghi_format(models models/*.cc)
  pghi_use_headers(json pghi_models)
  target_link_libraries(pghi_models PUBLIC nlohmann_json::nlohmann_json
                                    PRIVATE PkgConfig::PGHI_YAML)
endif()

if(PGHI_BUILD_SERVICE OR PGHI_BUILD_TESTS)
  pkg_check_modules(PGHI_SNDFILE REQUIRED IMPORTED_TARGET GLOBAL libmpg123 ogg sndfile)
  pghi_format(audio *.cc audio/*.cc)
  pghi_use_headers(standard pghi_audio)
  target_link_libraries(pghi_audio PRIVATE PkgConfig::PGHI_SNDFILE)
endif()

if(PGHI_BUILD_SERVICE)
  # libzip's own package file needs its command-line tools.
  pkg_check_modules(PGHI_ZIP REQUIRED IMPORTED_TARGET GLOBAL libzip)
  pghi_format(numpy numpy/*.cc)
  pghi_use_headers(json pghi_numpy)
  target_link_libraries(pghi_numpy PUBLIC pghi_audio nlohmann_json::nlohmann_json
                                   PRIVATE PkgConfig::PGHI_ZIP)

  find_package(JPEG REQUIRED)
  find_package(PNG REQUIRED)
  pkg_check_modules(PGHI_FORMATS REQUIRED IMPORTED_TARGET GLOBAL hdf5 libexif matio)
  # Debian reaches HDF5 through a link in a folder of its own. With that folder as their run path,
  # programs in the build tree would also look for libraries in the working directory.
  get_target_property(links PkgConfig::PGHI_FORMATS INTERFACE_LINK_LIBRARIES)
  set(libraries)
  foreach(link ${links})
    file(REAL_PATH ${link} library)
    list(APPEND libraries ${library})
  endforeach()
  set_target_properties(PkgConfig::PGHI_FORMATS PROPERTIES INTERFACE_LINK_LIBRARIES "${libraries}")
  pghi_format(arrays arrays/*.cc pictures/*.cc)
  pghi_use_headers(standard pghi_arrays)
  target_link_libraries(pghi_arrays PUBLIC pghi_numpy
                                    PRIVATE PkgConfig::PGHI_FORMATS JPEG::JPEG PNG::PNG)
endif()
