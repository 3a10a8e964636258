#include "formats/probe.h"

#include "base/buffer.h"

typedef struct FileSystem {
    const char *name, *alias; /* that --fs takes */
    Grade (*probe)(Probe *probe);
} FileSystem;

/* Those with a signature come first. A tie goes to the earlier row. */
static const FileSystem file_systems[] = {
    {"mdos", NULL, mdos_probe},           {"mdos3", "mdos", mdos3_probe},
    {"isdos", NULL, isdos_probe},         {"trdos", NULL, trdos_probe},
    {"atari-dos2", "mydos", atari_probe}, {"cpm", NULL, cpm_probe},
};

static bool is_called(const FileSystem *system, const char *name)
{
    return strcmp(system->name, name) == 0 || (system->alias && strcmp(system->alias, name) == 0);
}

bool probe_knows(const char *filesystem)
{
    for (size_t i = 0; i < COUNT_OF(file_systems); i++)
        if (is_called(&file_systems[i], filesystem))
            return true;
    return false;
}

const char *probe_names(Arena *arena)
{
    Buffer names = {.arena = arena};
    for (size_t i = 0; i < COUNT_OF(file_systems); i++) {
        const FileSystem *system = &file_systems[i];
        buffer_printf(&names, "%s%s", i ? ", " : "", system->name);
        if (system->alias && !strstr(buffer_string(&names), system->alias))
            buffer_printf(&names, ", %s", system->alias);
    }
    return buffer_string(&names);
}

Volume *probe_add_volume(Probe *probe, const Driver *driver)
{
    Volume *volume = ARENA_NEW(probe->arena, Volume);
    *volume = (Volume){.arena = probe->arena, .driver = driver, .disk = probe->disk};
    VEC_PUSH(probe->arena, &probe->volumes, volume);
    return volume;
}

bool probe_disk(Arena *arena, const Disk *disk, const ProbeOptions *options, Probe *out,
                Error *error)
{
    const Probe question = {.arena = arena, .disk = disk, .options = options};
    const char *only = options->diskdef ? "cpm" : options->filesystem;
    Grade best = GRADE_NO;
    *out = question;
    for (size_t i = 0; i < COUNT_OF(file_systems) && best != GRADE_YES; i++) {
        if (only && !is_called(&file_systems[i], only))
            continue;
        Probe answer = question;
        const Grade grade = file_systems[i].probe(&answer);
        if (answer.refusal)
            return FAIL(error, "%s", answer.refusal);
        if (grade > best) {
            best = grade;
            *out = answer;
        } else if (best == GRADE_NO && !out->foreign) {
            out->foreign = answer.foreign;
        }
    }
    for (size_t i = 0; !out->numbered && i < out->volumes.count; i++)
        out->volumes.items[i]->index = (uint32_t)i;
    return true;
}
