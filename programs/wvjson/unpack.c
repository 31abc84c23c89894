/* Packed files to JSON Lines. */
#include "packed.h"
#include "report.h"
#include "json/printer.h"

void unpack_input(input *in, output *out, unsigned flags)
{
    packed p;
    packed_open(&p, in, flags);
    json_printer *printer = json_printer_new(out, p.heap, flags & LENIENT, in->name);
    while (packed_read(&p)) {
        if (!json_print(printer, p.block.values, p.block.count))
            give_up();
    }
    json_printer_free(printer);
    packed_close(&p);
}

void unpack(const request *r)
{
    output out;
    output_open(&out, r->output, NULL, (wv_file_options){.raw = true});
    for (const char **path = r->inputs; *path != NULL; path++) {
        input in;
        input_open(&in, *path);
        unpack_input(&in, &out, r->flags);
        input_require(&in);
        input_close(&in);
    }
    output_close(&out);
}
