# SIMDe and xxHash are used as headers alone, so the build machine's copies serve any target.

# Finds the folder that holds `header`, unless the user has set `variable` to it, and checks the
# version that the macros `prefix`_MAJOR and so on give in `version_header`.
function(wv_find_headers name least package variable header version_header prefix)
  find_path(${variable} ${header} HINTS /usr/include /usr/local/include CMAKE_FIND_ROOT_PATH_BOTH
    DOC "The folder that holds ${header}")
  set(folder "${${variable}}")
  set(remedy "wvcodec needs ${name} ${least} or later (on Debian, ${package})."
    " Install it, or set ${variable} to the folder that holds ${header}.")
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

wv_find_headers(SIMDe 0.7.4 libsimde-dev WVCODEC_SIMDE_DIR simde/x86/avx2.h simde/simde-common.h
  SIMDE_VERSION)
wv_find_headers(xxHash 0.8.0 libxxhash-dev WVCODEC_XXHASH_DIR xxhash.h xxhash.h XXH_VERSION)

# Linking just those two into a private folder keeps the build machine's C library headers off a
# cross compiler's path.
set(wv_dependency_dir ${PROJECT_BINARY_DIR}/dependencies)
file(MAKE_DIRECTORY ${wv_dependency_dir})
file(CREATE_LINK ${WVCODEC_SIMDE_DIR}/simde ${wv_dependency_dir}/simde SYMBOLIC)
file(CREATE_LINK ${WVCODEC_XXHASH_DIR}/xxhash.h ${wv_dependency_dir}/xxhash.h SYMBOLIC)
