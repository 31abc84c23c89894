/* A packed file to JSON Lines. */
#include "packed.h"
#include "report.h"
#include "json/printer.h"

void unpack(file in, file out, unsigned flags)
{
    packed p = packed_open(in, flags);
    json_printer *printer = json_printer_new(out, p.heap, flags & LENIENT, in.name);
    while (packed_read(&p)) {
        if (!json_print(printer, p.values, p.count))
            give_up();
    }
    json_printer_free(printer);
    packed_close(&p);
}
