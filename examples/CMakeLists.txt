find_package(PkgConfig REQUIRED)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson>=2.14)

add_library(json_values STATIC json_values.c)
target_include_directories(json_values PUBLIC .)
target_compile_definitions(json_values PUBLIC _DEFAULT_SOURCE)
target_link_libraries(json_values PUBLIC wvcodec::wvcodec PkgConfig::JANSSON)

add_subdirectory(demo)
add_subdirectory(msgpack)
add_subdirectory(toy_host)
add_subdirectory(wvjson)
