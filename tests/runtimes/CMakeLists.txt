# These need the runtimes, so only ./dev test-runtimes builds and runs them.
add_executable(against_runtimes EXCLUDE_FROM_ALL runtimes.c)
target_link_libraries(against_runtimes PRIVATE test_support wvcodec_all_backends)
target_compile_definitions(against_runtimes PRIVATE BUILD_DIR="${CMAKE_CURRENT_BINARY_DIR}")

pkg_check_modules(JSC QUIET IMPORTED_TARGET javascriptcoregtk-4.1)
if(JSC_FOUND)
  add_executable(jsc_peer EXCLUDE_FROM_ALL jsc.c)
  target_link_libraries(jsc_peer PRIVATE PkgConfig::JSC)
endif()

# Never built: it puts the example in compile_commands.json, for the linter.
pkg_check_modules(RUBY QUIET IMPORTED_TARGET ruby)
if(RUBY_FOUND)
  add_library(ruby_for_lint OBJECT EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/examples/ruby/column.c
    ${PROJECT_SOURCE_DIR}/examples/ruby/nested.c)
  target_link_libraries(ruby_for_lint PRIVATE wvcodec::wvcodec PkgConfig::RUBY)
endif()
