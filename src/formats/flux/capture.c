#include "formats/flux/capture.h"

#include "base/buffer.h"
#include "base/parallel.h"
#include "base/text.h"
#include "formats/flux/track.h"

enum {
    MAX_SHARING = 8,
};

typedef struct Capture {
    Arena *arena;
    Disk *disk;
    const FluxSource *sources;
    DecodedTrack *tracks; /* one for each source */
    size_t count;
    const ReadOptions *options;
} Capture;

static const struct {
    FindingCode code;
    Severity severity;
    const char *what;
} remarks[REMARK_COUNT] = {
    [REMARK_REVERSED] = {CODE_ODD_SECTOR, SEVERITY_NOTE,
                         "the flux runs backwards, as on the back of a flippy disk"},
    [REMARK_CUT_SHORT] = {CODE_TRUNCATED, SEVERITY_WARNING,
                          "the capture ends inside a sector; capture two revolutions or more"},
    [REMARK_HEADLESS] = {CODE_ODD_SECTOR, SEVERITY_NOTE,
                         "a sector's header cannot be read, so its data is kept but not used"},
    [REMARK_UNPROVEN] = {CODE_BAD_CHECKSUM, SEVERITY_NOTE,
                         "a read passed its CRC, but among so many failures that it may be chance; "
                         "--correct accepts it as a guess"},
    [REMARK_CONFLICT] = {CODE_DUMPS_DIFFER, SEVERITY_WARNING,
                         "two reads of one sector pass their CRC with different bytes"},
    [REMARK_OVERFLOW] = {CODE_LIMIT, SEVERITY_WARNING,
                         "too many sector headers to follow them all"},
    [REMARK_FOREIGN] = {CODE_ODD_SECTOR, SEVERITY_NOTE,
                        "something is recorded, but no FM or MFM sector can be found"},
};

void track_set_add(TrackSet *set, uint32_t cyl, uint32_t head)
{
    if (set->count++ == 0) {
        set->cyl = cyl;
        set->head = head;
    }
}

void track_set_report(Arena *arena, Disk *disk, TrackSet set, FindingCode code, Severity severity,
                      const char *what)
{
    if (set.count == 0)
        return;
    const char *others =
        set.count > 1
            ? arena_printf(arena, " and %s", text_count(arena, set.count - 1, "other track"))
            : "";
    finding_add(arena, &disk->findings, code, "cylinder %u head %u%s: %s", set.cyl, set.head,
                others, what)
        ->severity = severity;
}

void capture_done_with(const ReadOptions *options, Span bytes)
{
    if (options->done_with)
        options->done_with(bytes);
}

void capture_limit_work(Arena *arena, Disk *disk, uint64_t capacity, FluxSourceList *sources)
{
    uint64_t budget = capacity * MAX_SHARING;
    TrackSet dropped = {0};
    size_t kept = 0;
    for (size_t i = 0; i < sources->count; i++) {
        const FluxSource source = sources->items[i];
        if (source.bound > budget) {
            track_set_add(&dropped, source.cyl, source.head);
        } else {
            budget -= source.bound;
            sources->items[kept++] = source;
        }
    }
    sources->count = kept;
    track_set_report(arena, disk, dropped, CODE_LIMIT, SEVERITY_WARNING,
                     "not read, as the file claims far more flux than it holds");
}

static void decode_one(Arena *arena, void *context, size_t index)
{
    const Capture *capture = context;
    const FluxSource *source = &capture->sources[index];
    capture->tracks[index] = track_decode(arena, source, capture->options->correct);
    capture_done_with(capture->options, source->bytes);
}

static void assemble(const Capture *capture)
{
    Buffer store = {.arena = capture->arena};
    size_t size = 0;
    for (size_t i = 0; i < capture->count; i++)
        size += capture->tracks[i].bytes.size;
    buffer_reserve(&store, size);
    for (size_t i = 0; i < capture->count; i++) {
        const FluxSource *source = &capture->sources[i];
        Track *track = disk_add_track(capture->disk, source->cyl, source->head);
        *track = capture->tracks[i].track;
        for (size_t s = 0; s < track->sectors.count; s++)
            track->sectors.items[s].offset += store.size;
        buffer_add(&store, capture->tracks[i].bytes);
    }
    capture->disk->store = buffer_span(&store);
    disk_finish(capture->disk);
}

/* Between the tracks of a double-stepped disk there is only spill from both sides. */
static bool is_between_tracks(const Capture *capture, size_t index)
{
    return capture->sources[index].cyl % capture->disk->step != 0;
}

static void report_remarks(const Capture *capture)
{
    for (size_t remark = 0; remark < REMARK_COUNT; remark++) {
        TrackSet set = {0};
        for (size_t i = 0; i < capture->count; i++)
            if (capture->tracks[i].remarks[remark] && !is_between_tracks(capture, i))
                track_set_add(&set, capture->sources[i].cyl, capture->sources[i].head);
        track_set_report(capture->arena, capture->disk, set, remarks[remark].code,
                         remarks[remark].severity, remarks[remark].what);
    }
}

/* One finding for each kind of fault. */
static void report_faults(const Capture *capture)
{
    for (size_t first = 0; first < capture->count; first++) {
        const char *fault = capture->tracks[first].fault;
        TrackSet set = {0};
        for (size_t i = first; fault && i < capture->count; i++) {
            if (capture->tracks[i].fault == fault) {
                track_set_add(&set, capture->sources[i].cyl, capture->sources[i].head);
                capture->tracks[i].fault = NULL;
            }
        }
        if (fault)
            track_set_report(capture->arena, capture->disk, set, CODE_TRUNCATED, SEVERITY_WARNING,
                             arena_printf(capture->arena, "the stream %s", fault));
    }
}

static void add_list_item(Buffer *list, const char *item)
{
    buffer_printf(list, "%s%s", list->size ? ", " : "", item);
}

static bool same_recording(const Track *a, const Track *b)
{
    return a->encoding == b->encoding && a->rate == b->rate;
}

static void describe_recordings(const Capture *capture)
{
    Arena *arena = capture->arena;
    Buffer list = {.arena = arena};
    bool *counted = ARENA_ARRAY(arena, bool, capture->count);
    for (size_t first = 0; first < capture->count; first++) {
        const Track *track = &capture->tracks[first].track;
        if (counted[first])
            continue;
        size_t count = 0;
        for (size_t i = first; i < capture->count; i++) {
            if (same_recording(track, &capture->tracks[i].track)) {
                counted[i] = true;
                count++;
            }
        }
        const bool fm = track->encoding == ENCODING_FM;
        const char *name = track->rate ? arena_printf(arena, "%s at %d kbit/s", fm ? "FM" : "MFM",
                                                      fm ? track->rate / 2 : track->rate)
                                       : "no sectors";
        add_list_item(&list,
                      arena_printf(arena, "%s on %s", name, text_count(arena, count, "track")));
    }
    fact_add(arena, &capture->disk->facts, "Recording", "%s", buffer_string(&list));
}

static void describe_speed(const Capture *capture)
{
    uint64_t *periods = ARENA_ARRAY(capture->arena, uint64_t, capture->count);
    size_t count = 0;
    for (size_t i = 0; i < capture->count; i++)
        if (capture->tracks[i].period)
            periods[count++] = capture->tracks[i].period;
    if (count)
        fact_add(capture->arena, &capture->disk->facts, "Drive speed", "%.0f rpm",
                 60000.0 * FLUX_MILLISECOND / (double)flux_median(periods, count));
}

static void describe_steps(const Capture *capture)
{
    Buffer list = {.arena = capture->arena};
    for (Step step = 0; step < STEP_COUNT; step++) {
        uint32_t gained = 0;
        for (size_t i = 0; i < capture->count; i++)
            gained += capture->tracks[i].gained[step];
        if (gained)
            add_list_item(&list,
                          arena_printf(capture->arena, "%s %u", track_step_name(step), gained));
    }
    if (list.size)
        fact_add(capture->arena, &capture->disk->facts, "Sectors read", "%s", buffer_string(&list));
}

Disk *capture_decode(Arena *arena, Disk *disk, const FluxSourceList *sources,
                     const ReadOptions *options, Error *error)
{
    if (sources->count == 0) {
        error_set(error, "the capture holds no tracks");
        return NULL;
    }
    Capture capture = {.arena = arena,
                       .disk = disk,
                       .sources = sources->items,
                       .tracks = ARENA_ARRAY(arena, DecodedTrack, sources->count),
                       .count = sources->count,
                       .options = options};
    const ParallelLoop loop = {.count = capture.count,
                               .jobs = options->jobs,
                               .work = decode_one,
                               .context = &capture,
                               .progress = options->progress,
                               .noun = "track"};
    if (!parallel_for(arena, &loop)) {
        error_set(error, "cancelled");
        return NULL;
    }
    assemble(&capture);
    describe_recordings(&capture);
    describe_speed(&capture);
    describe_steps(&capture);
    report_faults(&capture);
    report_remarks(&capture);
    return disk;
}
