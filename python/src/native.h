/* What the files of the extension module wvcodec._native share, in sections named for each.
 *
 * A function that returns bool or PyObject * fails with false or NULL, having set an exception. If
 * it takes a fault, it may fill that in instead. One that returns wv_status needs no GIL. */
#ifndef WV_PYTHON_NATIVE_H
#define WV_PYTHON_NATIVE_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <errno.h>
#include <stdatomic.h>
#include <wvcodec/dataset.h>
#include <wvcodec/file.h>
#include <wvcodec/wvcodec.h>

#define INLINE static inline __attribute__((always_inline))
#define NOINLINE __attribute__((noinline))
#define LIKELY(x) __builtin_expect(!!(x), 1)

#ifdef Py_GIL_DISABLED
#define HAS_GIL false
#else
#define HAS_GIL true
#endif

/* What Python 3.13 added, mostly for the build with no GIL. */
#if PY_VERSION_HEX < 0x030D0000
#define Py_BEGIN_CRITICAL_SECTION(object) {
#define Py_END_CRITICAL_SECTION() }
#define PyThreadState_GetUnchecked _PyThreadState_UncheckedGet

static inline int PyDict_GetItemRef(PyObject *dict, PyObject *key, PyObject **out)
{
    *out = Py_XNewRef(PyDict_GetItemWithError(dict, key));
    return *out != NULL ? 1 : PyErr_Occurred() ? -1 : 0;
}
#endif

/* A long walk looks for Ctrl-C after about this many values. Work on fewer keeps the GIL, since
 * getting it back from a busy thread takes milliseconds. */
#define LONG_WORK 32768

/* Runs a statement, without the GIL if `is_long`. */
#define RUN(is_long, statement)                                          \
    do {                                                                 \
        PyThreadState *thread_ = (is_long) ? PyEval_SaveThread() : NULL; \
        statement;                                                       \
        if (thread_ != NULL)                                             \
            PyEval_RestoreThread(thread_);                               \
    } while (0)

/* The same for a call whose callback takes the GIL again. An exception that the callback raises is
 * kept aside, since other code may run Python on this thread while the call cleans up. */
struct absence {
    PyThreadState *thread;
    PyObject *exception[3];
};

static inline void absence_begin(struct absence *a)
{
    PyErr_Fetch(&a->exception[0], &a->exception[1], &a->exception[2]);
    a->thread = PyEval_SaveThread();
}

/* It keeps errno. */
static inline void absence_end(struct absence *a)
{
    int error_number = errno;
    PyEval_RestoreThread(a->thread);
    PyErr_Restore(a->exception[0], a->exception[1], a->exception[2]);
    errno = error_number;
}

/* ---- module.c: interned strings, such as name_format ---- */

/* clang-format off */
#define FOR_EACH_NAME(X) \
    X(value) X(data) X(format) X(default) X(compression) X(naive_utc) X(max_depth) X(max_values) \
    X(max_bytes) X(stream) X(msgpack) X(zstd) X(int) X(is_safe) X(nanosecond) X(numpy) X(generic) \
    X(dtype) X(kind) X(datetime_data) X(item) X(pandas) X(NA) X(NaT) X(Timestamp) X(Timedelta) \
    X(asm8) X(tzinfo) X(longdouble)
/* clang-format on */
#define DECLARE_NAME(text) extern PyObject *name_##text;
FOR_EACH_NAME(DECLARE_NAME)

/* ---- error.c ---- */

extern PyObject *Error;

/* A value that was refused. The walk adds the path as it unwinds, so success costs nothing. */
struct fault {
    PyObject *cause;     /* NULL if the failure is an exception that is already set */
    PyObject *steps;     /* a list of strings, innermost first */
    PyObject *exception; /* the user's own, to which the rest is only a note; or NULL */
};

/* All of these but the last return false. `format` is that of PyUnicode_FromFormat. */
bool refuse(struct fault *fault, const char *format, ...);
bool fault_at_index(struct fault *fault, size_t index);
bool fault_at_key(struct fault *fault, size_t pair);
bool fault_at_value(struct fault *fault, size_t pair, PyObject *key);
bool fault_raise(struct fault *fault);

/* Turns a failure of the library into an exception, unless one is set. `error` may be NULL. */
void raise_status(wv_status status, const wv_error *error);
INLINE bool check(wv_status status, const wv_error *error)
{
    if (!LIKELY(status == WV_OK))
        raise_status(status, error);
    return status == WV_OK;
}
/* These put a place before the message, if the exception is an Error. They return a failure. A name
 * of None is no place. */
PyObject *blame_file(PyObject *name);
bool blame_filter(wv_column_key key);

/* ---- options.c: the options that several calls share. NULL is the default. ---- */

/* Zero means the library's default. */
struct limits {
    unsigned long long depth, values, bytes;
};

bool parse_format(PyObject *format, bool *is_msgpack);
bool parse_compression(PyObject *compression, bool *compresses);
/* *out is borrowed, and NULL for None. */
bool parse_hook(PyObject *hook, PyObject **out);
/* `given` has max_depth, max_values and max_bytes. */
bool parse_limits(PyObject *const given[3], struct limits *out);

/* The arguments of a METH_FASTCALL function whose first is required, and whose others go by name.
 * `out` starts as NULLs, and gets borrowed references. */
struct signature {
    const char *function;
    size_t count;
    PyObject **names[6];
};
bool parse_arguments(const struct signature *signature, PyObject *const *arguments, Py_ssize_t n,
                     PyObject *keywords, PyObject **out);

/* ---- workspace.c ---- */

#define KNOWN_KEYS 256

/* The library's objects for one call. They are kept for the next, as their memory is warm. */
struct workspace {
    wv_heap *heap;
    wv_builder *builder;
    wv_builder *copier; /* a builder that does not intern; NULL until a call asks for it */
    wv_encoder *encoder;
    wv_encoder *compressor; /* NULL until a call asks for compression */
    wv_decoder *decoder;
    struct limits limits; /* the decoder's */
    wv_error error;       /* of all three */
    wv_msgpack_buffer packed;
    void *buffer;
    size_t capacity;
    size_t encoded; /* roughly the bytes that an encoder may have kept from the last dump */

    /* For a dump: the containers that it is in, and the keys that it holds, by their addresses. */
    PyObject *open[WV_MAX_DEPTH];
    struct known_key {
        PyObject *object;
        WValue word;
    } keys[KNOWN_KEYS];
};

/* `limits` may be NULL. */
struct workspace *workspace_take(const struct limits *limits);
/* The options of its MessagePack reader. */
wv_msgpack_options workspace_msgpack_options(struct workspace *space);
/* Accepts NULL, and needs no GIL. */
void workspace_return(struct workspace *space);
/* Makes the buffer hold `count` items of `size` bytes, and keeps what is in it. */
wv_status workspace_reserve(struct workspace *space, size_t count, size_t size);

/* ---- strings.c, numbers.c, times.c, numpy.c, value.c: the scalars that take more than a line ----
 *
 * A *_word call takes an object of that type, or of a subclass. A *_object call gives None for a
 * word that the Python type could not give back unchanged. */

extern PyTypeObject *DecimalType, *UuidType, ValueType;

struct conversion {
    wv_heap *heap;
    bool naive_utc;
    struct fault fault;
};

typedef bool word_maker(struct conversion *c, PyObject *object, WValue *out);

void strings_init(void);
PyObject *string_object(const wv_heap *heap, WValue v, bool is_key);

bool numbers_init(void);
word_maker int_word, float_word, decimal_word, uuid_word;
PyObject *int_object(const wv_heap *heap, WValue v);
PyObject *decimal_object(const wv_heap *heap, WValue v);
PyObject *uuid_object(const wv_heap *heap, WValue v);

bool times_init(void);
/* For a date, a datetime, a time or a timedelta, and otherwise NULL. *is_exact is false for a
 * subclass. */
word_maker *time_maker(PyObject *object, bool *is_exact);
/* A time with no zone counts from 1970 on its own clock. */
bool clock_word(struct conversion *c, wv_timestamp time, bool is_aware, WValue *out);
bool span_word(struct conversion *c, wv_timestamp span, WValue *out);
PyObject *date_object(const wv_heap *heap, WValue v);
PyObject *datetime_object(const wv_heap *heap, WValue v);
PyObject *naive_datetime_object(const wv_heap *heap, WValue v);
PyObject *time_of_day_object(const wv_heap *heap, WValue v);
PyObject *timedelta_object(const wv_heap *heap, WValue v);

/* For a scalar of NumPy or pandas that has a word. Otherwise NULL, as after a failure. */
word_maker *numpy_maker(PyObject *object);

word_maker value_word;
/* Takes any word, and counts its size against max_bytes. */
struct loader;
PyObject *value_object(struct loader *loader, WValue v);

/* ---- dump.c: Python objects to WValues ---- */

struct dumping {
    bool naive_utc;
    PyObject *hook;      /* or NULL */
    wv_builder *builder; /* NULL for the workspace's usual one */
    /* The values may refer to the bytes of long strings, which are then kept in the list `held`.
     * The caller releases that, after its last use of the values. */
    bool borrows;
    PyObject *held;

    /* Results of dump_value. */
    size_t values; /* items and keys */
    size_t weight; /* about as many, and 1 for each 8 bytes of text */
};

bool dump_value(struct workspace *space, PyObject *object, struct dumping *job, WValue *out);

/* Takes some rows, and may reset their heap. It is called with the GIL. */
typedef bool row_sink(void *context, const WValue *rows, size_t n);

/* Gives an iterable's rows to `sink`, a bounded amount at a time. Borrowed bytes last until that
 * returns. */
bool dump_rows(struct workspace *space, PyObject *rows, struct dumping *job, row_sink *sink,
               void *context);

/* ---- keys.c ---- */

/* Refuses a hash two of whose keys would be one key of a dict. A path begins with `first` plus the
 * row's index, unless that is NO_ROW. */
#define NO_ROW SIZE_MAX
bool check_keys(const wv_heap *heap, const WValue *rows, size_t n, size_t first);

/* ---- memo.c: the object that was made for each word ---- */

/* A heap numbers its interned strings in order, so those need no hashing. */
struct memo {
    PyObject **interned;
    size_t interned_capacity;

    struct memo_entry {
        WValue word; /* nil where there is none */
        PyObject *object;
    } *entries;
    size_t count, capacity;
    unsigned shift;
};

extern uint64_t memo_multiplier;

INLINE bool is_interned(WValue word)
{
    return wv_is_string(word) && wv_string_mode_of(word) == WV_STRING_SLAB;
}

INLINE struct memo_entry *memo_place(const struct memo *memo, WValue word)
{
    uint64_t mixed = word * memo_multiplier;
    size_t i = (size_t)((mixed ^ mixed >> 32) * memo_multiplier >> memo->shift);
    while (memo->entries[i].word != word && memo->entries[i].word != WV_NIL)
        i = (i + 1) & (memo->capacity - 1);
    return &memo->entries[i];
}

/* Gives a borrowed reference, or NULL. */
INLINE PyObject *memo_find(const struct memo *memo, WValue word)
{
    if (!is_interned(word))
        return memo->count != 0 ? memo_place(memo, word)->object : NULL;
    size_t index = wv_unbox_string_slab(word);
    return index < memo->interned_capacity ? memo->interned[index] : NULL;
}

bool memo_init(void);
bool memo_set(struct memo *memo, WValue word, PyObject *object);
void memo_clear(struct memo *memo);

/* ---- load.c: WValues to Python objects ---- */

/* It starts as zeros but for the first two. */
struct loader {
    const wv_heap *heap;
    uint64_t max_bytes; /* 0 for the default */
    bool is_large;      /* until then too little repeats for a memo to pay, except of long values */
    struct memo scalars, shapes;
    uint64_t value_bytes; /* of the wvcodec.Value objects in the row at hand */
    size_t work;
    bool has_paused; /* the collector */
    struct fault fault;
};

/* A failure's path begins with `row`, unless that is NO_ROW. */
PyObject *load_value(struct loader *loader, WValue v, size_t row);
/* The same for a key, in which an array is a tuple. */
PyObject *load_key(struct loader *loader, WValue v);
/* Appends the rows to a list. */
bool load_rows(struct loader *loader, const WValue *rows, size_t n, PyObject *list);
/* Call it when the heap is reset, and at the end. */
void loader_forget(struct loader *loader);

/* ---- file.c: calling the file layer ---- */

struct file_call {
    PyObject *name, *encoded;
    const char *path;
    wv_file_options options; /* they point into this struct */
    wv_error error;
    struct absence away;
};

/* The library's `progress`, whose context is a struct absence. */
wv_status check_signals(void *context, uint64_t offset);

/* It borrows `name`, a str. */
bool file_call_open(struct file_call *call, PyObject *name);
void file_call_close(struct file_call *call);

/* Evaluates a status without the GIL, and gives it to check_file. */
#define FILE_CALL(call, status) (absence_begin(&(call)->away), file_call_check(call, status))
bool file_call_check(struct file_call *call, wv_status status);

/* Like check, but WV_ERR_IO becomes an OSError for errno and that file. */
bool check_file(wv_status status, const wv_error *error, PyObject *name);
bool file_open(PyObject *name, wv_file **out);

/* ---- source.c: bytes from the package's Source, which wraps a file object ---- */

/* Copies the bytes that a file has given. More than `capacity` are an OSError. */
bool copy_out(PyObject *piece, void *dst, size_t capacity, size_t *size);
/* Gives at most `capacity` bytes, and 0 only at the end. */
bool source_read(PyObject *source, void *dst, size_t capacity, size_t *size);

/* MessagePack objects that lie back to back. The workspace's buffer has the bytes at hand. */
struct unpacker {
    size_t at, size; /* in that buffer */
    uint64_t offset; /* of `at`, in the source */
    wv_msgpack_progress progress;
    bool has_ended;
    WValue rows[1024];
};

/* Resets the heap, and makes *count more rows; 0 at the end. */
bool unpacker_read(struct unpacker *u, PyObject *source, struct workspace *space, size_t *count);

/* ---- import.c ---- */

/* Accepts one that is released. */
void release_batch(struct ArrowArray *batch);
bool is_arrow_source(PyObject *object);
/* Reads a stream and releases it. It is called with the GIL, and must let that go meanwhile, since
 * the producer's own threads may need it. */
typedef bool batch_sink(void *context, struct ArrowArrayStream *batches);
/* Gives a source to `sink`, as a stream. */
bool import_batches(PyObject *source, batch_sink *sink, void *context);
/* The same, but it gives its rows, a bounded number at a time, in the workspace's heap. */
bool import_rows(struct workspace *space, PyObject *source, bool naive_utc, row_sink *sink,
                 void *context);

/* ---- capsules.c ---- */

void *open_capsule(PyObject *capsule, const char *name);
/* Its stream is released so far. */
PyObject *stream_capsule_new(struct ArrowArrayStream **out);

/* ---- reentry.c ---- */

/* The interpreter has started, or started again. */
void reentry_init(void);
bool has_gil(void);
/* Takes the GIL on any thread, unless the interpreter is ending. */
bool reenter(PyGILState_STATE *state);
void leave_again(PyGILState_STATE state);

/* Takes the exception that is set. The next two take it over, and raise it: at once, or when the
 * main thread next runs Python code. */
PyObject *take_exception(void);
int raise_exception(void *exception);
void raise_later(PyObject *exception);
/* After a stream has failed: if such an exception waits, it is the cause, and is raised instead. */
void raise_waiting(void);

/* ---- filesystem.c ---- */

/* NULL for None. The library releases any other. */
const wv_file_system *filesystem_of(PyObject *object, wv_file_system *out);

/* What a file system raises goes to the first of these if that is set, and else to the second. */
#define CAUSE_MAX 256
extern _Thread_local PyObject **filesystem_exception;
extern _Thread_local char filesystem_cause[CAUSE_MAX];

/* ---- query.c ---- */

struct query {
    wv_column_key *keys;
    size_t key_count;
    wv_filter *filters;
    struct workspace *space; /* of their bounds */
};

/* `given` is (columns, filters, types), and must outlast the query. Close it after a failure too.
 */
bool query_open(struct query *q, PyObject *given, wv_dataset_options *out);
void query_close(struct query *q);

/* ---- reading.c and rows.c ---- */

struct reading_options {
    size_t threads;
    unsigned long main_thread; /* Python's */
    bool calls_python;         /* to read its files */
};

bool reading_open(const wv_dataset *dataset, struct reading_options options,
                  struct ArrowArrayStream *out);

/* The schema of to_arrow's rows; NULL for any other object. */
const wv_table_schema *rows_schema(PyObject *object);

/* ---- The module's contents, which wvcodec/_native.pyi describes ---- */

extern PyTypeObject DatasetType, ReaderType, RowsType;

/* clang-format off */
typedef PyObject *native_function(PyObject *module, PyObject *arguments);
typedef PyObject *fast_function(PyObject *module, PyObject *const *arguments, Py_ssize_t n,
                                PyObject *keywords);
fast_function native_dumps, native_loads;                                    /* message.c */
extern const char dumps_doc[], loads_doc[];
native_function native_write, native_repack;                                 /* write.c */
native_function native_read;                                                 /* read.c */
native_function native_open_dataset, native_load_dataset;                    /* dataset.c */
native_function native_get_schema, native_get_next, native_get_metadata;     /* capsules.c */
native_function native_prepare_exit;                                         /* reentry.c */
native_function native_to_arrow;                                             /* rows.c */
native_function native_from_arrow;                                           /* import.c */
native_function native_box, native_unbox, native_classify, native_histogram; /* kernels.c */
/* clang-format on */

#endif
