include(CMakePackageConfigHelpers)

set(wv_package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/wvcodec)

install(TARGETS wvcodec EXPORT wvcodec)
if(UNIX)
  install(DIRECTORY include/wvcodec TYPE INCLUDE)
else()
  install(DIRECTORY include/wvcodec TYPE INCLUDE PATTERN file.h EXCLUDE PATTERN dataset.h EXCLUDE)
endif()
install(FILES LICENSE NOTICE TYPE DOC)

# Whoever links the static library links libzstd too, also without pkg-config's --static.
set(wv_users_link_zstd FALSE)
set(wv_pc_zstd "")
if(WVCODEC_ZSTD AND BUILD_SHARED_LIBS)
  set(wv_pc_zstd "Libs.private: -lzstd")
elseif(WVCODEC_ZSTD)
  set(wv_users_link_zstd TRUE)
  set(wv_pc_zstd "Requires: libzstd >= 1.4.0")
endif()

install(EXPORT wvcodec NAMESPACE wvcodec:: FILE wvcodecTargets.cmake DESTINATION ${wv_package_dir})
configure_file(cmake/wvcodecConfig.cmake.in package/wvcodecConfig.cmake @ONLY)
write_basic_package_version_file(wvcodecConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/package/wvcodecConfig.cmake
  ${PROJECT_BINARY_DIR}/wvcodecConfigVersion.cmake DESTINATION ${wv_package_dir})

# Paths in the .pc file are relative to the file, so the installed tree can move.
file(RELATIVE_PATH wv_pc_includedir
  ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/wvcodec.pc.in wvcodec.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/wvcodec.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_SOURCE_PACKAGE_FILE_NAME wvcodec-${PROJECT_VERSION})
  string(REGEX REPLACE "[][+.*()^$?|]" "\\\\\\0" wv_root "${PROJECT_SOURCE_DIR}")
  set(CPACK_SOURCE_IGNORE_FILES "^${wv_root}/(\\.git(/|$)|build[^/]*/)" "/__pycache__/"
    "/\\.(mypy|ruff)_cache/")
  set(CPACK_VERBATIM_VARIABLES ON)
  include(CPack)
endif()
