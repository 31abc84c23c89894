# Builds column.c against an installed wvcodec:
#
#     ruby extconf.rb && make && ruby -I. speed.rb
#
# For one that is not installed, add --with-wvcodec-include=DIR and --with-wvcodec-lib=DIR.
require "mkmf"

pkg_config("wvcodec") if dir_config("wvcodec").none?
abort "wvcodec was not found" unless have_library("wvcodec", "wv_layout_by_name", "wvcodec/wvcodec.h")
append_cflags("-O3")
create_makefile("column")
