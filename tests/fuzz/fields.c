/* A libFuzzer target for records and their fields. A text must split in the same places whether it is read
 * whole, in pieces or from the middle; each field must lie within its record; and a value that is written as
 * JSON, as a cell or as key="value" must be read as it was. */
#include <math.h>
#include <stdio.h>

#include "layouts/levels.h"
#include "layouts/record.h"
#include "records.h"
#include "records/quantities.h"

#define EXTENTS(buffer) HUF_ITEMS(struct huf_extent, buffer)

/* Each piece is added to what was left of those before it. */
static void check_pieces(const struct huf_layout *layout, struct huf_bytes text, struct huf_buffer whole,
                         size_t piece) {
    struct huf_fields scratch = {0};
    size_t count = 0;
    for (size_t done = 0, given = 0; given < text.size;) {
        given = text.size - given > piece ? given + piece : text.size;
        struct huf_bytes held = copy_of(huf_between(text.data + done, text.data + given));
        struct huf_splitter splitter = {layout, held.data, huf_end(held), given == text.size,
                                        .scratch = &scratch};
        for (struct huf_extent extent; huf_next_extent(&splitter, &extent); done += extent.text.size) {
            struct huf_extent expected = EXTENTS(whole)[count++];
            assert(extent.text.size == expected.text.size && extent.is_record == expected.is_record);
            assert(extent.time.clock == expected.time.clock && extent.time.value == expected.time.value);
        }
        free((void *)held.data);
    }
    assert(count == HUF_COUNT(struct huf_extent, whole));
    huf_buffer_free(&scratch.list);
}

static void check_first_start(const struct huf_layout *layout, struct huf_bytes text, struct huf_buffer whole,
                              const uint8_t cuts[2]) {
    const uint8_t *start = huf_next_line(cut_at(text, cuts[0]), huf_end(text));
    const uint8_t *end = cut_at(huf_between(start, huf_end(text)), 255 - cuts[1]);
    struct huf_fields scratch = {0};
    const uint8_t *found = huf_first_start(
        &(struct huf_splitter){layout, start, end, end == huf_end(text), .scratch = &scratch});
    bool is_true = !found || found == huf_end(text);
    for (size_t i = 0; i < HUF_COUNT(struct huf_extent, whole); i++)
        is_true |= EXTENTS(whole)[i].text.data == found;
    assert(is_true);
    huf_buffer_free(&scratch.list);
}

/* A level that is told by a sign or among an entry's words is given in its usual spelling. */
static bool is_usual_level(const struct huf_field *field) {
    return huf_spells(field->name, "level") && field->value.size &&
           huf_level_of_value(field->value) == (const char *)field->value.data;
}

static void check_fields(struct huf_record *record, struct huf_bytes text) {
    huf_record_start(record, text, 1);
    const struct huf_fields *fields = huf_record_fields(record);
    struct huf_bytes payload = {record->payload.data, record->payload.size};
    struct huf_buffer name = {0};
    for (size_t place = 0; place < huf_field_count(fields); place++, name.size = 0) {
        const struct huf_field *field = huf_field_at(fields, place);
        assert(lies_within(field->value, record->text) ||
               (payload.size && lies_within(field->value, payload)) || is_usual_level(field));
        assert(field->parent <= place);
        assert(!field->parent || lies_within(field->value, huf_field_at(fields, field->parent - 1)->value));
        huf_append_name(&name, fields, field);
        huf_show_value(&name, record, field, true);
        struct huf_quantity number;
        if (huf_read_quantity(field->value, record->layout->has_decimal_commas, &number))
            assert(!isnan(number.value) && !huf_compare_quantities(number, number));
    }
    assert(huf_record_status(record) == HUF_OK);
    huf_buffer_free(&name);
}

static const struct form {
    enum huf_kind kind;
    const char *before, *after;
} forms[] = {
    {HUF_JSON_LINES, "{\"a\":[1,{}],\"note\":\"", "\",\"b\":2}\n"},
    {HUF_LOG, "2024-01-10 09:00:00 INFO a=1 note=\"", "\" b=2\n"},
    {HUF_TABLE, "\"", "\",2\r\n"},
};

static void check_round_trip(const struct form *form, struct huf_bytes value) {
    struct huf_buffer text = {0}, shown = {0};
    huf_buffer_add(&text, form->before, strlen(form->before));
    for (const uint8_t *at = value.data; at < huf_end(value); at++) {
        char escape[8];
        if (form->kind == HUF_TABLE ? *at == '"' : *at == '"' || *at == '\\')
            huf_buffer_add(&text, form->kind == HUF_TABLE ? "\"" : "\\", 1);
        if (form->kind != HUF_TABLE && *at < ' ')
            huf_buffer_add(&text, escape, (size_t)snprintf(escape, sizeof escape, "\\u%04x", *at));
        else
            huf_buffer_add(&text, at, 1);
    }
    huf_buffer_add(&text, form->after, strlen(form->after));

    struct huf_bytes column = HUF_LITERAL("note");
    struct huf_layout layout = {form->kind, .separator = ',', .columns = &column,
                                .column_count = form->kind == HUF_TABLE};
    struct huf_buffer extents = split_whole(&layout, (struct huf_bytes){text.data, text.size});
    assert(HUF_COUNT(struct huf_extent, extents) == 1);
    struct huf_record record = {.layout = &layout};
    struct huf_name name = huf_name_of(column);
    huf_record_start(&record, EXTENTS(extents)->text, 1);
    const struct huf_field *field = huf_find_field(&record, &name, NULL);
    assert(field && !huf_find_field(&record, &name, field));
    huf_show_value(&shown, &record, field, false);
    assert(!huf_compare((struct huf_bytes){shown.data, shown.size}, value));
    huf_record_free(&record);
    huf_buffer_free(&extents);
    huf_buffer_free(&shown);
    huf_buffer_free(&text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct settings settings;
    if (size <= sizeof settings) return -1;
    memcpy(&settings, data, sizeof settings);
    struct huf_layout layout = layout_from(&settings);
    struct huf_bytes text = huf_between(data + sizeof settings, data + size);
    struct huf_buffer whole = split_whole(&layout, text);
    check_pieces(&layout, text, whole, 1 + text.size / 16 + settings.cuts[2]);
    check_first_start(&layout, text, whole, settings.cuts);
    struct huf_record record = {.layout = &layout};
    for (size_t i = 0; i < HUF_COUNT(struct huf_extent, whole); i++) {
        struct huf_bytes own = copy_of(EXTENTS(whole)[i].text);
        check_fields(&record, own);
        free((void *)own.data);
    }
    huf_record_free(&record);
    huf_buffer_free(&whole);
    check_round_trip(&forms[settings.columns % HUF_LENGTH(forms)], text);
    return 0;
}
