/* A Ruby extension: an Array of numbers and nils to a column of doubles with a validity bitmap, as
 * Arrow has them, and back. It works straight from the Array's storage, a chunk at a time. */
#include "extension.h"

/* Words on the stack: small enough for the first-level cache, and seen by Ruby's collector. */
enum { CHUNK = 1024 };

static const wv_layout *layout;

static size_t chunk_at(size_t i, size_t n) { return n - i < CHUNK ? n - i : CHUNK; }
static long bitmap_size(size_t n) { return (long)((n + 7) / 8); }

/* ---- Array to column ---- */

/* NaN, the infinities, -0.0 and extreme doubles are objects. */
static wv_status read_float(void *context, wv_status reason, size_t index, uint64_t word,
                            uint64_t *out)
{
    (void)context, (void)index;
    if (!RB_FLOAT_TYPE_P(word))
        return reason;
    *out = wv_box_double(RFLOAT_VALUE(word));
    return WV_OK;
}

__attribute__((noreturn)) static void refuse(VALUE item, size_t index)
{
    rb_raise(rb_eTypeError, "item %zu is a %s, not a Float, an Integer or nil", index,
             rb_obj_classname(item));
}

/* For a word that the import refused. An integer of over 48 bits may still equal a double. */
static WValue read_wide_integer(VALUE item, size_t index)
{
    if (!RB_INTEGER_TYPE_P(item))
        refuse(item, index);
    double d = NUM2DBL(item);
    if (FIXNUM_P(item) ? (long)d != FIX2LONG(item) : !RTEST(rb_big_eq(item, DBL2NUM(d))))
        rb_raise(rb_eRangeError, "item %zu is an Integer that no double equals", index);
    return wv_box_double(d);
}

/* Converts the `count` items from `first` on. */
static void pack_chunk(const VALUE *items, size_t first, size_t count, double *doubles,
                       uint8_t *validity)
{
    static const wv_layout_options options = {.on_import = read_float};
    WValue values[CHUNK];
    size_t done = wv_layout_import(layout, &options, items + first, count, values).count;
    while (done < count) {
        values[done] = read_wide_integer(items[first + done], first + done);
        done++;
        done +=
            wv_layout_import(layout, &options, items + first + done, count - done, values + done)
                .count;
    }
    if (wv_batch_unbox_nullable_doubles(values, count, doubles + first, validity, first).status ==
        WV_OK)
        return;

    /* There are ints too. Nil is the only falsy value allowed, and goes in as 0.0. */
    (void)wv_batch_truthy(values, count, validity, first);
    for (size_t k = 0; k < count; k++)
        values[k] += wv_is_nil(values[k]) * wv_box_double(0); /* with no branch to mispredict */
    done = wv_batch_unbox_numbers(values, count, doubles + first).count;
    if (done < count)
        refuse(items[first + done], first + done);
}

/* What an extension would write without wvcodec, for comparison. It rounds wide integers. */
static void pack_chunk_plainly(const VALUE *items, size_t first, size_t count, double *doubles,
                               uint8_t *validity)
{
    for (size_t i = first; i < first + count; i++) {
        bool is_valid = !NIL_P(items[i]);
        if (is_valid && !RB_FLOAT_TYPE_P(items[i]) && !RB_INTEGER_TYPE_P(items[i]))
            refuse(items[i], i);
        doubles[i] = is_valid ? NUM2DBL(items[i]) : 0;
        validity[i / 8] |= (uint8_t)(is_valid << i % 8);
    }
}

static VALUE pack_by(VALUE array,
                     void (*convert)(const VALUE *, size_t, size_t, double *, uint8_t *))
{
    Check_Type(array, T_ARRAY);
    size_t n = (size_t)RARRAY_LEN(array);
    VALUE doubles = rb_str_new(NULL, (long)(n * sizeof(double)));
    VALUE validity = rb_str_new(NULL, bitmap_size(n));
    memset(RSTRING_PTR(validity), 0, (size_t)bitmap_size(n));
    for (size_t i = 0; i < n; i += CHUNK)
        convert(RARRAY_CONST_PTR(array), i, chunk_at(i, n), (void *)RSTRING_PTR(doubles),
                (void *)RSTRING_PTR(validity));
    RB_GC_GUARD(array);
    return rb_assoc_new(doubles, validity);
}

/* Column.pack(array) -> [doubles, validity], both binary Strings. */
static VALUE pack(VALUE self, VALUE array)
{
    (void)self;
    return pack_by(array, pack_chunk);
}

static VALUE pack_plainly(VALUE self, VALUE array)
{
    (void)self;
    return pack_by(array, pack_chunk_plainly);
}

/* ---- Column to Array ---- */

/* The new object waits on the stack until the Array has it, so the collector leaves it alone. */
static wv_status make_float(void *context, wv_status reason, size_t index, uint64_t word,
                            uint64_t *out)
{
    (void)context, (void)reason, (void)index;
    *out = rb_float_new(wv_unbox_double(word));
    return WV_OK;
}

static void unpack_chunk(const char *doubles, const uint8_t *validity, size_t first, size_t count,
                         VALUE *items)
{
    static const wv_layout_options options = {.on_export = make_float};
    double aligned[CHUNK]; /* a String may begin anywhere in another's bytes */
    WValue values[CHUNK];
    memcpy(aligned, doubles + first * sizeof(double), count * sizeof(double));
    wv_batch_box_nullable_doubles(aligned, validity, first, count, values);
    wv_status status = wv_layout_export(layout, &options, values, count, items).status;
    if (status != WV_OK)
        rb_raise(rb_eRuntimeError, "%s", wv_status_text(status));
}

static void unpack_chunk_plainly(const char *doubles, const uint8_t *validity, size_t first,
                                 size_t count, VALUE *items)
{
    for (size_t i = first; i < first + count; i++) {
        double d = 0;
        memcpy(&d, doubles + i * sizeof d, sizeof d);
        items[i - first] = validity[i / 8] >> i % 8 & 1 ? DBL2NUM(d) : Qnil;
    }
}

static VALUE unpack_by(VALUE doubles, VALUE validity,
                       void (*convert)(const char *, const uint8_t *, size_t, size_t, VALUE *))
{
    Check_Type(doubles, T_STRING);
    Check_Type(validity, T_STRING);
    size_t n = (size_t)RSTRING_LEN(doubles) / sizeof(double);
    if ((size_t)RSTRING_LEN(doubles) % sizeof(double) != 0 ||
        RSTRING_LEN(validity) < bitmap_size(n))
        rb_raise(rb_eArgError, "a column has 8 bytes and a bit of validity for each item");
    VALUE array = rb_ary_new_capa((long)n);
    for (size_t i = 0; i < n; i += CHUNK) {
        VALUE items[CHUNK];
        convert(RSTRING_PTR(doubles), (void *)RSTRING_PTR(validity), i, chunk_at(i, n), items);
        rb_ary_cat(array, items, (long)chunk_at(i, n));
    }
    RB_GC_GUARD(doubles);
    RB_GC_GUARD(validity);
    return array;
}

/* Column.unpack(doubles, validity) -> an Array of Floats and nils. */
static VALUE unpack(VALUE self, VALUE doubles, VALUE validity)
{
    (void)self;
    return unpack_by(doubles, validity, unpack_chunk);
}

static VALUE unpack_plainly(VALUE self, VALUE doubles, VALUE validity)
{
    (void)self;
    return unpack_by(doubles, validity, unpack_chunk_plainly);
}

/* ---- Loading ---- */

/* Ruby does not promise its layout, so hold ours against words that this Ruby has made. */
static const wv_layout *layout_of_this_ruby(void)
{
    static const char *const names[] = {"cruby-3.1", "cruby"};
    const uint64_t own[] = {[WV_PROBE_NIL] = Qnil,
                            [WV_PROBE_FALSE] = Qfalse,
                            [WV_PROBE_TRUE] = Qtrue,
                            [WV_PROBE_DOUBLE] = DBL2NUM(-0.5),
                            [WV_PROBE_INT] = LONG2NUM(-7)};
    wv_error error;
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const wv_layout *candidate = wv_layout_by_name(names[i]);
        if (wv_layout_check(candidate, own, sizeof own / sizeof *own, &error).status == WV_OK)
            return candidate;
    }
    rb_raise(rb_eLoadError, "wvcodec has no layout for this Ruby: %s", error.message);
}

void Init_column(void)
{
    layout = layout_of_this_ruby();
    define_nested(layout);

    VALUE module = rb_define_module("Column");
    rb_define_module_function(module, "pack", pack, 1);
    rb_define_module_function(module, "unpack", unpack, 2);
    rb_define_module_function(module, "pack_plainly", pack_plainly, 1);
    rb_define_module_function(module, "unpack_plainly", unpack_plainly, 2);
}
