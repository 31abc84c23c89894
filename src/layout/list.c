/* The layouts, their names and their kinds. */
#include "layout/nanbox.h"

static const wv_layout *const layout_list[] = {&wv_layout_pit,       &wv_layout_elle,
                                               &wv_layout_qnan,      &wv_layout_tacit,
                                               &wv_layout_jsc,       &wv_layout_cruby,
                                               &wv_layout_cruby_3_1, &wv_layout_spidermonkey_115,
                                               &wv_layout_luajit,    &wv_layout_luajit_dualnum,
                                               &wv_layout_janet,     &wv_layout_wren,
                                               &wv_layout_tungsten};

const wv_layout *wv_layout_at(size_t index)
{
    return index < WV_LENGTH(layout_list) ? layout_list[index] : NULL;
}

const wv_layout *wv_layout_by_name(const char *name)
{
    for (size_t i = 0; name != NULL && i < WV_LENGTH(layout_list); i++) {
        if (strcmp(name, layout_list[i]->name) == 0)
            return layout_list[i];
    }
    return NULL;
}

const char *wv_layout_name(const wv_layout *layout) { return layout != NULL ? layout->name : NULL; }

size_t wv_layout_word_size(const wv_layout *layout)
{
    return layout != NULL ? layout->word_size : 0;
}

int wv_layout_kind_of(const wv_layout *layout, uint64_t word)
{
    return layout != NULL ? layout->kind_of(layout, word) : -1;
}

const char *wv_layout_kind_name(const wv_layout *layout, int kind)
{
    if (layout != NULL && layout->ranges != NULL)
        return wv_nanbox_kind_name(layout, kind);
    return layout != NULL && (size_t)kind < layout->kind_count ? layout->kinds[kind].name : NULL;
}
