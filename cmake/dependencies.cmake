# Finds the folder that holds `header`, unless the user has set `variable` to it, and checks the
# version that the macros `prefix`_MAJOR and so on give in `version_header`. SEARCH gives options
# for find_path, and OTHERWISE a last sentence for the errors.
function(wv_find_headers name least package variable header version_header prefix)
  cmake_parse_arguments(PARSE_ARGV 7 arg "" OTHERWISE SEARCH)
  find_path(${variable} ${header} ${arg_SEARCH} DOC "The folder that holds ${header}")
  set(folder "${${variable}}")
  set(remedy "wvcodec needs ${name} ${least} or later (on Debian, ${package})."
    " Install it, or set ${variable} to the folder that holds ${header}. ${arg_OTHERWISE}")
  if(NOT folder)
    message(FATAL_ERROR "${header} was not found. " ${remedy})
  endif()
  foreach(file ${header} ${version_header})
    if(NOT EXISTS "${folder}/${file}")
      message(FATAL_ERROR "${file} was not found in ${folder}. " ${remedy})
    endif()
  endforeach()
  file(STRINGS "${folder}/${version_header}" version
    REGEX "define +${prefix}_(MAJOR|MINOR|MICRO|RELEASE) +[0-9]")
  string(REGEX MATCHALL "[0-9]+" version "${version}")
  list(JOIN version . version)
  if("${version}" VERSION_LESS least)
    message(FATAL_ERROR "${folder}/${version_header} is of version \"${version}\". " ${remedy})
  endif()
endfunction()

# SIMDe and xxHash are used as headers alone, so the build machine's copies serve any target.
set(wv_any_machine HINTS /usr/include /usr/local/include CMAKE_FIND_ROOT_PATH_BOTH)
wv_find_headers(SIMDe 0.7.4 libsimde-dev WVCODEC_SIMDE_DIR simde/x86/avx2.h simde/simde-common.h
  SIMDE_VERSION SEARCH ${wv_any_machine})
wv_find_headers(xxHash 0.8.0 libxxhash-dev WVCODEC_XXHASH_DIR xxhash.h xxhash.h XXH_VERSION
  SEARCH ${wv_any_machine})

# Linking just those two into a private folder keeps the build machine's C library headers off a
# cross compiler's path.
set(wv_dependency_dir ${PROJECT_BINARY_DIR}/dependencies)
file(MAKE_DIRECTORY ${wv_dependency_dir})
file(CREATE_LINK ${WVCODEC_SIMDE_DIR}/simde ${wv_dependency_dir}/simde SYMBOLIC)
file(CREATE_LINK ${WVCODEC_XXHASH_DIR}/xxhash.h ${wv_dependency_dir}/xxhash.h SYMBOLIC)

# libzstd is linked, so it must be the target's. wvcodecConfig.cmake.in makes a target of the same
# name for the users of a static library.
if(WVCODEC_PROGRAMS OR WVCODEC_EXAMPLES OR WVCODEC_BENCH)
  set(wv_without_zstd "wvjson and the benchmark need it even with -DWVCODEC_ZSTD=OFF.")
else()
  set(wv_without_zstd "To build without compressed columns, pass -DWVCODEC_ZSTD=OFF.")
endif()
if(WVCODEC_ZSTD OR WVCODEC_PROGRAMS OR WVCODEC_EXAMPLES OR WVCODEC_BENCH)
  wv_find_headers(libzstd 1.4.0 libzstd-dev WVCODEC_ZSTD_DIR zstd.h zstd.h ZSTD_VERSION
    OTHERWISE "${wv_without_zstd}")
  # The library beside the header comes first, so that the two are of one version.
  cmake_path(SET wv_zstd_prefix NORMALIZE "${WVCODEC_ZSTD_DIR}/..")
  find_library(WVCODEC_ZSTD_LIBRARY zstd HINTS "${wv_zstd_prefix}lib" DOC "The file of libzstd")
  if(NOT EXISTS "${WVCODEC_ZSTD_LIBRARY}")
    message(FATAL_ERROR "libzstd was not found (on Debian, libzstd-dev). Install it, or set"
      " WVCODEC_ZSTD_LIBRARY to its file. ${wv_without_zstd}")
  endif()
  add_library(wvcodec::zstd UNKNOWN IMPORTED)
  set_target_properties(wvcodec::zstd PROPERTIES IMPORTED_LOCATION "${WVCODEC_ZSTD_LIBRARY}"
    INTERFACE_INCLUDE_DIRECTORIES "${WVCODEC_ZSTD_DIR}")
endif()
