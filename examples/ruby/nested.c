/* Nested Ruby data as MessagePack or as a stream, in one pass over it. Runs of numbers, booleans
 * and nils go from an Array's storage into a builder, and this file sees only the objects.
 *
 * No Ruby code runs in the meantime, so nothing changes the data, and one builder serves all
 * threads. */
#include "extension.h"

#include <ruby/encoding.h>

static const wv_layout *layout;
static wv_heap *heap;
static wv_builder *builder;
static wv_encoder *encoder;
static wv_msgpack_buffer packed;
static wv_error error;
static int utf8, binary;

static void check(wv_status status)
{
    if (status != WV_OK)
        rb_raise(status == WV_ERR_NO_MEMORY ? rb_eNoMemError : rb_eArgError, "%s", error.message);
}

/* For a call that makes a value in the heap, and has no message of its own. */
static void put_made(wv_status status, const WValue *made)
{
    if (status != WV_OK)
        rb_raise(rb_eRangeError, "%s", wv_status_text(status));
    wv_put(builder, *made);
}

static bool is_utf8(VALUE string)
{
    return RB_ENCODING_GET_INLINED(string) == utf8 || rb_enc_str_asciionly_p(string);
}

__attribute__((noreturn)) static void refuse_encoding(VALUE string)
{
    rb_raise(rb_eEncodingError, "text must be in UTF-8, not %s", rb_enc_name(rb_enc_get(string)));
}

static void put_string(VALUE string)
{
    if (RB_ENCODING_GET_INLINED(string) == binary)
        wv_put_bytes(builder, RSTRING_PTR(string), (size_t)RSTRING_LEN(string));
    else if (is_utf8(string))
        wv_put_string(builder, RSTRING_PTR(string), (size_t)RSTRING_LEN(string));
    else
        refuse_encoding(string);
}

static void put_symbol(VALUE name)
{
    WValue v = WV_NIL;
    if (!is_utf8(name))
        refuse_encoding(name);
    put_made(wv_make_symbol(heap, RSTRING_PTR(name), (size_t)RSTRING_LEN(name), &v), &v);
}

static void put_bignum(VALUE integer)
{
    WValue v = WV_NIL;
    VALUE holder = 0;
    size_t count = rb_absint_numwords(integer, 64, NULL);
    uint64_t *limbs = rb_alloc_tmp_buffer2(&holder, (long)count, sizeof *limbs);
    int sign = rb_integer_pack(integer, limbs, count, sizeof *limbs, 0,
                               INTEGER_PACK_LSWORD_FIRST | INTEGER_PACK_NATIVE_BYTE_ORDER);
    put_made(wv_make_bigint(heap, (wv_bigint){sign < 0, count, limbs}, &v), &v);
    rb_free_tmp_buffer(&holder);
}

static void put_value(VALUE value);

/* Each stop is at an object, or at a failure, which the builder keeps. */
static void put_items(VALUE array)
{
    size_t n = (size_t)RARRAY_LEN(array);
    const VALUE *items = RARRAY_CONST_PTR(array);
    for (size_t i = 0; i < n; i++) {
        if (RB_SPECIAL_CONST_P(items[i])) {
            wv_result run = wv_put_words(builder, layout, NULL, items + i, n - i);
            if (run.status != WV_ERR_REFERENCE)
                break;
            i += run.count;
        }
        put_value(items[i]);
    }
    RB_GC_GUARD(array);
}

static int put_pair(VALUE key, VALUE value, VALUE unused)
{
    (void)unused;
    put_value(key);
    put_value(value);
    return ST_CONTINUE;
}

static void put_container(VALUE container, bool is_hash)
{
    (is_hash ? wv_begin_hash : wv_begin_array)(builder);
    check(wv_builder_status(builder)); /* which ends a cycle too */
    if (is_hash)
        rb_hash_foreach(container, put_pair, Qnil);
    else
        put_items(container);
    wv_end(builder);
}

static void put_value(VALUE value)
{
    switch (rb_type(value)) {
    case T_STRING: put_string(value); break;
    case T_ARRAY: put_container(value, false); break;
    case T_HASH: put_container(value, true); break;
    case T_FIXNUM: wv_put_int(builder, FIX2LONG(value)); break;
    case T_FLOAT: wv_put_double(builder, RFLOAT_VALUE(value)); break;
    case T_NIL: wv_put(builder, WV_NIL); break;
    case T_TRUE:
    case T_FALSE: wv_put(builder, wv_box_bool(RTEST(value))); break;
    case T_SYMBOL: put_symbol(rb_sym2str(value)); break;
    case T_BIGNUM: put_bignum(value); break;
    default: rb_raise(rb_eTypeError, "a %s cannot be written", rb_obj_classname(value));
    }
}

/* An exception may have left the last call at any point, so each begins afresh. */
static WValue value_of(VALUE data)
{
    const WValue *values = NULL;
    wv_builder_reset(builder);
    wv_heap_reset(heap);
    put_value(data);
    check(wv_builder_finish(builder, &values).status);
    return values[0];
}

/* Nested.to_msgpack(data) -> a binary String. */
static VALUE to_msgpack(VALUE self, VALUE data)
{
    (void)self;
    WValue v = value_of(data);
    check(wv_msgpack_write_buffered(heap, &(wv_msgpack_options){.error = &error}, &v, 1, &packed)
              .status);
    return rb_str_new(packed.bytes, (long)packed.size);
}

/* Nested.to_stream(data) -> a binary String. */
static VALUE to_stream(VALUE self, VALUE data)
{
    const void *bytes = NULL;
    size_t size = 0;
    (void)self;
    WValue v = value_of(data);
    check(wv_encode_buffered(encoder, &v, 1, &bytes, &size).status);
    return rb_str_new(bytes, (long)size);
}

void define_nested(const wv_layout *checked)
{
    layout = checked;
    utf8 = rb_utf8_encindex();
    binary = rb_ascii8bit_encindex();
    if (wv_heap_new(NULL, &heap) != WV_OK)
        rb_raise(rb_eLoadError, "wvcodec could not make a heap");
    check(wv_builder_new(heap, &(wv_builder_options){.error = &error}, &builder));
    check(wv_encoder_new(heap, &(wv_encoder_options){.error = &error}, &encoder));

    VALUE module = rb_define_module("Nested");
    rb_define_module_function(module, "to_msgpack", to_msgpack, 1);
    rb_define_module_function(module, "to_stream", to_stream, 1);
}
