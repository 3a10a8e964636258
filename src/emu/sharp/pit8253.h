/*
 * One counter of an 8253 timer. It keeps no time of its own: each call says how many pulses its
 * clock input has had so far.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct PitCounter {
    uint8_t mode, access;
    bool counting, high_byte_next, high_byte_read_next, latched;
    uint8_t low_byte;
    uint16_t latch;
    uint32_t period;
    uint64_t loaded_at;
    uint64_t earlier_periods; /* completed under earlier settings */
} PitCounter;

/* Bits 7 and 6 of the word, which choose the counter, are the caller's affair. */
void pit_control(PitCounter *counter, uint64_t pulses, uint8_t word);
void pit_write(PitCounter *counter, uint64_t pulses, uint8_t value);
uint8_t pit_read(PitCounter *counter, uint64_t pulses);
bool pit_output(const PitCounter *counter, uint64_t pulses);

/* The pulses that its output has given, for a counter that it clocks. */
uint64_t pit_periods(const PitCounter *counter, uint64_t pulses);
