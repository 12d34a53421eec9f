# Two components, which are also the two Debian packages: the programs, and the libraries.
include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/pghi)

function(pghi_install_libraries part)
  install(TARGETS ${ARGN} EXPORT pghi-${part} COMPONENT dev)
  install(EXPORT pghi-${part} NAMESPACE pghi:: DESTINATION ${package_dir} COMPONENT dev)
  install(DIRECTORY ${part}/include/ TYPE INCLUDE COMPONENT dev)
endfunction()

pghi_install_libraries(core pghi_core)
write_basic_package_version_file(pghi-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/pghi-config.cmake ${PROJECT_BINARY_DIR}/pghi-config-version.cmake
        DESTINATION ${package_dir} COMPONENT dev)

if(NOT PGHI_BUILD_SERVICE)
  return()
endif()

pghi_install_libraries(client pghi_client pghi_proto)
install(TARGETS pghi pghi-server COMPONENT programs)
set(proto_dir ${CMAKE_INSTALL_DATADIR}/pghi/proto)
install(DIRECTORY proto/pghi DESTINATION ${proto_dir} COMPONENT programs)
install(FILES proto/buf.yaml proto/retry-policy.json DESTINATION ${proto_dir} COMPONENT programs)
install(FILES README.md TYPE DOC COMPONENT programs)
install(DIRECTORY docs TYPE DOC COMPONENT programs)
install(FILES packaging/pghi-server.service DESTINATION lib/systemd/system COMPONENT programs)

set(CPACK_GENERATOR DEB)
set(PGHI_MAINTAINER "The pghi maintainers <maintainers@pghi.example>"
    CACHE STRING "The name and address in the Debian packages")
set(CPACK_PACKAGE_CONTACT ${PGHI_MAINTAINER})
set(CPACK_PRE_BUILD_SCRIPTS ${PROJECT_SOURCE_DIR}/cmake/DebianFiles.cmake)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION sound)
set(terms "
The source is under Apache-2.0. Binaries link FFTW, and as a whole are under
GPL-3.0-or-later.")
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_NAME pghi)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PROGRAMS_DESCRIPTION
    "The command pghi and the gRPC service pghi-server rebuild audio from the
magnitude or mel spectrograms of librosa, PyTorch and speech models, by Phase
Gradient Heap Integration.
${terms}")
set(control_files conffiles postinst postrm prerm)
list(TRANSFORM control_files PREPEND ${PROJECT_SOURCE_DIR}/packaging/control/)
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_CONTROL_EXTRA ${control_files})
set(CPACK_DEBIAN_PROGRAMS_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_DEV_DESCRIPTION
    "Headers, static libraries and CMake files for rebuilding audio in a C++
program, or for calling pghi-server from one.
${terms}")
set(CPACK_DEBIAN_DEV_PACKAGE_NAME libpghi-dev)
set(CPACK_DEBIAN_DEV_PACKAGE_SECTION libdevel)
string(JOIN ", " CPACK_DEBIAN_DEV_PACKAGE_DEPENDS pkgconf libfftw3-dev libfmt-dev libhwy-dev
       libsoxr-dev libgrpc++-dev libprotobuf-dev protobuf-compiler-grpc)
include(CPack)
