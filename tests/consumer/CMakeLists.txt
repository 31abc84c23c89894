# An outside project, built by tools/test-package.sh. It takes wvcodec from WVCODEC_GIT if that is
# set, and otherwise from an installed package.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES C CXX)

if(WVCODEC_GIT)
  include(FetchContent)
  FetchContent_Declare(wvcodec GIT_REPOSITORY ${WVCODEC_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(wvcodec)
else()
  find_package(wvcodec 1.0 REQUIRED)
endif()

configure_file(consumer.c consumer.cpp COPYONLY)
add_executable(consumer_c consumer.c)
add_executable(consumer_cpp ${CMAKE_CURRENT_BINARY_DIR}/consumer.cpp)
target_link_libraries(consumer_c PRIVATE wvcodec::wvcodec)
target_link_libraries(consumer_cpp PRIVATE wvcodec::wvcodec)
