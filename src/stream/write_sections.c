/* Moving columns to sections of their own, and compressing those.
 *
 * zstd fits one table of codes to all the bytes that it is given at once. So the writer cuts its
 * output where lengths give way to text, or one plane to the next, and each piece gets a frame. */
#include "stream/writer.h"

/* Planes have few long repeats, and zstd's quickest search finds those. */
#define SECTIONS_LEVEL 3
#define SECTIONS_PLANE_LEVEL 1
/* A shorter piece does not pay for a frame's header and tables. */
#define SECTIONS_PIECE_MIN 256
/* Decompressing takes time, so it must save at least this part of a section. */
#define SECTIONS_SAVING_DIVISOR 16

struct sections_cut {
    uint32_t at;
    bool is_plane;
};

wv_status wv_cut_bytes(struct wv_writer *w, bool is_plane)
{
    struct wv_sections *s = w->sections;
    size_t kept = s->cut_count * sizeof(struct sections_cut);
    WV_TRY(wv_buffer_reserve(w->scratch->allocator, &s->cuts, kept + sizeof(struct sections_cut),
                             kept));
    ((struct sections_cut *)s->cuts.data)[s->cut_count++] =
        (struct sections_cut){(uint32_t)wv_written(w), is_plane};
    return WV_OK;
}

/* The number of cuts up to `start`. */
static size_t sections_cuts_before(const struct wv_sections *s, size_t start)
{
    const struct sections_cut *cuts = s->cuts.data;
    size_t count = s->cut_count;
    while (count != 0 && cuts[count - 1].at > start)
        count--;
    return count;
}

void wv_rewind(struct wv_writer *w, size_t start)
{
    w->at = w->start + start;
    if (w->sections != NULL)
        w->sections->cut_count = sections_cuts_before(w->sections, start);
}

/* WV_ERR_NO_SPACE if the frames would take more than `capacity`. */
static wv_status sections_compress(struct wv_writer *w, size_t start, uint8_t *out, size_t capacity,
                                   size_t *size)
{
    struct wv_sections *s = w->sections;
    const struct sections_cut *cuts = s->cuts.data;
    size_t end = wv_written(w);
    bool is_plane = false;
    *size = 0;
    for (size_t k = sections_cuts_before(s, start); start < end; k++) {
        size_t stop = k < s->cut_count ? cuts[k].at : end;
        if (stop == end ||
            (stop - start >= SECTIONS_PIECE_MIN && end - stop >= SECTIONS_PIECE_MIN)) {
            size_t frame = 0;
            WV_TRY(wv_zstd_compress(&s->zstd, is_plane ? SECTIONS_PLANE_LEVEL : SECTIONS_LEVEL,
                                    w->start + start, stop - start, out + *size, capacity - *size,
                                    &frame));
            *size += frame;
            start = stop;
        }
        if (k < s->cut_count && end - stop >= SECTIONS_PIECE_MIN)
            is_plane = cuts[k].is_plane;
    }
    return WV_OK;
}

/* Adds a section with the output from `start` on, and gives the size of its bytes. */
static wv_status sections_add(struct wv_writer *w, size_t start, size_t *size)
{
    struct wv_sections *s = w->sections;
    size_t plain = wv_written(w) - start;
    uint64_t most = (uint64_t)s->size + plain + WV_SECTION_EXTRA;
    if (most > UINT32_MAX)
        return WV_ERR_LIMIT;
    WV_TRY(wv_buffer_reserve(w->scratch->allocator, &s->bytes, most, s->size));
    uint8_t *section = (uint8_t *)s->bytes.data + s->size;
    uint8_t *bytes = section + WV_SECTION_HEAD_SIZE;
    wv_status status = s->compresses ? sections_compress(w, start, bytes, plain, size) : WV_OK;
    WV_TRY(status != WV_ERR_NO_SPACE ? status : WV_OK);
    bool pays = s->compresses && status == WV_OK && *size < plain - plain / SECTIONS_SAVING_DIVISOR;
    if (!pays)
        memcpy(bytes, w->start + start, *size = plain);
    wv_store32_le(section, (uint32_t)*size);
    wv_store32_le(section + 4, pays ? (uint32_t)plain : 0);
    wv_store32_le(bytes + *size, wv_section_check(section, *size, w->link));
    s->size += *size + WV_SECTION_EXTRA;
    return WV_OK;
}

wv_status wv_measure_section(struct wv_writer *w, size_t start, size_t *size)
{
    size_t before = w->sections->size;
    WV_TRY(sections_add(w, start, size));
    w->sections->size = before;
    return WV_OK;
}

wv_status wv_write_reference(struct wv_writer *w, size_t start, size_t area)
{
    size_t inner = w->sections->size - area;
    size_t size = 0;
    WV_TRY(sections_add(w, start, &size));
    wv_rewind(w, start);
    WV_TRY(wv_write_number(w, WV_CODING_REFERENCE));
    WV_TRY(wv_write_number(w, inner));
    return wv_write_number(w, size);
}

wv_status wv_write_payload(struct wv_writer *w, size_t start, bool must, bool *has_sections)
{
    const struct wv_sections *s = w->sections;
    size_t inner = s->size;
    size_t plain = wv_written(w) - start;
    size_t size = 0;
    must |= inner != 0;
    *has_sections = false;
    if (!must && (!s->compresses || plain < SECTIONS_PIECE_MIN))
        return WV_OK;
    WV_TRY(sections_add(w, start, &size));
    if (!must && WV_PAYLOAD_HEAD_SIZE + s->size >= plain)
        return WV_OK;
    wv_rewind(w, start + 1); /* its tag stays */
    WV_TRY(wv_reserve(w, (uint64_t)WV_PAYLOAD_HEAD_SIZE + s->size));
    wv_store32_le(w->at, (uint32_t)inner);
    memcpy(w->at + sizeof(uint32_t), s->bytes.data, s->size);
    w->at += sizeof(uint32_t) + s->size;
    *has_sections = true;
    return WV_OK;
}
