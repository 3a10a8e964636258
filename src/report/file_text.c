#include "report/file_text.h"

#include "base/buffer.h"
#include "report/image_text.h"

enum {
    MAX_GAPS_SHOWN = 8,
};

typedef enum Column {
    COLUMN_NAME,
    COLUMN_SIZE,
    COLUMN_STATE,
    COLUMN_GRADE,
    COLUMN_DATE,
    COLUMN_ATTRIBUTES,
    COLUMN_TYPE,
    COLUMN_COUNT,
} Column;

typedef struct Row {
    const char *cells[COLUMN_COUNT]; /* NULL where there is nothing to say */
    const File *file;                /* NULL for the heading */
} Row;

static Row row_of(Arena *arena, const File *file)
{
    const Entry *entry = file->entry;
    return (Row){{file->directory ? arena_printf(arena, "%s/", file->path) : file->path,
                  file->directory ? NULL : arena_printf(arena, "%u", file->size),
                  file->state == FILE_LIVE ? NULL : file_state_name(file->state),
                  confidence_name(file->confidence), entry ? entry->date : NULL,
                  entry ? entry->attributes : NULL, file->type},
                 file};
}

static Tone tone_of_cell(const Row *row, Column column)
{
    if (!row->file)
        return TONE_FAINT;
    return column == COLUMN_GRADE ? tone_of_confidence(row->file->confidence) : TONE_PLAIN;
}

static void print_row(Page page, const Row *row, const size_t *widths)
{
    Column last = COLUMN_COUNT - 1;
    while (last > COLUMN_NAME && (!row->cells[last] || !widths[last]))
        last--;
    for (Column column = 0; column <= last; column++) {
        const char *text = row->cells[column] ? row->cells[column] : "";
        const Tone tone = tone_of_cell(row, column);
        if (column == COLUMN_SIZE && widths[column])
            page_print(page, tone, "%*s%s", (int)widths[column], text, column < last ? "  " : "");
        else if (column == last)
            page_print(page, tone, "%s", text);
        else if (widths[column])
            page_cell(page, tone, text, widths[column]);
    }
    page_print(page, TONE_PLAIN, "\n");
}

static void print_doubts(Page page, const File *file)
{
    if (file->evidence)
        page_print(page, TONE_FAINT, "    %s\n", file->evidence);
    for (size_t i = 0; i < MIN(file->gaps.count, MAX_GAPS_SHOWN); i++) {
        const Gap *gap = &file->gaps.items[i];
        page_print(page, TONE_WARNING, "    gap: bytes %u to %u, %s\n", gap->offset,
                   gap->offset + gap->size - 1, gap->cause);
    }
    if (file->gaps.count > MAX_GAPS_SHOWN)
        page_print(page, TONE_WARNING, "    and %zu more; --json lists all the gaps\n",
                   file->gaps.count - MAX_GAPS_SHOWN);
}

static void print_volume(Page page, const Image *image, const Survey *survey, FileFilter filter)
{
    static const Row heading = {{"Name", "Bytes", "State", "Grade", "Date", "Attributes", "Type"},
                                NULL};
    Arena *arena = arena_child(image->arena);
    VEC(Row) rows = {0};
    size_t widths[COLUMN_COUNT] = {0};
    for (size_t i = 0; i < survey->files.count; i++) {
        if (!filter.wanted(filter.context, survey, &survey->files.items[i]))
            continue;
        const Row row = row_of(arena, &survey->files.items[i]);
        VEC_PUSH(arena, &rows, row);
        for (Column column = 0; column < COLUMN_COUNT; column++)
            if (row.cells[column] && *row.cells[column])
                widths[column] = MAX(MAX(widths[column], page_width(row.cells[column])),
                                     strlen(heading.cells[column]));
    }
    if (rows.count) {
        text_volume_heading(page, image, survey);
        print_row(page, &heading, widths);
    }
    for (size_t i = 0; i < rows.count; i++) {
        print_row(page, &rows.items[i], widths);
        print_doubts(page, rows.items[i].file);
    }
    arena_free(arena);
}

void text_files(Page page, const Image *image, FileFilter filter)
{
    for (size_t i = 0; i < image->surveys.count; i++)
        print_volume(page, image, image->surveys.items[i], filter);
}
