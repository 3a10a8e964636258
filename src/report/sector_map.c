#include "report/sector_map.h"

#include <inttypes.h>

#include "analyze/absent.h"
#include "analyze/flat_geometry.h"
#include "base/buffer.h"
#include "base/text.h"
#include "report/image_json.h"
#include "report/image_text.h"

enum {
    STATES = SECTOR_MISSING + 1,
    IDS = UINT8_MAX + 1,
    USUAL_SECTOR_SIZE = 512,
    WIDEST_COLUMN = 26, /* so that one odd track does not push all the others apart */
};

static const char glyphs[STATES + 1] = ".dcwX-";

static Tone tone_of_state(SectorState state)
{
    static const Tone tones[STATES] = {TONE_GOOD, TONE_PLAIN, TONE_WARNING,
                                       TONE_BAD,  TONE_BAD,   TONE_BAD};
    return tones[state];
}

static const Disk *tracks_to_show(const Image *image)
{
    const Disk *disk = image_tracked_disk(image);
    return disk ? absent_add_sectors(image->arena, disk) : NULL;
}

/* One line of the map. */
typedef struct Row {
    uint32_t first, last; /* the cylinders that look like this */
    uint32_t head;
    const char *format, *ids, *states;
} Row;

static const char *describe_format(Arena *arena, const Track *track)
{
    static const char *const encodings[] = {"", " FM", " MFM"};
    size_t count = 0;
    uint32_t least = UINT32_MAX;
    uint32_t most = 0;
    for (size_t i = 0; i < track->sectors.count; i++) {
        if (track->sectors.items[i].bad_id)
            continue;
        count++;
        least = MIN(least, track->sectors.items[i].size);
        most = MAX(most, track->sectors.items[i].size);
    }
    if (count == 0)
        return track->sectors.count ? "no readable IDs" : "no sectors";
    return arena_printf(arena, "%zu x %u%s%s", count, least,
                        least < most ? arena_printf(arena, "-%u", most) : "",
                        encodings[track->encoding]);
}

/* "1-4,9". */
static const char *describe_ids(Arena *arena, const Track *track)
{
    bool has[IDS + 1] = {0};
    for (size_t i = 0; i < track->sectors.count; i++)
        has[track->sectors.items[i].id] |= !track->sectors.items[i].bad_id;
    Buffer text = {.arena = arena};
    for (uint32_t id = 0; id < IDS; id++) {
        const bool continues = id > 0 && has[id - 1];
        if (has[id] && !continues)
            buffer_printf(&text, "%s%u", text.size ? "," : "", id);
        else if (has[id] && !has[id + 1])
            buffer_printf(&text, "-%u", id);
    }
    return buffer_string(&text);
}

static const char *draw_states(Arena *arena, const Track *track)
{
    Buffer text = {.arena = arena};
    for (uint32_t id = 0; id < IDS; id++)
        for (size_t i = 0; i < track->sectors.count; i++)
            if (track->sectors.items[i].id == id && !track->sectors.items[i].bad_id)
                buffer_u8(&text, glyphs[track->sectors.items[i].state]);
    return buffer_string(&text);
}

static bool rows_look_alike(const Row *a, const Row *b)
{
    return a->head == b->head && strcmp(a->format, b->format) == 0 && strcmp(a->ids, b->ids) == 0 &&
           strcmp(a->states, b->states) == 0;
}

typedef VEC(Row) RowList;

static RowList make_rows(Arena *arena, const Disk *disk)
{
    RowList rows = {0};
    for (uint32_t head = 0; head < disk->sides; head++) {
        for (uint32_t cyl = 0; cyl < disk->cylinders; cyl++) {
            const Track *track = disk_track(disk, cyl, head);
            const Row row = {cyl,
                             cyl,
                             head,
                             describe_format(arena, track),
                             describe_ids(arena, track),
                             draw_states(arena, track)};
            if (cyl % disk->step && track->sectors.count == 0)
                continue;
            if (rows.count && rows_look_alike(VEC_LAST(&rows), &row))
                VEC_LAST(&rows)->last = cyl;
            else
                VEC_PUSH(arena, &rows, row);
        }
    }
    return rows;
}

static void print_map(Page page, Arena *arena, const Disk *disk)
{
    const RowList rows = make_rows(arena, disk);
    int format_width = (int)strlen("Format");
    int ids_width = (int)strlen("IDs");
    for (size_t i = 0; i < rows.count; i++) {
        format_width = MAX(format_width, (int)strlen(rows.items[i].format));
        ids_width = MAX(ids_width, (int)MIN(strlen(rows.items[i].ids), WIDEST_COLUMN));
    }
    page_print(page, TONE_FAINT, "Side  Cylinders  %-*s  %-*s  Sectors, by ID\n", format_width,
               "Format", ids_width, "IDs");
    for (size_t i = 0; i < rows.count; i++) {
        const Row *row = &rows.items[i];
        page_print(
            page, TONE_PLAIN, "%4u  %9s  %-*s", row->head,
            arena_printf(arena, row->first < row->last ? "%u-%u" : "%u", row->first, row->last),
            *row->states ? format_width : 0, row->format);
        if (*row->states)
            page_print(page, TONE_PLAIN, "  %-*s  ", ids_width, row->ids);
        for (const char *glyph = row->states; *glyph;) {
            const int run = (int)strspn(glyph, (char[]){*glyph, '\0'});
            page_print(page, tone_of_state((SectorState)(strchr(glyphs, *glyph) - glyphs)), "%.*s",
                       run, glyph);
            glyph += run;
        }
        page_print(page, TONE_PLAIN, "\n");
    }
}

/* What there is to say of a sector besides its state; or an empty string. */
static const char *remark_on(Arena *arena, const Track *track, const Sector *sector, bool in_full)
{
    Buffer text = {.arena = arena};
    for (const Sector *other = track->sectors.items; other < sector && !text.size; other++)
        if (other->id == sector->id && !other->bad_id)
            buffer_text(&text, ", duplicate ID");
    if (absent_was_added(sector))
        buffer_text(&text, ", never found, though the tracks beside it have one");
    if (sector->bad_id)
        buffer_text(&text, ", unreadable ID");
    if (sector->stored && sector->stored < sector->size)
        buffer_printf(&text, ", only %s", text_count(arena, sector->stored, "byte"));
    if (sector->copies > 1)
        buffer_printf(&text, ", %u differing copies", sector->copies);
    if (!text.size && !in_full)
        return "";
    if (sector->step)
        buffer_printf(&text, ", %s", sector->step);
    if (sector->reads)
        buffer_printf(&text, ", %s", text_count(arena, sector->reads, "read"));
    return buffer_string(&text) + (text.size ? strlen(", ") : 0);
}

static void print_list(Page page, Arena *arena, const Disk *disk, bool all, uint64_t *totals)
{
    bool headed = false;
    for (uint32_t number = 0; number < disk->cylinders * 2; number++) {
        const Track *track = disk_track(disk, number / 2, number % 2);
        for (size_t i = 0; i < track->sectors.count; i++) {
            const Sector *sector = &track->sectors.items[i];
            const bool wanted = all || !sector_is_sound(sector->state);
            const char *remark = remark_on(arena, track, sector, wanted);
            totals[sector->state]++;
            if (!wanted && !*remark)
                continue;
            if (!headed)
                page_print(page, TONE_FAINT, "\nCylinder  Side   ID   Size  State\n");
            headed = true;
            page_print(page, TONE_PLAIN, "%8u  %4u  %3d  %5u  ", number / 2, number % 2, sector->id,
                       sector->size);
            page_print(page, tone_of_state(sector->state), "%s", sector_state_name(sector->state));
            page_print(page, TONE_PLAIN, *remark ? " (%s)\n" : "%s\n", remark);
        }
    }
}

static void print_totals(Page page, Arena *arena, const uint64_t *totals)
{
    uint64_t sum = 0;
    for (SectorState state = 0; state <= SECTOR_MISSING; state++)
        sum += totals[state];
    page_print(page, TONE_STRONG, "\n%s", text_count(arena, sum, "sector"));
    const char *separator = ": ";
    for (SectorState state = 0; state <= SECTOR_MISSING; state++) {
        if (totals[state] == 0)
            continue;
        page_print(page, TONE_PLAIN, "%s", separator);
        page_print(page, tone_of_state(state), "%" PRIu64 " %s (%c)", totals[state],
                   sector_state_name(state), glyphs[state]);
        separator = ", ";
    }
    page_print(page, TONE_PLAIN, "\n");
}

/* A flat disk that is no floppy: its sectors go by number. */
typedef struct Numbering {
    Geometry geometry;
    uint64_t count;
} Numbering;

static Numbering number_sectors(const Image *image)
{
    Numbering numbering = {.geometry = flat_geometry_of(image)};
    Geometry *geometry = &numbering.geometry;
    geometry->sector_size = geometry->sector_size ? geometry->sector_size : USUAL_SECTOR_SIZE;
    numbering.count = image->disk->size / geometry->sector_size;
    while (disk_read(image->disk, geometry, numbering.count).data.size)
        numbering.count++;
    return numbering;
}

static void print_numbered(Page page, const Image *image, uint64_t *totals)
{
    const Numbering numbering = number_sectors(image);
    const Geometry *geometry = &numbering.geometry;
    const uint64_t last = numbering.count - 1;
    page_print(page, TONE_PLAIN, "No tracks: sectors %d to %" PRIu64 ", of %u bytes\n",
               geometry->first_id, geometry->first_id + last, geometry->sector_size);
    totals[SECTOR_GOOD] = last;
    totals[disk_read(image->disk, geometry, last).state]++;
}

void sector_map_text(Page page, const Image *image, bool list_all)
{
    Arena *arena = arena_child(image->arena);
    const Disk *disk = tracks_to_show(image);
    uint64_t totals[STATES] = {0};
    page_print(page, TONE_STRONG, "%s", text_image_name(image));
    page_print(page, TONE_PLAIN, ": %s", image->disk->container);
    if (disk) {
        page_print(
            page, TONE_PLAIN, ", %s, %s%s\n\n", text_count(arena, disk->cylinders, "cylinder"),
            text_count(arena, disk->sides, "side"), disk->step > 1 ? ", double-stepped" : "");
        print_map(page, arena, disk);
        print_list(page, arena, disk, list_all, totals);
    } else {
        page_print(page, TONE_PLAIN, "\n\n");
        print_numbered(page, image, totals);
    }
    print_totals(page, arena, totals);
    text_findings(page, arena, &image->findings);
    arena_free(arena);
}

static json_t *json_sector(json_t *cyl, json_t *head, uint64_t id, Stretch read, Span recorded)
{
    return json_pack("{so so sI sI ss ss?}", "cyl", cyl, "head", head, "id", (json_int_t)id, "size",
                     (json_int_t)read.size, "state", sector_state_name(read.state), "sha256",
                     read.data.size == read.size ? hash_sha256(recorded).hex : NULL);
}

static json_t *json_tracked_sector(Arena *arena, const Disk *disk, uint32_t number,
                                   const Sector *sector)
{
    Stretch read = disk_read_sector(disk, sector, sector->size);
    read.state = sector->state;
    const Span recorded =
        sector->inverted ? disk_sector_as_recorded(arena, disk, sector, 0) : read.data;
    json_t *object =
        json_sector(json_integer(number / 2), json_integer(number % 2), sector->id, read, recorded);
    json_object_set_new(object, "id_cyl", json_integer(sector->id_cyl));
    json_object_set_new(object, "id_head", json_integer(sector->id_head));
    if (absent_was_added(sector))
        json_object_set_new(object, "inferred", json_true());
    if (sector->bad_id)
        json_object_set_new(object, "bad_id", json_true());
    if (sector->copies > 1)
        json_object_set_new(object, "copies", json_integer(sector->copies));
    if (sector->step)
        json_object_set_new(object, "step", json_text(sector->step));
    if (sector->reads)
        json_object_set_new(object, "reads", json_integer(sector->reads));
    return object;
}

static void stream_item(FILE *stream, json_t *item, const char **separator)
{
    fputs(*separator, stream);
    json_dumpf(item, stream, 0);
    json_decref(item);
    *separator = ", ";
}

static void stream_sectors(FILE *stream, const Image *image)
{
    const Disk *disk = tracks_to_show(image);
    const char *separator = "";
    for (uint32_t number = 0; disk && number < disk->cylinders * 2; number++) {
        const Track *track = disk_track(disk, number / 2, number % 2);
        for (size_t i = 0; i < track->sectors.count; i++)
            stream_item(stream,
                        json_tracked_sector(image->arena, disk, number, &track->sectors.items[i]),
                        &separator);
    }
    const Numbering numbering = disk ? (Numbering){0} : number_sectors(image);
    for (uint64_t i = 0; i < numbering.count && !ferror(stream); i++) {
        const Stretch read = disk_read(image->disk, &numbering.geometry, i);
        stream_item(
            stream,
            json_sector(json_null(), json_null(), numbering.geometry.first_id + i, read, read.data),
            &separator);
    }
}

void sector_map_json(FILE *stream, Image *image)
{
    json_t *object = json_image(image, (FileFilter){0});
    fputc('{', stream);
    json_dumpf(object, stream, JSON_EMBED);
    json_decref(object);
    fputs(", \"sectors\": [", stream);
    stream_sectors(stream, image);
    fputs("]}\n", stream);
}
