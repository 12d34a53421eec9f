pkg_check_modules(PGHI_SNDFILE REQUIRED IMPORTED_TARGET GLOBAL libmpg123 ogg sndfile)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
pghi_internal_library(audio ${sources})
target_link_libraries(pghi_audio PUBLIC pghi_core_internals PRIVATE PkgConfig::PGHI_SNDFILE)
