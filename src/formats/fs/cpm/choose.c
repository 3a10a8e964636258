/* Weighs the readings against each other, by their directories and then by their files' content. */
#include <stdlib.h>

#include "formats/fs/cpm/detect.h"

enum {
    MAX_CONTESTANTS = 700,
    DIRECTORY_WEIGHT = 2,
    POINTS_TEXT_END = 6,
    POINTS_BLANK = -2,
    POINTS_RARE = 2,
    USUAL_BOOT_TRACKS = 4,
};

/* By how much one reading is ahead of another, and how much that must be to mean something. */
typedef struct Lead {
    int32_t points, margin;
} Lead;

typedef struct Contest {
    const Disk *disk;
    CpmReading **readings;
    size_t count;
} Contest;

/* Whether two readings differ only in which track follows which. */
static bool are_siblings(const Disk *disk, const CpmFormat *a, const CpmFormat *b)
{
    if (a->trackless || b->trackless || cpm_track_bytes(a) != cpm_track_bytes(b) ||
        a->block_size != b->block_size || cpm_is_skewed(a) != cpm_is_skewed(b))
        return false;
    if (cpm_is_skewed(a) &&
        (a->sectors != b->sectors || a->skew != b->skew || a->skew_table != b->skew_table))
        return false;
    return cpm_read(a, disk, 0).offset == cpm_read(b, disk, 0).offset;
}

static uint32_t points_from(const CpmSeams *seams, uint32_t level)
{
    uint32_t points = 0;
    for (level = MIN(level, CPM_SEAM_LEVELS - 1); level < CPM_SEAM_LEVELS; level++)
        points += seams->by_level[level];
    return points;
}

static int32_t other_points(const CpmReading *reading)
{
    return DIRECTORY_WEIGHT * reading->fit.score +
           POINTS_TEXT_END * (int32_t)reading->seams.text_ends +
           POINTS_BLANK * (int32_t)reading->seams.blanks;
}

/*
 * Only seams on which the two could differ are counted. A wrong side order may wander into intact
 * old files, where every seam inside a track is smooth, so siblings are judged between tracks.
 */
static Lead lead_over(const Disk *disk, const CpmReading *a, const CpmReading *b)
{
    uint32_t ours = a->seams.across_tracks;
    uint32_t theirs = b->seams.across_tracks;
    if (!are_siblings(disk, &a->format, &b->format)) {
        const uint32_t level = disk_size_code(MIN(a->format.sector_size, b->format.sector_size));
        ours = points_from(&a->seams, level);
        theirs = points_from(&b->seams, level);
    }
    return (Lead){(int32_t)ours - (int32_t)theirs + other_points(a) - other_points(b),
                  cpm_seam_margin(ours, theirs)};
}

static bool same_files(const CpmReading *a, const CpmReading *b)
{
    return a->seams.all_files == b->seams.all_files;
}

/* Points that a searched format must make up for what few real ones do. */
static int32_t rarity(const CpmFormat *format)
{
    return POINTS_RARE *
           ((format->order != SIDES_ALTERNATE) + 2 * (int32_t)format->first_head +
            2 * (format->dump == DUMP_SIDES) + 2 * (format->offset != 0) +
            (!format->trackless && format->boot_sectors > USUAL_BOOT_TRACKS * format->sectors));
}

/* How far a rival must be ahead of a reading that the medium speaks for more strongly. */
static int32_t head_start(const CpmReading *reading, Lead lead)
{
    return reading->match == MATCH_LOOSE ? lead.margin / 4 : lead.margin;
}

static bool beats(const Disk *disk, const CpmReading *a, const CpmReading *b)
{
    if (same_files(a, b) && a->match != b->match)
        return a->match > b->match;
    if (same_files(a, b) && a->format.trackless != b->format.trackless)
        return b->format.trackless;
    const Lead lead = lead_over(disk, a, b);
    if (a->match != b->match)
        return a->match > b->match ? lead.points >= -head_start(a, lead)
                                   : lead.points > head_start(b, lead);
    const int32_t points =
        same_files(a, b) ? DIRECTORY_WEIGHT * (a->fit.score - b->fit.score) : lead.points;
    return points > (a->searched && b->searched ? rarity(&a->format) - rarity(&b->format) : 0);
}

static int compare_directories(const void *left, const void *right)
{
    const CpmReading *a = *(CpmReading *const *)left;
    const CpmReading *b = *(CpmReading *const *)right;
    if (a->searched != b->searched)
        return a->searched ? 1 : -1;
    if (a->searched && a->fit.score != b->fit.score)
        return b->fit.score - a->fit.score;
    return (a > b) - (a < b);
}

/* Unless it is skewed, content cannot tell a reading that starts a sector early: all is smooth. */
static bool qualifies(const CpmReading *reading, int32_t best_score)
{
    const CpmMatch trusted = cpm_is_skewed(&reading->format) ? MATCH_EXACT : MATCH_SIGNED;
    if (reading->fit.starts_late && reading->match < trusted)
        return reading->fit.score == best_score;
    return !reading->searched || reading->fit.score >= best_score - abs(best_score) / 5;
}

/* The table's readings in its own order, then the searched ones whose directory is good enough. */
static Contest open_contest(CpmDetection *detection)
{
    const CpmReadingList *all = &detection->readings;
    Contest contest = {.disk = detection->medium.disk,
                       .readings = ARENA_ARRAY(detection->arena, CpmReading *, all->count)};
    int32_t best = INT32_MIN;
    for (size_t i = 0; i < all->count; i++)
        best = MAX(best, all->items[i].fit.score);
    for (size_t i = 0; i < all->count; i++)
        if (qualifies(&all->items[i], best))
            contest.readings[contest.count++] = &all->items[i];
    qsort(contest.readings, contest.count, sizeof(CpmReading *), compare_directories);
    contest.count = MIN(contest.count, MAX_CONTESTANTS);
    return contest;
}

static bool is_doubtful(const CpmReading *winner, const CpmReading *rival, Lead lead)
{
    return winner->match > rival->match ? lead.points < -head_start(winner, lead) / 2
                                        : lead.points < lead.margin / 2;
}

/* The best of each set of siblings. `heats` receives the set that each reading is in. */
static Contest hold_heats(Arena *arena, const Contest *contest, size_t *heats)
{
    Contest final = {contest->disk, ARENA_ARRAY(arena, CpmReading *, contest->count), 0};
    for (size_t i = 0; i < contest->count; i++) {
        CpmReading *reading = contest->readings[i];
        size_t at = 0;
        while (at < final.count &&
               !are_siblings(final.disk, &final.readings[at]->format, &reading->format))
            at++;
        if (at == final.count)
            final.readings[final.count++] = reading;
        else if (beats(final.disk, reading, final.readings[at]))
            final.readings[at] = reading;
        heats[i] = at;
    }
    return final;
}

/* Whether the same files clearly lost a heat, under a geometry that has more sides or tracks. */
static bool lost_elsewhere(const Contest *contest, const Contest *final, const size_t *heats,
                           const CpmReading *reading)
{
    for (size_t i = 0; reading->searched && i < contest->count; i++) {
        const CpmReading *twin = contest->readings[i];
        const CpmReading *winner = final->readings[heats[i]];
        if (same_files(twin, reading) && !same_files(twin, winner)) {
            const Lead lead = lead_over(contest->disk, winner, twin);
            if (lead.points > lead.margin / 2)
                return true;
        }
    }
    return false;
}

static const CpmReading *hold_final(const Contest *contest, const Contest *final,
                                    const size_t *heats)
{
    const CpmReading *best = NULL;
    for (size_t i = 0; i < final->count; i++) {
        const CpmReading *reading = final->readings[i];
        if ((!best || beats(final->disk, reading, best)) &&
            !lost_elsewhere(contest, final, heats, reading))
            best = reading;
    }
    return best ? best : final->readings[0];
}

static bool gives_other_files(const CpmReading *reading, const CpmReading *winner)
{
    return winner->fit.live ? reading->seams.live_files != winner->seams.live_files
                            : !same_files(reading, winner);
}

static void consider_runner_up(const Disk *disk, CpmChoice *choice, const CpmReading *rival)
{
    const CpmReading *winner = choice->reading;
    if (!gives_other_files(rival, winner))
        return;
    const Lead lead = lead_over(disk, winner, rival);
    const bool close = is_doubtful(winner, rival, lead);
    if (!choice->runner_up || close > choice->unsettled ||
        (close == choice->unsettled && lead.points < choice->lead)) {
        choice->runner_up = rival;
        choice->lead = lead.points;
        choice->unsettled = close;
    }
}

CpmChoice cpm_choose(CpmDetection *detection)
{
    const CpmReadingList *all = &detection->readings;
    if (all->count <= 1)
        return (CpmChoice){.reading = all->count ? all->items : NULL};
    const Contest contest = open_contest(detection);
    const CpmVocabulary *vocabulary = cpm_detection_vocabulary(detection);
    for (size_t i = 0; i < contest.count; i++) {
        CpmReading *reading = contest.readings[i];
        reading->seams =
            cpm_file_seams(vocabulary, cpm_detection_read(detection, &reading->format));
    }

    size_t *heats = ARENA_ARRAY(detection->arena, size_t, contest.count);
    const Contest final = hold_heats(detection->arena, &contest, heats);
    CpmChoice choice = {.reading = hold_final(&contest, &final, heats)};
    for (size_t i = 0; i < final.count; i++)
        if (!lost_elsewhere(&contest, &final, heats, final.readings[i]))
            consider_runner_up(final.disk, &choice, final.readings[i]);
    for (size_t i = 0; i < contest.count; i++)
        if (are_siblings(final.disk, &contest.readings[i]->format, &choice.reading->format))
            consider_runner_up(final.disk, &choice, contest.readings[i]);
    return choice;
}
