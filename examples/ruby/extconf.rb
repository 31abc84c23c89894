# Builds the extension against an installed wvcodec:
#
#     ruby extconf.rb && make && ruby -I. speed.rb && ruby -I. nested_speed.rb FILE.json
#
# For one that is not installed, add --with-wvcodec-include=DIR and --with-wvcodec-lib=DIR.
require "mkmf"

pkg_config("wvcodec") if dir_config("wvcodec").none?
have_library("zstd") # which a static wvcodec may need
abort "wvcodec was not found" unless have_library("wvcodec", "wv_layout_by_name", "wvcodec/wvcodec.h")
append_cflags("-O3")
create_makefile("column")
