#include "emu/machine.h"

const char *symbol_name(const Symbol *table, uint16_t value)
{
    while (table->name && table->value != value)
        table++;
    return table->name;
}

const Service *service_find(const Service *table, uint16_t key)
{
    while (table->name && table->key != key)
        table++;
    return table->name ? table : NULL;
}

const char *service_name(const Service *table, uint16_t key)
{
    const Service *service = service_find(table, key);
    return service ? service->name : NULL;
}

bool machine_has_filesystem(const Replay *replay, const char *name)
{
    return replay->survey && strcmp(replay->survey->volume->filesystem, name) == 0;
}

uint8_t machine_fdc_read(Replay *replay, WdRegister which)
{
    const uint8_t value = wd_read(&replay->fdc, machine_now(replay), which);
    if (which == WD_COMMAND)
        audit_status_read(replay, value);
    if (which == WD_DATA) {
        const Record *from = replay->fdc.data_from;
        replay->cpu.carried = (Cell){.value = value};
        if (from)
            replay->cpu.carried = (Cell){value, replay->audit.delivered_kind, from->number};
    }
    return value;
}

void machine_fdc_write(Replay *replay, WdRegister which, uint8_t value)
{
    wd_write(&replay->fdc, machine_now(replay), which, value);
}
