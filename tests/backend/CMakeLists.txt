find_package(Threads REQUIRED)

# It links the library as installed, and needs a process of its own for each first use.
add_executable(first_use first_use.c)
target_link_libraries(first_use PRIVATE wvcodec Threads::Threads)
target_compile_definitions(first_use PRIVATE _DEFAULT_SOURCE)

function(first_use_test name wish expected)
  add_test(NAME first_use_${name} COMMAND first_use ${expected})
  set_tests_properties(first_use_${name} PROPERTIES ENVIRONMENT WVCODEC_BACKEND=${wish})
endfunction()

first_use_test(default "" best)
first_use_test(scalar scalar scalar)
first_use_test(unknown_name mmx best)
if(WVCODEC_TARGET_X86_64)
  first_use_test(other_architecture neon best)
else()
  first_use_test(other_architecture avx2 best)
endif()
