add_subdirectory(demo)
add_subdirectory(msgpack)
add_subdirectory(toy_host)
