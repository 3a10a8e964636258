/* One port of a Z80 PIO, as a source of interrupts in its bit-control mode. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct PioPort {
    uint8_t vector, mode, inputs, ignored;
    bool enabled, needs_all, active_high;
    bool inputs_next, mask_next; /* what the next control byte is */
    bool condition;              /* held when the pins were last sampled */
    bool pending, in_service;
} PioPort;

void pio_control(PioPort *port, uint8_t value);

/* An interrupt becomes pending when the watched pins come to meet the condition. */
void pio_sample(PioPort *port, uint8_t pins);

static inline bool pio_requests(const PioPort *port)
{
    return port->pending && port->enabled && !port->in_service;
}

/* The processor took the interrupt. No other comes until its RETI. */
void pio_acknowledge(PioPort *port);
void pio_reti(PioPort *port);
