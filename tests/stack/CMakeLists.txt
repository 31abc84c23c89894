find_package(Threads REQUIRED)
wv_test(stack stack.c ../arrow/build.c)
target_link_libraries(test_stack PRIVATE Threads::Threads)
