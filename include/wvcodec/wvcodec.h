/* wvcodec: arrays of WValues to and from typed columns, bytes and other runtimes' layouts.
 * This header brings in all the others, except file.h, dataset.h and the opt-in spec_names.h.
 * docs/overview.md helps to choose among them, and defines the terms that they use. */
#ifndef WV_WVCODEC_H
#define WV_WVCODEC_H

#include "arrow.h"
#include "backend.h"
#include "batch.h"
#include "builder.h"
#include "extension.h"
#include "heap.h"
#include "layout.h"
#include "msgpack.h"
#include "ops.h"
#include "query.h"
#include "stream.h"
#include "table.h"
#include "value.h"

#endif
