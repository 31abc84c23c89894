add_subdirectory(demo)
add_subdirectory(msgpack)
add_subdirectory(toy_host)

# Scripts may look for wvjson where release 1.0 built it.
file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/wvjson)
file(CREATE_LINK ../../programs/wvjson/wvjson ${CMAKE_CURRENT_BINARY_DIR}/wvjson/wvjson SYMBOLIC)
