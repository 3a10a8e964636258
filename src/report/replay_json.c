#include "base/text.h"
#include "report/image_json.h"
#include "report/replay.h"

static json_t *hex_json(Arena *arena, Span bytes)
{
    return json_text(bytes.size ? text_hex(arena, bytes) : NULL);
}

static json_t *written_json(Arena *arena, const Replay *replay)
{
    const WrittenList written = replay_written(arena, replay);
    json_t *array = json_array();
    for (size_t i = 0; i < written.count; i++) {
        const WrittenSector *sector = &written.items[i];
        json_t *object = sector->on_hard_disk ? json_pack("{sI}", "lba", (json_int_t)sector->lba)
                                              : json_pack("{sisisi}", "cyl", sector->cyl, "head",
                                                          sector->head, "id", sector->id);
        json_set_text(object, "owner", sector->owner);
        json_object_set_new(object, "before", hex_json(arena, sector->before));
        json_object_set_new(object, "after", hex_json(arena, sector->after));
        json_array_append_new(array, object);
    }
    return array;
}

static json_t *event_json(const DiskEvent *event)
{
    json_t *object = json_object();
    json_set_number(object, "t_states", event->moment.t_states);
    json_set_number(object, "address", event->moment.address);
    json_set_text(object, "what", event->what);
    if (event->is_service)
        return object;
    json_set_number(object, "command", event->command);
    json_set_number(object, "cyl", event->moment.cyl);
    json_set_number(object, "head", event->moment.head);
    if (event->moment.has_sector)
        json_set_number(object, "id", event->moment.id);
    json_set_text(object, "result", event->result);
    return object;
}

json_t *replay_json(Arena *arena, const Replay *replay, bool log)
{
    const ReplayStatus *status = replay_status(replay);
    json_t *object = json_object();
    json_set_text(object, "machine", status->machine);
    json_set_text(object, "outcome", outcome_name(status->outcome));
    json_set_text(object, "message", status->sentence);
    json_set_text(object, "console", replay_console(replay));
    json_set_number(object, "sectors_read", status->sectors_read);
    json_set_number(object, "sectors_written", status->sectors_written);
    json_set_number(object, "t_states", status->t_states);
    if (status->has_cpu)
        json_set_number(object, "clock_hz", status->clock_hz);

    json_t *facts = json_object();
    for (size_t i = 0; i < status->facts.count; i++)
        json_set_text(facts, status->facts.items[i].name, status->facts.items[i].value);
    json_object_set_new(object, "facts", facts);
    json_object_set_new(object, "written", written_json(arena, replay));
    if (log) {
        json_t *events = json_array();
        for (size_t i = 0; i < status->log.count; i++)
            json_array_append_new(events, event_json(&status->log.items[i]));
        json_object_set_new(object, "trace", events);
    }
    return object;
}
