#include "formats/fs/cpm/driver.h"

#include "base/buffer.h"
#include "base/text.h"
#include "formats/name.h"

/* Nothing in it is an entry, and most of it is not even blank. */
static bool is_destroyed(const CpmDirectory *directory)
{
    uint32_t ruined = 0;
    for (uint32_t i = 0; i < directory->count; i++) {
        const CpmSlotKind kind = directory->kinds[i];
        if (cpm_kind_is_entry(kind) && cpm_name_is_valid(&directory->slots[i]) &&
            directory->slots[i].ex <= CPM_EX_MASK)
            return false;
        ruined += kind == SLOT_JUNK || kind == SLOT_ZEROS;
    }
    return ruined > directory->count / 2;
}

static const char *label_of(Arena *arena, const CpmSlot *slot)
{
    const CpmName name = cpm_slot_name(slot);
    /* CDOS keeps a date where the type would be. */
    const size_t size = slot->status == CPM_STATUS_LABEL ? CPM_NAME_SIZE : CPM_STEM_SIZE;
    return name_label(arena, (Span){name.bytes, size}, CHARSET_ASCII);
}

static void load(Volume *volume)
{
    Arena *arena = volume->arena;
    const CpmLayout *layout = volume->layout;
    for (size_t i = 0; i < layout->facts.count; i++)
        VEC_PUSH(arena, &volume->facts, layout->facts.items[i]);
    if (layout->doubt)
        finding_add(arena, &volume->findings, CODE_UNSURE_FORMAT, "%s", layout->doubt);

    CpmDirectory *directory = ARENA_NEW(arena, CpmDirectory);
    *directory = cpm_directory_read(arena, &layout->format, volume->disk);
    volume->root_unit = 0;
    volume->directory_lost = is_destroyed(directory);
    if (volume->directory_lost)
        return;
    for (uint32_t i = directory->count; i-- > 0;)
        if (directory->kinds[i] == SLOT_LABEL)
            volume->label = label_of(arena, &directory->slots[i]);
    const CpmFileList files = cpm_group_files(arena, directory);
    cpm_add_entries(volume, &files);
    cpm_check(volume, directory);
}

static Stretch stretch(const Volume *volume, uint32_t unit, uint32_t offset)
{
    const Stretch rest =
        cpm_read(cpm_format_of(volume), volume->disk, (uint64_t)unit * volume->unit_size + offset);
    const uint32_t left = volume->unit_size - offset;
    return rest.size > left ? stretch_sub(rest, 0, left) : rest;
}

static UnitRole role(const Volume *volume, uint32_t unit, const char **what)
{
    const CpmFormat *format = cpm_format_of(volume);
    if (unit >= format->reserved_blocks)
        return UNIT_DATA;
    *what = unit < cpm_directory_blocks(format) ? "the directory" : "the reserved blocks";
    return UNIT_SYSTEM;
}

static const char *describe_extent(Arena *arena, const CpmSlot *slot, const CpmFormat *format)
{
    Buffer text = {.arena = arena};
    buffer_text(&text, cpm_name_text(arena, slot));
    if (slot->status <= CPM_MAX_USER)
        buffer_printf(&text, ", user %u", slot->status);
    buffer_printf(&text, ", extent %u, %s", cpm_slot_extent(slot),
                  text_count(arena, slot->rc, "record"));
    for (uint32_t i = 0; i < cpm_slot_span(slot, format); i++)
        buffer_printf(&text, "%s %u", i ? "" : ", blocks", cpm_slot_block(slot, format, i));
    return buffer_string(&text);
}

static void describe_slot(Arena *arena, FieldList *fields, const CpmFormat *format, uint32_t number,
                          const CpmSlot *slot)
{
    static const char *const names[] = {
        [SLOT_FILE] = "entry",         [SLOT_DELETED] = "deleted entry",
        [SLOT_STRAY] = "hidden entry", [SLOT_LABEL] = "label",
        [SLOT_STAMPS] = "time stamps", [SLOT_PASSWORD] = "password",
        [SLOT_MARK] = "system mark",   [SLOT_JUNK] = "junk"};
    const CpmSlotKind kind = cpm_slot_kind(slot, number);
    if (!names[kind])
        return;
    Field *field = field_add(arena, fields, number * CPM_SLOT_SIZE % format->block_size,
                             CPM_SLOT_SIZE, names[kind], "status %02Xh", slot->status);
    if (kind == SLOT_LABEL) {
        field->value = label_of(arena, slot);
    } else if (kind == SLOT_PASSWORD) {
        field->value = cpm_name_text(arena, slot);
    } else if (cpm_kind_is_entry(kind)) {
        const uint32_t first = cpm_slot_block(slot, format, 0);
        field->value = describe_extent(arena, slot, format);
        field->leads_to = first && first < format->blocks ? first : NO_UNIT;
    }
}

static void describe(const Volume *volume, uint32_t unit, Arena *arena, FieldList *fields)
{
    const CpmFormat *format = cpm_format_of(volume);
    if (unit >= cpm_directory_blocks(format))
        return;
    const uint32_t per_block = format->block_size / CPM_SLOT_SIZE;
    for (uint32_t i = unit * per_block; i < MIN((unit + 1) * per_block, format->slots); i++) {
        CpmSlot slot;
        cpm_copy(format, volume->disk, i * CPM_SLOT_SIZE, (uint8_t *)&slot, sizeof slot);
        describe_slot(arena, fields, format, i, &slot);
    }
}

const Driver cpm_driver = {
    .unit_noun = "block",
    .platform = PLATFORM_CPM,
    .charset = CHARSET_ASCII,
    .rule = RULE_LOWEST_FREE,
    .load = load,
    .stretch = stretch,
    .role = role,
    .describe = describe,
    .lay_tracks = cpm_lay_tracks,
    .put_file = cpm_put_file,
    .erase_entry = cpm_erase_entry,
    .blank_directory = cpm_blank_directory,
};
