#include "report/json.h"

#include <stdlib.h>

#include "base/text.h"

typedef struct Unsafe {
    Arena *arena;
    const char *text;
} Unsafe;

static void make_printable(void *context)
{
    Unsafe *unsafe = context;
    unsafe->text = text_printable(unsafe->arena, span_text(unsafe->text));
}

json_t *json_text(const char *text)
{
    if (!text)
        return json_null();
    json_t *string = json_string(text);
    if (string)
        return string;
    Unsafe unsafe = {arena_new(), text};
    if (unsafe.arena && arena_guard(unsafe.arena, make_printable, &unsafe))
        string = json_string(unsafe.text);
    arena_free(unsafe.arena);
    return string;
}

json_t *json_texts(const StringList *texts)
{
    json_t *array = json_array();
    for (size_t i = 0; i < texts->count; i++)
        json_array_append_new(array, json_text(texts->items[i]));
    return array;
}

void json_set_text(json_t *object, const char *key, const char *text)
{
    if (text)
        json_object_set_new(object, key, json_text(text));
}

void json_set_number(json_t *object, const char *key, uint64_t number)
{
    json_object_set_new(object, key, json_integer((json_int_t)number));
}

void json_emit(FILE *stream, json_t *value)
{
    char *line = json_dumps(value, 0);
    fprintf(stream, "%s\n", line ? line : "{\"error\": \"there is not enough memory\"}");
    free(line);
    json_decref(value);
}
