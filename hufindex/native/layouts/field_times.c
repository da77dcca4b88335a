/* Which of a record's fields hold its time. */
#include "fields.h"

enum likeness { SURE_TIME, LIKELY_TIME, POSSIBLE_TIME, POSSIBLE_WRITTEN_TIME, NOT_A_TIME };

static bool is_sure_name(struct huf_bytes name) {
    static const char *const names[] = {
        "timestamp",
        "@timestamp",
        "time",
        "ts",
        "t",
        "@t",
        "_time",
        "datetime",
        "date_time",
        "asctime",
        "time_local",
        "time_iso8601",
        "eventtime",
        "event_time",
        "logtime",
        "log_time",
        "timemillis",
        "timegenerated",
        "_timestamp",
        "timeunixnano",
        "__realtime_timestamp",
    };
    return huf_spells_one_of(name, names, HUF_LENGTH(names));
}

static bool has_ending(struct huf_bytes name, const char *ending) {
    size_t size = strlen(ending);
    return name.size >= size && huf_spells(huf_between(huf_end(name) - size, huf_end(name)), ending);
}

static bool has_start(struct huf_bytes name, const char *start) {
    size_t size = strlen(start);
    return name.size >= size && huf_spells((struct huf_bytes){name.data, size}, start);
}

/* A large number under a name such as `response_time` is a duration, and so only a written date counts. */
static enum likeness likeness_of(const struct huf_field *field) {
    static const char *const likely[] = {"date",        "$date",       "created", "created_at", "createdat",
                                         "created_utc", "unixtime",    "epoch",   "when",       "day",
                                         "datum",       "epochsecond", "fecha"};
    struct huf_bytes name = field->name;
    if (!name.size || field->form >= HUF_OBJECT) return NOT_A_TIME;
    if (is_sure_name(name)) return field->parent ? POSSIBLE_TIME : SURE_TIME;
    if (huf_spells_one_of(name, likely, HUF_LENGTH(likely)))
        return field->parent ? POSSIBLE_TIME : LIKELY_TIME;
    if (has_ending(name, "timestamp") || has_start(name, "timestamp") || has_ending(name, "_at") ||
        has_ending(name, "_ts"))
        return POSSIBLE_TIME;
    bool is_like = has_ending(name, "time") || has_ending(name, "date") || has_ending(name, "edat") ||
                   has_ending(name, " at") || has_ending(name, "utc") || has_start(name, "time") ||
                   has_start(name, "date");
    return is_like ? POSSIBLE_WRITTEN_TIME : NOT_A_TIME;
}

bool huf_is_sure_time(const struct huf_field *field, enum huf_date_order order) {
    return !field->parent && is_sure_name(field->name) && huf_time_of_value(field->value, order, true).clock;
}

/* A date such as 240110, 01-10 or `Jan`,`10` is known for one only with its time of day after it. */
static struct huf_time time_in_parts(const struct huf_fields *fields, struct huf_bytes time_of_day) {
    static const char *const names[] = {"month", "date", "day"};
    uint8_t joined[64];
    size_t size = 0;
    for (size_t place = 0; place < huf_field_count(fields); place++) {
        const struct huf_field *field = huf_field_at(fields, place);
        if (field->parent || field->form >= HUF_OBJECT || !field->value.size ||
            !huf_spells_one_of(field->name, names, HUF_LENGTH(names)))
            continue;
        if (size + field->value.size + 1 + time_of_day.size > sizeof joined) return (struct huf_time){0};
        memcpy(joined + size, field->value.data, field->value.size);
        size += field->value.size;
        joined[size++] = ' ';
    }
    if (!size) return (struct huf_time){0};
    memcpy(joined + size, time_of_day.data, time_of_day.size);
    struct huf_time time =
        huf_time_of_value((struct huf_bytes){joined, size + time_of_day.size}, fields->order, false);
    time.text = time_of_day;
    return time.traits & HUF_DATE_ONLY ? (struct huf_time){0} : time;
}

/* `Time` and `Hour` go with any date, and `Order Time` with `Order Date`. */
static bool names_time_of_day(struct huf_bytes name, struct huf_bytes of_date) {
    static const char *const names[] = {"hour", "uhrzeit", "zeit", "heure", "hora", "tijd", "tid"};
    if (is_sure_name(name) || huf_spells_one_of(name, names, HUF_LENGTH(names))) return true;
    for (size_t at = 0; name.size == of_date.size && at + 4 <= name.size; at++) {
        if (huf_spells((struct huf_bytes){name.data + at, 4}, "time") &&
            huf_spells((struct huf_bytes){of_date.data + at, 4}, "date"))
            return !memcmp(name.data + at + 4, of_date.data + at + 4, name.size - at - 4);
        if (name.data[at] != of_date.data[at]) break;
    }
    return has_start(name, "time (");
}

/* A spreadsheet writes a date as its midnight, so that may have a time of day beside it too. */
static struct huf_time with_time_of_day(const struct huf_fields *fields, const struct huf_field *of_date,
                                        struct huf_time date) {
    if (date.clock != HUF_LOCAL || date.value % HUF_DAY) return date;
    for (size_t place = 0; place < huf_field_count(fields); place++) {
        const struct huf_field *field = huf_field_at(fields, place);
        if (field != of_date && field->parent == of_date->parent &&
            names_time_of_day(field->name, of_date->name) && huf_add_time_of_day(&date, field->value))
            break;
    }
    return date;
}

struct huf_time huf_time_in_fields(const struct huf_fields *fields) {
    struct huf_time best = {0};
    const struct huf_field *best_field = NULL;
    enum likeness best_likeness = NOT_A_TIME;
    struct huf_bytes time_of_day = {0};
    for (size_t place = 0; place < huf_field_count(fields); place++) {
        const struct huf_field *field = huf_field_at(fields, place);
        enum likeness likeness = likeness_of(field);
        if (likeness >= best_likeness) continue;
        struct huf_time time =
            huf_time_of_value(field->value, fields->order, likeness < POSSIBLE_WRITTEN_TIME);
        if (time.clock && likeness == SURE_TIME) return time;
        if (time.clock)
            best = time, best_field = field, best_likeness = likeness;
        else if (likeness == SURE_TIME)
            time_of_day = field->value;
    }
    if (best_field) return with_time_of_day(fields, best_field, best);
    return time_of_day.size ? time_in_parts(fields, time_of_day) : best;
}
