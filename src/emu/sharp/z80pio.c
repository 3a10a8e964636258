#include "emu/sharp/z80pio.h"

enum {
    WORD_MODE = 0x0F,
    WORD_INTERRUPT = 0x07,
    WORD_ENABLE = 0x03,
    MODE_BIT_CONTROL = 3,

    ENABLE = 0x80,
    AND = 0x40,
    ACTIVE_HIGH = 0x20,
    MASK_FOLLOWS = 0x10,
};

static void take_word(PioPort *port, uint8_t value)
{
    const uint8_t kind = value & 0x0F;
    if (!(value & 1)) {
        port->vector = value;
    } else if (kind == WORD_MODE) {
        port->mode = value >> 6;
        port->inputs_next = port->mode == MODE_BIT_CONTROL;
    } else if (kind == WORD_INTERRUPT) {
        port->enabled = value & ENABLE;
        port->needs_all = value & AND;
        port->active_high = value & ACTIVE_HIGH;
        port->mask_next = value & MASK_FOLLOWS;
        port->pending &= !port->mask_next;
    } else if (kind == WORD_ENABLE) {
        port->enabled = value & ENABLE;
    }
}

void pio_control(PioPort *port, uint8_t value)
{
    if (port->inputs_next) {
        port->inputs = value;
        port->inputs_next = false;
    } else if (port->mask_next) {
        port->ignored = value;
        port->mask_next = false;
    } else {
        take_word(port, value);
    }
}

void pio_sample(PioPort *port, uint8_t pins)
{
    const uint8_t watched = port->inputs & (uint8_t)~port->ignored;
    const uint8_t active = (port->active_high ? pins : (uint8_t)~pins) & watched;
    const bool condition = port->mode == MODE_BIT_CONTROL && !port->mask_next && active &&
                           (!port->needs_all || active == watched);
    port->pending |= condition && !port->condition && port->enabled;
    port->condition = condition;
}

void pio_acknowledge(PioPort *port)
{
    port->pending = false;
    port->in_service = true;
}

void pio_reti(PioPort *port)
{
    port->in_service = false;
}
