# SIMDe and xxHash are used as headers alone, so the build machine's copies serve any target.
find_path(WVCODEC_SIMDE_DIR simde/x86/avx2.h HINTS /usr/include /usr/local/include
  CMAKE_FIND_ROOT_PATH_BOTH DOC "The folder that holds simde/")
find_path(WVCODEC_XXHASH_DIR xxhash.h HINTS /usr/include /usr/local/include
  CMAKE_FIND_ROOT_PATH_BOTH DOC "The folder that holds xxhash.h")
if(NOT WVCODEC_SIMDE_DIR OR NOT WVCODEC_XXHASH_DIR)
  message(FATAL_ERROR "wvcodec needs the SIMDe and xxHash headers (on Debian, libsimde-dev and "
    "libxxhash-dev). Install them, or set WVCODEC_SIMDE_DIR and WVCODEC_XXHASH_DIR.")
endif()

# Linking just those two into a private folder keeps the build machine's C library headers off a
# cross compiler's path.
set(wv_dependency_dir ${PROJECT_BINARY_DIR}/dependencies)
file(MAKE_DIRECTORY ${wv_dependency_dir})
file(CREATE_LINK ${WVCODEC_SIMDE_DIR}/simde ${wv_dependency_dir}/simde SYMBOLIC)
file(CREATE_LINK ${WVCODEC_XXHASH_DIR}/xxhash.h ${wv_dependency_dir}/xxhash.h SYMBOLIC)
