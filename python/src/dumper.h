/* What the walk in dump.c shares with dump_scalars.c. */
#ifndef WV_PYTHON_DUMPER_H
#define WV_PYTHON_DUMPER_H

#include "native.h"

struct dumper {
    wv_builder *builder;
    size_t weight;     /* values so far, and 1 for each 8 bytes of text */
    size_t next_pause; /* the weight at which to look for Ctrl-C */
    size_t values;     /* in the row at hand */
    size_t calls;      /* times that Python code may have run */
    size_t changes;    /* objects so far that come back as others */
    bool has_changed_keys;
    bool knows_keys; /* the workspace holds some */
    size_t depth;
    size_t hooks;      /* results of the hook that are open */
    size_t path_depth; /* a fault's path leaves out the steps below this */
    struct workspace *space;
    struct dumping *job;
    struct conversion c;
};

INLINE void put_text(struct dumper *d, const char *bytes, Py_ssize_t length)
{
    d->weight += (size_t)length / 8;
    wv_put_string(d->builder, bytes, (size_t)length);
}

/* Takes any object that is neither plain nor a container. */
bool put_scalar(struct dumper *d, PyObject *object);
/* Takes an object of a type that has no WValue. */
bool put_by_hook(struct dumper *d, PyObject *object);

#endif
