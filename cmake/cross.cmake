# A toolchain file for Debian's cross compilers, with the tests run under qemu. The presets set
# WV_TRIPLE and WV_QEMU, and ./dev unpacks Check and libzstd for the target into
# build/sysroot/<triple>.
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES WV_TRIPLE WV_QEMU)
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR ${WV_QEMU})
set(CMAKE_C_COMPILER ${WV_TRIPLE}-gcc)
set(CMAKE_CROSSCOMPILING_EMULATOR qemu-${WV_QEMU})
set(CMAKE_EXE_LINKER_FLAGS_INIT -static)

get_filename_component(wv_sysroot ${CMAKE_CURRENT_LIST_DIR}/../build/sysroot/${WV_TRIPLE} ABSOLUTE)
set(ENV{PKG_CONFIG_SYSROOT_DIR} ${wv_sysroot})
set(ENV{PKG_CONFIG_LIBDIR} ${wv_sysroot}/usr/lib/${WV_TRIPLE}/pkgconfig)
set(WVCODEC_ZSTD_DIR ${wv_sysroot}/usr/include)
set(WVCODEC_ZSTD_LIBRARY ${wv_sysroot}/usr/lib/${WV_TRIPLE}/libzstd.a)
