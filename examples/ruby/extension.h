/* What the two halves of the Ruby extension share. */
#ifndef EXTENSION_H
#define EXTENSION_H

#include <ruby.h>
#include <wvcodec/wvcodec.h>

void Init_column(void);
/* Defines the module Nested, given the layout that this Ruby has. */
void define_nested(const wv_layout *checked);

#endif
