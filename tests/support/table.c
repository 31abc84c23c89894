#include "support/table.h"
#include "support/test.h"

#include <stdio.h>

enum { MAX_BYTES = 1 << 18, MAX_ROWS = 2048 };

const table_row *table_read(const char *name, size_t *count)
{
    char path[1024];
    (void)snprintf(path, sizeof path, "%s/vectors/%s", TESTS_DIR, name);
    FILE *file = fopen(path, "rb");
    EXPECT_MSG(file != NULL, "cannot open %s", path);
    char *text = test_memory(MAX_BYTES + 1, 1);
    size_t size = fread(text, 1, MAX_BYTES, file);
    EXPECT(fclose(file) == 0 && size < MAX_BYTES);

    table_row *rows = test_memory(MAX_ROWS, sizeof *rows);
    *count = 0;
    for (int number = 1; text != NULL; number++) {
        char *line = strsep(&text, "\n");
        if (line[0] == '#' || line[0] == '\0')
            continue;
        EXPECT(*count < MAX_ROWS);
        table_row *row = &rows[(*count)++];
        row->line = number;
        for (size_t i = 0; i < LENGTH(row->cells); i++)
            row->cells[i] = line != NULL ? strsep(&line, "\t") : "";
    }
    return rows;
}
