#include "emu/keyboard.h"

#include <ctype.h>

/* In milliseconds. */
enum {
    BLOCKED_WAIT = 100, /* a BIOS may answer its own terminal's query through the same call */
    POLLED_WAIT = 500,
    POLLED_PATIENCE = 5000, /* an introduction polls too, and then goes on by itself */
    LONGEST_GAP = 400,
    HOLD = 120,
};

static uint64_t milliseconds(const Keyboard *keyboard, uint64_t count)
{
    return count * keyboard->clock_hz / 1000;
}

static bool still_polling(const Keyboard *keyboard, uint64_t now)
{
    return keyboard->polling && now - keyboard->last_poll <= milliseconds(keyboard, LONGEST_GAP);
}

void keyboard_polled(Keyboard *keyboard, uint64_t now, bool blocked)
{
    if (!still_polling(keyboard, now) || blocked != keyboard->blocked)
        keyboard->first_poll = now;
    keyboard->polling = true;
    keyboard->blocked = blocked;
    keyboard->last_poll = now;
}

void keyboard_not_waiting(Keyboard *keyboard)
{
    keyboard->polling = false;
}

static bool has_waited(const Keyboard *keyboard, uint64_t now, uint32_t if_polled)
{
    const uint64_t least = milliseconds(keyboard, keyboard->blocked ? BLOCKED_WAIT : if_polled);
    return still_polling(keyboard, now) && keyboard->last_poll - keyboard->first_poll >= least;
}

bool keyboard_is_awaited(const Keyboard *keyboard, uint64_t now)
{
    return has_waited(keyboard, now, POLLED_WAIT);
}

uint8_t keyboard_take(Keyboard *keyboard)
{
    keyboard->down = keyboard->polling = false;
    return keyboard->key;
}

bool keyboard_update(Keyboard *keyboard, uint64_t now)
{
    if (keyboard->down) {
        if (now >= keyboard->release_at)
            keyboard_take(keyboard);
        return false;
    }
    if (keyboard->pressed == keyboard->queue.size)
        return has_waited(keyboard, now, POLLED_PATIENCE);
    if (keyboard_is_awaited(keyboard, now)) {
        keyboard->down = true;
        keyboard->key = keyboard->queue.data[keyboard->pressed++];
        keyboard->release_at = now + milliseconds(keyboard, HOLD);
    }
    return false;
}

static uint8_t bit_of(const char *row, int key)
{
    const char *found = row && key ? strchr(row, key) : NULL;
    return (uint8_t)(found ? 1U << (found - row) : 0);
}

uint8_t keyboard_row(const Keyboard *keyboard, const KeyLayout *layout, uint32_t row)
{
    if (!keyboard->down || keyboard->key > '~' || row >= KEYBOARD_ROWS)
        return 0xFF;
    const int key = keyboard->key;
    uint8_t down = bit_of(layout->plain[row], toupper(key)) | bit_of(layout->shifted[row], key);
    if (isupper(key))
        down |= bit_of(layout->plain[row], *KEY_CAPITALS);
    for (size_t i = 0; i < KEYBOARD_ROWS; i++) {
        if (bit_of(layout->shifted[i], key))
            down |= bit_of(layout->plain[row], *KEY_SYMBOL);
    }
    return (uint8_t)~down;
}
