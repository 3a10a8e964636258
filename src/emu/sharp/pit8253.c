#include "emu/sharp/pit8253.h"

enum {
    ACCESS_LATCH,
    ACCESS_LOW,
    ACCESS_HIGH,
    ACCESS_BOTH,
};

enum {
    MODE_TERMINAL_COUNT = 0,
    MODE_RATE = 2,
    MODE_SQUARE_WAVE = 3,
    FULL_PERIOD = 0x10000,
};

static bool repeats(const PitCounter *counter)
{
    return counter->mode == MODE_RATE || counter->mode == MODE_SQUARE_WAVE;
}

static uint16_t current_value(const PitCounter *counter, uint64_t pulses)
{
    uint64_t elapsed = counter->counting ? pulses - counter->loaded_at : 0;
    if (counter->mode == MODE_SQUARE_WAVE)
        elapsed *= 2;
    if (counter->counting && repeats(counter))
        elapsed %= counter->period;
    return (uint16_t)(counter->period - elapsed);
}

uint64_t pit_periods(const PitCounter *counter, uint64_t pulses)
{
    if (!counter->counting)
        return counter->earlier_periods;
    const uint64_t periods = (pulses - counter->loaded_at) / counter->period;
    return counter->earlier_periods + (repeats(counter) ? periods : periods != 0);
}

bool pit_output(const PitCounter *counter, uint64_t pulses)
{
    if (!counter->counting)
        return counter->mode != MODE_TERMINAL_COUNT;
    const uint64_t elapsed = pulses - counter->loaded_at;
    if (counter->mode == MODE_SQUARE_WAVE)
        return elapsed % counter->period < (counter->period + 1) / 2;
    if (counter->mode == MODE_RATE)
        return elapsed % counter->period != counter->period - 1;
    return counter->mode < MODE_RATE ? elapsed >= counter->period : elapsed != counter->period;
}

static void stop(PitCounter *counter, uint64_t pulses)
{
    counter->earlier_periods = pit_periods(counter, pulses);
    counter->counting = false;
}

void pit_control(PitCounter *counter, uint64_t pulses, uint8_t word)
{
    const uint8_t access = word >> 4 & 3;
    if (access == ACCESS_LATCH) {
        if (!counter->latched)
            counter->latch = current_value(counter, pulses);
        counter->latched = true;
        return;
    }
    stop(counter, pulses);
    counter->access = access;
    counter->mode = word >> 1 & (word & 0x04 ? 3 : 7); /* 6 and 7 are 2 and 3 again */
    counter->high_byte_next = counter->high_byte_read_next = counter->latched = false;
}

void pit_write(PitCounter *counter, uint64_t pulses, uint8_t value)
{
    uint32_t period = counter->access == ACCESS_HIGH ? (uint32_t)value << 8 : value;
    if (counter->access == ACCESS_BOTH) {
        counter->high_byte_next = !counter->high_byte_next;
        if (counter->high_byte_next) {
            counter->low_byte = value;
            return;
        }
        period = (uint32_t)value << 8 | counter->low_byte;
    }
    stop(counter, pulses);
    counter->period = period ? period : FULL_PERIOD;
    counter->loaded_at = pulses;
    counter->counting = true;
}

uint8_t pit_read(PitCounter *counter, uint64_t pulses)
{
    const uint16_t value = counter->latched ? counter->latch : current_value(counter, pulses);
    const bool high = counter->access == ACCESS_HIGH || counter->high_byte_read_next;
    counter->high_byte_read_next = counter->access == ACCESS_BOTH && !high;
    counter->latched &= counter->high_byte_read_next;
    return (uint8_t)(high ? value >> 8 : value);
}
