/* Reading, checking and writing CP/M directories. */
#include "support/cpm.h"

#include "formats/draft.h"
#include "formats/fs/cpm/slot.h"

#define SLOT(builder, slot, head, tail) cpm_poke_slot(builder, slot, head, SPAN_LITERAL(tail))

/* Octal escapes, since a hexadecimal one would swallow the name's first letter. */
#define ERASED "\345"
#define FULL_FROM_2 "\x80\2\3\4\5\6\7\10\11\12\13\14\15\16\17\20\21"
#define FULL_FROM_32 "\x80\40\41\42\43\44\45\46\47\50\51\52\53\54\55\56\57"

static Span slot_bytes(Arena *arena, const Builder *builder, uint32_t slot)
{
    const Volume *volume = builder->survey->volume;
    uint8_t *block = arena_array(arena, volume->unit_size, 1);
    volume_read(volume, slot * CPM_SLOT_SIZE / volume->unit_size, block);
    return (Span){block + slot * CPM_SLOT_SIZE % volume->unit_size, CPM_SLOT_SIZE};
}

static const Entry *entry_at(const Builder *builder, size_t index)
{
    assert_true(index < builder->survey->volume->entries.count);
    return &builder->survey->volume->entries.items[index];
}

static bool put(Builder *builder, Placement placement)
{
    const Volume *volume = builder->survey->volume;
    const bool done = volume->driver->put_file(volume, &placement);
    builder_refresh(builder);
    return done;
}

static Placement as_it_is(const Entry *entry)
{
    return (Placement){.entry = entry, .units = entry->units, .size = entry->size};
}

static void skew_6_is_the_ibm_table(void **state)
{
    static const uint8_t ids[] = {1, 7, 13, 19, 25, 5, 11, 17, 23, 3, 9,  15, 21,
                                  2, 8, 14, 20, 26, 6, 12, 18, 24, 4, 10, 16, 22};
    const CpmFormat format = builder_cpm_format(*state, "ibm-3740");
    for (uint32_t i = 0; i < COUNT_OF(ids); i++)
        assert_int_equal(cpm_skewed(&format, i) + 1, ids[i]);
    assert_int_equal(format.blocks, 243);
}

static void reads_a_disk_laid_out_by_hand(void **state)
{
    uint8_t *bytes = arena_array(*state, 256256, 1);
    memset(bytes, 0xE5, 256256);
    span_copy(bytes + IBM_DIRECTORY, 32, SPAN_LITERAL("\3HELLO   \324\330T\0\5\0\2\2"));
    memset(bytes + IBM_DIRECTORY + 19 * 128, 'a', 128); /* block 2 starts in sectors 20 and 26 */
    memset(bytes + IBM_DIRECTORY + 25 * 128, 'b', 128);
    const Image *image = cpm_examine(*state, (Span){bytes, 256256}, NULL);
    const Span content = read_file(image, "user3/HELLO.TXT");
    assert_int_equal(content.size, 133);
    assert_span_equal(span_from(content, 126), SPAN_LITERAL("aabbbbb"));
    assert_string_equal(find_file(image, "user3/HELLO.TXT")->entry->attributes,
                        "read-only, system");
    assert_int_equal(image->verdict, VERDICT_CLEAN);
}

static void a_40k_file_takes_three_extents(void **state)
{
    Builder *builder = builder_cpm(*state, "ibm-3740");
    const Span text = builder_prose(*state, &(Random){1}, 40 * 1024, "\r\n");
    assert_true(builder_save(builder, "big.txt", text));
    assert_span_equal(slot_bytes(*state, builder, 0),
                      SPAN_LITERAL("\0BIG     TXT\0\0\0" FULL_FROM_2));
    assert_span_equal(
        slot_bytes(*state, builder, 2),
        SPAN_LITERAL("\0BIG     TXT\2\0\0\x40\42\43\44\45\46\47\50\51\0\0\0\0\0\0\0\0"));
    assert_span_equal(read_file(cpm_examine_built(builder), "BIG.TXT"), text);
}

static void one_slot_holds_two_extents_with_exm_1(void **state)
{
    Builder *builder = builder_cpm(*state, "mz800-lamac-360");
    assert_true(builder_save(builder, "A.DAT", builder_noise(*state, &(Random){1}, 20001)));
    assert_span_equal(slot_bytes(*state, builder, 0),
                      SPAN_LITERAL("\0A       DAT\1\41\0\35\2\3\4\5\6\7\10\11\12\13\0\0\0\0\0\0"));
}

static void extents_may_stand_in_any_order(void **state)
{
    Builder *builder = builder_cpm(*state, "ibm-3740");
    SLOT(builder, 1, "\0A       TXT", "\1\0\0\1\100");
    SLOT(builder, 9, "\0A       TXT", "\0\0\0" FULL_FROM_2);
    const Entry *entry = entry_at(builder, 0);
    assert_int_equal(entry->slot, 9);
    assert_int_equal(entry->size, 16384 + 128);
    assert_int_equal(entry->units.items[16], 64);
}

static void a_slash_in_a_name_is_escaped(void **state)
{
    Builder *builder = builder_cpm(*state, "ibm-3740");
    SLOT(builder, 0, "\0CP/M    DOC", "\0\0\0\1\2");
    const Image *image = cpm_examine_built(builder);
    assert_int_equal(read_file(image, "CP%2FM.DOC").size, 128);
    assert_int_equal(image->surveys.items[0]->findings.count, 0);
}

static void what_real_systems_write_is_no_damage(void **state)
{
    Builder *builder = builder_cpm(*state, "ibm-3740");
    SLOT(builder, 0, " WORK DISK  ", "\x31");
    SLOT(builder, 1, "\0SECRET  TXT", "\0\x80\0\1\2");
    SLOT(builder, 2, "\20SECRET  TXT", "\x80\xE1\0\0\xC1\xC1\xC1\xC1\xC1\xC1\xC1\xA0");
    SLOT(builder, 3, "!\0\0\0\0\0\0\0\0\0\0\1", "\0\0\0\2\0\x12\x30");
    SLOT(builder, 4, "\0LETTERS GRP", "\x20");
    SLOT(builder, 5, "\0BLOCKS  BAD", "\0\0\0\x80\3");
    SLOT(builder, 6, "\21HIGH    TXT", "\0\0\x80\1\4");
    SLOT(builder, 8, "\x1F\0\0\0\0\0\0\0\10\11\12\13", "\14\15\16\17");
    const Image *image = cpm_examine_built(builder);
    const FindingList *findings = &image->surveys.items[0]->findings;
    for (size_t i = 0; i < findings->count; i++)
        if (findings->items[i].severity != SEVERITY_NOTE)
            fail_msg("%s", findings->items[i].message);
    assert_string_equal(image->surveys.items[0]->volume->label, "WORK DISK");
    assert_string_equal(find_file(image, "SECRET.TXT")->entry->date, "1978-01-02T12:30");
    assert_int_equal(find_file(image, "user17/HIGH.TXT")->size, 128);
    assert_int_equal(image->surveys.items[0]->tally.live, 4);
}

static void kaypro_files_may_lie_in_the_reserved_blocks(void **state)
{
    Builder *builder = builder_cpm(*state, "kpii");
    SLOT(builder, 0, "\0LOW     TXT", "\0\0\0\x18\2\3\4");
    assert_int_equal(builder->survey->findings.count, 0);
    SLOT(builder, 0, "\0LOW     TXT", "\0\0\0\x18\1\3\4");
    assert_int_equal(builder->survey->findings.items[0].code, CODE_COLLISION);
}

static void each_bad_field_is_found_and_cured(void **state)
{
    static const struct {
        uint32_t slot, offset;
        uint8_t value;
        const char *words;
    } faults[] = {
        {1, 0, 0x43, "status 43h"},   {1, 12, 0x41, "extent number 65"},
        {0, 13, 0xAA, "170 bytes"},   {1, 14, 0x40, "high extent byte"},
        {1, 15, 0x90, "144 records"}, {0, 15, 0x10, "the file goes on"},
        {2, 0, 0x55, "junk"},
    };
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        Builder *builder = builder_cpm(*state, "ibm-3740");
        assert_true(builder_save(builder, "A.DAT", builder_noise(*state, &(Random){1}, 18 * 1024)));
        const Span sound = builder_bytes(builder);
        builder_poke(builder, 0, faults[i].slot * 32 + faults[i].offset,
                     (Span){&faults[i].value, 1});
        assert_int_equal(builder->survey->findings.count, 1);
        const Finding *finding = &builder->survey->findings.items[0];
        assert_int_equal(finding->code, CODE_BAD_ENTRY);
        assert_contains(finding->message, faults[i].words);
        for (size_t k = 0; k < finding->fix->writes.count; k++)
            assert_true(draft_write(builder->draft, finding->fix->writes.items[k].offset,
                                    finding->fix->writes.items[k].bytes));
        assert_span_equal(builder_bytes(builder), sound);
    }
}

static void repeated_and_missing_extents_are_reported(void **state)
{
    Builder *builder = builder_cpm(*state, "mz800-lamac-360");
    SLOT(builder, 0, "\0A       TXT", "\0\0\0\1\2");
    SLOT(builder, 1, "\0A       TXT", "\1\0\0\1\3\4\5\6\7\10\11\12\13");
    assert_contains(builder->survey->findings.items[0].message, "the same part of the file");
    SLOT(builder, 1, "\0A       TXT", "\0\0\0\1\2");
    assert_contains(builder->survey->findings.items[0].message, "is a copy of slot 0");
    SLOT(builder, 1, "\0B       TXT", "\2\0\0\1\3");
    assert_int_equal(entry_at(builder, 1)->units.items[0], NO_UNIT);
    assert_int_equal(builder->survey->findings.items[0].code, CODE_BAD_LENGTH);
}

static void generations_of_a_deleted_name_stay_apart(void **state)
{
    Builder *builder = builder_cpm(*state, "ibm-3740");
    SLOT(builder, 0, ERASED "A       TXT", "\0\0\0" FULL_FROM_32);
    SLOT(builder, 1, "\0A       TXT", "\0\0\0\1\100");
    SLOT(builder, 2, ERASED "A       TXT", "\0\0\0" FULL_FROM_2);
    SLOT(builder, 3, ERASED "A       TXT", "\1\0\0\1\22");
    SLOT(builder, 4, ERASED "A       TXT", "\1\0\0\2\60");
    SLOT(builder, 5, ERASED "A       TXT", "\0\0\0\3\101");
    assert_int_equal(builder->survey->volume->entries.count, 4);
    assert_int_equal(entry_at(builder, 0)->units.items[16], 060);
    assert_int_equal(entry_at(builder, 0)->flags, ENTRY_DELETED | ENTRY_AMBIGUOUS);
    assert_int_equal(entry_at(builder, 1)->flags, 0);
    assert_int_equal(entry_at(builder, 2)->units.items[16], 022);
    assert_int_equal(entry_at(builder, 3)->size, 3 * 128);
    assert_int_equal(entry_at(builder, 3)->flags, ENTRY_DELETED);
}

static void a_deleted_file_may_lack_either_end(void **state)
{
    Builder *builder = builder_cpm(*state, "ibm-3740");
    SLOT(builder, 0, ERASED "HEAD    TXT", "\0\0\0" FULL_FROM_2);
    SLOT(builder, 1, ERASED "TAIL    TXT", "\1\0\0\1\100");
    assert_int_equal(entry_at(builder, 0)->flags, ENTRY_DELETED | ENTRY_OPEN_ENDED);
    assert_int_equal(entry_at(builder, 1)->size, 16384 + 128);
    assert_int_equal(entry_at(builder, 1)->units.items[15], NO_UNIT);
    assert_int_equal(entry_at(builder, 1)->units.items[16], 64);
}

static void undeleting_restores_every_byte_unless_the_name_is_taken(void **state)
{
    Builder *builder = builder_cpm(*state, "mz800-lamac-720");
    assert_true(builder_save(builder, "A.DAT", builder_noise(*state, &(Random){1}, 40001)));
    const Span before = builder_bytes(builder);
    assert_true(builder_erase(builder, "A.DAT"));
    assert_true(put(builder, as_it_is(entry_at(builder, 0))));
    assert_span_equal(builder_bytes(builder), before);

    assert_true(builder_erase(builder, "A.DAT"));
    SLOT(builder, 7, "\0A       DAT", "");
    assert_false(put(builder, as_it_is(entry_at(builder, 0))));
    Placement renamed = as_it_is(entry_at(builder, 0));
    renamed.name = "a long name.d*t";
    assert_true(put(builder, renamed));
    assert_int_equal(builder_file(builder, "A-LONG-N.D-T")->size, 40001);
}

static void rewriting_adds_and_drops_extents_and_spares_deleted_entries(void **state)
{
    Builder *builder = builder_cpm(*state, "ibm-3740");
    SLOT(builder, 0, ERASED "OLD     TXT", "\0\0\0\1\100");
    SLOT(builder, 1, "\0A       \324XT", "\0\0\0" FULL_FROM_2);
    UnitList units = {0};
    for (uint32_t block = 2; block < 19; block++)
        VEC_PUSH(*state, &units, block);
    assert_true(put(builder, (Placement){entry_at(builder, 1), .units = units, .size = 16500}));
    assert_span_equal(span_sub(slot_bytes(*state, builder, 2), 0, 18),
                      SPAN_LITERAL("\0A       \324XT\1\x74\0\1\22\0"));
    units.count = 1;
    assert_true(put(builder, (Placement){entry_at(builder, 1), .units = units, .size = 256}));
    assert_int_equal(builder_file(builder, "A.TXT")->size, 256);
    assert_int_equal(slot_bytes(*state, builder, 2).data[0], 0xE5);
    assert_string_equal(entry_at(builder, 0)->name, "OLD.TXT");
}

static void rewriting_a_sound_file_changes_nothing(void **state)
{
    Builder *builder = builder_cpm(*state, "ibm-3740");
    SLOT(builder, 0, "\0A       TXT", "\0\0\x80" FULL_FROM_2);
    SLOT(builder, 1, "\0A       TXT", "\1");
    const size_t patches = draft_patches(builder->draft)->count;
    assert_true(put(builder, as_it_is(entry_at(builder, 0))));
    assert_int_equal(draft_patches(builder->draft)->count, patches);
}

static void a_full_directory_refuses_another_file(void **state)
{
    Builder *builder = builder_cpm(*state, "ibm-3740");
    for (int i = 0; i < 64; i++)
        assert_true(builder_save(builder, arena_printf(*state, "F%d", i), SPAN_LITERAL("x")));
    assert_false(builder_save(builder, "MORE", SPAN_LITERAL("x")));
}

static void the_sector_view_decodes_slots(void **state)
{
    Builder *builder = builder_cpm(*state, "ibm-3740");
    SLOT(builder, 33, "\2A       TXT", "\0\0\0\x09\5\7");
    FieldList fields = {0};
    builder->probed->driver->describe(builder->survey->volume, 1, *state, &fields);
    assert_int_equal(fields.count, 1);
    assert_int_equal(fields.items[0].offset, 32);
    assert_int_equal(fields.items[0].leads_to, 5);
    assert_string_equal(fields.items[0].value, "A.TXT, user 2, extent 0, 9 records, blocks 5 7");
}

static void a_raw_sharp_dump_gets_its_real_tracks(void **state)
{
    CpmFormat format = builder_cpm_format(*state, "mz800-pcpm");
    format.dump = DUMP_SWAPPED;
    const Span blank = builder_cpm_blank(*state, &format);
    uint8_t *bytes = arena_copy(*state, blank.data, blank.size);
    memcpy(bytes, "\3IPLPRO", sizeof "\3IPLPRO");
    const Image *image = cpm_examine(*state, (Span){bytes, blank.size}, NULL);
    const Disk *disk = image_tracked_disk(image);
    assert_int_equal(disk_track(disk, 0, 1)->sectors.count, 16);
    const Span record = disk_sector_as_recorded(*state, disk, disk_find(disk, 0, 1, 1), 0);
    assert_span_equal(span_sub(record, 0, 7), SPAN_LITERAL("\xFC\xB6\xAF\xB3\xAF\xAD\xB0"));
    assert_int_equal(disk_find(disk, 1, 0, 1)->offset, 0x3000);
    assert_false(disk_find(disk, 1, 0, 1)->inverted);
}

static void any_directory_loads_with_lists_that_cover_each_size(void **state)
{
    static const uint8_t values[] = {0, 0, 0, 1, 2, 15, 31, 63, 'A', 0x80, 0xE5, 0xFF};
    Random random = {7};
    Builder *builder = builder_cpm(*state, "mz800-lamac-360");
    cpm_fill(builder, &random, 60);
    for (int round = 0; round < 200; round++) {
        builder_poke(builder, 0, random_below(&random, 16 * CPM_SLOT_SIZE),
                     (Span){&values[random_below(&random, COUNT_OF(values))], 1});
        const EntryList *entries = &builder->survey->volume->entries;
        for (size_t i = 0; i < entries->count; i++)
            assert_true(entries->items[i].units.count * 2048 >= entries->items[i].size);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(skew_6_is_the_ibm_table),
        TEST(reads_a_disk_laid_out_by_hand),
        TEST(a_40k_file_takes_three_extents),
        TEST(one_slot_holds_two_extents_with_exm_1),
        TEST(extents_may_stand_in_any_order),
        TEST(a_slash_in_a_name_is_escaped),
        TEST(what_real_systems_write_is_no_damage),
        TEST(kaypro_files_may_lie_in_the_reserved_blocks),
        TEST(each_bad_field_is_found_and_cured),
        TEST(repeated_and_missing_extents_are_reported),
        TEST(generations_of_a_deleted_name_stay_apart),
        TEST(a_deleted_file_may_lack_either_end),
        TEST(undeleting_restores_every_byte_unless_the_name_is_taken),
        TEST(rewriting_adds_and_drops_extents_and_spares_deleted_entries),
        TEST(rewriting_a_sound_file_changes_nothing),
        TEST(a_full_directory_refuses_another_file),
        TEST(the_sector_view_decodes_slots),
        TEST(a_raw_sharp_dump_gets_its_real_tracks),
        TEST(any_directory_loads_with_lists_that_cover_each_size),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
