/* Tells when a guest is waiting for a key, and then presses the next one that was typed. */
#pragma once

#include "base/buffer.h"

enum {
    KEYBOARD_ROWS = 10,
};

/* A key matrix: a string for each row, from bit 0. Unused places hold KEY_NONE. */
typedef struct KeyLayout {
    const char *plain[KEYBOARD_ROWS];   /* letters in upper case */
    const char *shifted[KEYBOARD_ROWS]; /* with the key KEY_SYMBOL */
} KeyLayout;

#define KEY_NONE "\xFF"
#define KEY_SYMBOL "\xFE"
#define KEY_CAPITALS "\xFD" /* held for a capital letter, if the layout has it */

typedef struct Keyboard {
    uint32_t clock_hz;
    Buffer queue;
    size_t pressed; /* how many of the queue */

    bool down;
    uint8_t key;
    uint64_t release_at;

    bool polling, blocked;
    uint64_t first_poll, last_poll;
} Keyboard;

/* The guest looked for a key. `blocked` if it is known to do nothing else until one comes. */
void keyboard_polled(Keyboard *keyboard, uint64_t now, bool blocked);

/* The guest did other work, so it was not waiting after all. */
void keyboard_not_waiting(Keyboard *keyboard);

/* Presses and releases keys. True if the guest has waited long enough, and no key is left. */
bool keyboard_update(Keyboard *keyboard, uint64_t now);

/* Whether the guest has been looking for a key for a little while. */
bool keyboard_is_awaited(const Keyboard *keyboard, uint64_t now);

/* For a guest that is handed the key itself. The key must be down. */
uint8_t keyboard_take(Keyboard *keyboard);

/* One row of the matrix, with a 0 for each key that is down. */
uint8_t keyboard_row(const Keyboard *keyboard, const KeyLayout *layout, uint32_t row);
