/* One unit's bytes, beside what the file system makes of them. */
#include "tui/session.h"

enum {
    HEX_WIDTH = 71,
    MIN_FIELD_WIDTH = 36,
    FIELD_ROWS = 6,
    NAME_WIDTH = 18,
};

static FieldList fields_of(App *app)
{
    const Volume *volume = app->session->survey->volume;
    FieldList fields = {0};
    if (app->session->spot.unit < volume->unit_count)
        volume->driver->describe(volume, app->session->spot.unit, app->frame, &fields);
    return fields;
}

/* The narrowest one over the cursor, or NULL. */
static const Field *field_at(const FieldList *fields, uint32_t offset)
{
    const Field *found = NULL;
    for (size_t i = 0; i < fields->count; i++) {
        const Field *field = &fields->items[i];
        if (offset - field->offset < field->size && (!found || field->size < found->size))
            found = field;
    }
    return found;
}

static void draw_fields(Box box, const FieldList *fields, uint32_t offset)
{
    const Field *current = field_at(fields, offset);
    size_t near = 0;
    while (near + 1 < fields->count &&
           (current ? &fields->items[near] != current : fields->items[near].offset < offset))
        near++;
    const size_t top =
        scroll_to(near - MIN(near, (size_t)box.height / 2), near, fields->count, box.height);
    for (size_t i = top; i < MIN(fields->count, top + (size_t)box.height); i++) {
        const Field *field = &fields->items[i];
        Pen pen = pen_at(box, (int)(i - top));
        pen_print(&pen, field == current ? STYLE_KEY : STYLE_FAINT, "%c%04X ",
                  field == current ? '>' : ' ', field->offset);
        pen_cell(&pen, field == current ? STYLE_KEY : STYLE_PLAIN, field->name, NAME_WIDTH);
        pen_print(&pen, STYLE_PLAIN, "%s", field->value);
    }
}

static void draw(App *app, Box box)
{
    Session *session = app->session;
    const Volume *volume = session->survey->volume;
    const FieldList fields = fields_of(app);
    const Field *current = field_at(&fields, session->spot.offset);
    draw_rule(&box, inspect_sentence(app->frame, session->survey, session->spot.unit));
    const size_t row_bytes = hex_row_bytes(box.width);
    const size_t rows = volume->unit_size / row_bytes;
    if (box.width >= HEX_WIDTH + MIN_FIELD_WIDTH) {
        session->hex_box = box_cut_left(&box, HEX_WIDTH);
        draw_divider(&box);
    } else {
        const int for_fields = fields.count ? (int)MIN(fields.count, FIELD_ROWS) + 1 : 0;
        session->hex_box = box_cut_top(&box, MIN((int)rows, box.height - for_fields));
        draw_rule(&box, NULL);
    }
    draw_fields(box, &fields, session->spot.offset);

    uint8_t *bytes = arena_array(app->frame, volume->unit_size, 1);
    volume_read(volume, session->spot.unit, bytes);
    if (volume->driver->stretch(volume, session->spot.unit, 0).data.size == 0) {
        draw_notice(session->hex_box, "The image holds no bytes for this.");
        return;
    }
    session->hex_top = scroll_to(session->hex_top, session->spot.offset / row_bytes, rows,
                                 session->hex_box.height);
    draw_hex(session->hex_box, &(HexDump){{bytes, volume->unit_size},
                                          volume->driver->charset,
                                          session->hex_top,
                                          current ? current->offset : 0,
                                          current ? current->size : 0,
                                          session->spot.offset});
}

static void follow(App *app)
{
    const Session *session = app->session;
    const FieldList fields = fields_of(app);
    const Field *field = field_at(&fields, session->spot.offset);
    session_go_to(app, field && field->leads_to != NO_UNIT
                           ? field->leads_to
                           : inspect_next(session->survey, session->spot.unit));
}

static void next_field(App *app)
{
    Spot *spot = &app->session->spot;
    const FieldList fields = fields_of(app);
    uint32_t next = UNKNOWN;
    for (size_t i = 0; i < fields.count; i++)
        if (fields.items[i].offset > spot->offset)
            next = MIN(next, fields.items[i].offset);
    spot->offset = next < app->session->survey->volume->unit_size ? next : 0;
}

static bool act(App *app, Action action)
{
    Session *session = app->session;
    size_t offset = session->spot.offset;
    if (move_in_grid(&offset, session->survey->volume->unit_size,
                     hex_row_bytes(session->hex_box.width), session->hex_box.height, action))
        session->spot.offset = (uint32_t)offset;
    else if (action == ACTION_FOLLOW)
        follow(app);
    else if (action == ACTION_NEXT_FIELD)
        next_field(app);
    else if (action == ACTION_NEXT)
        session_go_to(app, session->spot.unit + 1);
    else if (action == ACTION_PREVIOUS)
        session_go_to(app, session->spot.unit - MIN(session->spot.unit, 1));
    else
        return session_seek(app, action);
    return true;
}

static void click(App *app, int y, int x)
{
    Session *session = app->session;
    const size_t offset = hex_offset_at(session->hex_box, session->hex_top, y, x);
    if (offset < session->survey->volume->unit_size)
        session->spot.offset = (uint32_t)offset;
}

const View sector_view = {
    .title = "Sector",
    .about =
        "A sector's bytes, with its boot fields, map entries, links and directory entries decoded.",
    .draw = draw,
    .act = act,
    .click = click,
};
