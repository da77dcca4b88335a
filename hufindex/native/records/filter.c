#include "filter.h"

#include "layouts/levels.h"

#define LEAP_DAY 59       /* days after 1 January */
#define MOST_COMPARED 256 /* of one record's values, to see whether one is a repeat */

static int64_t with_year(int64_t yearless, const struct huf_origin *origin) {
    int64_t in_year = yearless - huf_days_to(HUF_STAND_IN_YEAR, 1, 1) * HUF_DAY, day = in_year / HUF_DAY;
    for (int year = origin->year; year > 1; year--) {
        bool is_short = !huf_is_leap_year(year);
        int64_t local = (huf_days_to(year, 1, 1) - (is_short && day > LEAP_DAY)) * HUF_DAY + in_year;
        if (local <= origin->local_time && !(is_short && day == LEAP_DAY)) return local;
    }
    return yearless;
}

static int64_t in_utc(const struct huf_filter *filter, const struct huf_origin *origin,
                      struct huf_time time) {
    if (time.clock == HUF_NO_TIME) return origin->default_time;
    if (time.clock == HUF_ZONED) return time.value;
    int64_t local = time.clock == HUF_YEARLESS ? with_year(time.value, origin) : time.value;
    const struct huf_zone_change *change = HUF_ITEMS(struct huf_zone_change, filter->zone);
    for (size_t left = HUF_COUNT(*change, filter->zone); left > 1; left -= left / 2)
        change += change[left / 2].local <= local ? left / 2 : 0;
    return filter->zone.size ? local - change->offset : local;
}

static struct huf_matcher *matcher_of(struct huf_filter *filter, const struct huf_condition *condition) {
    return HUF_ITEMS(struct huf_matcher, filter->matchers) + condition->matcher;
}

static uint64_t matches_in(struct huf_matcher *matcher, struct huf_bytes text, uint64_t enough) {
    return huf_may_match(matcher, text) ? huf_count_matches(matcher, text, enough) : 0;
}

static bool is_between(const struct huf_condition *condition, struct huf_bytes value, bool decimal_commas) {
    struct huf_quantity number;
    int least = !condition->includes_ends;
    return huf_read_quantity(value, decimal_commas, &number) &&
           huf_compare_quantities(number, condition->low) >= least &&
           huf_compare_quantities(condition->high, number) >= least;
}

static uint64_t count_in_field(struct huf_filter *filter, const struct huf_condition *condition,
                               const struct huf_record *record, const struct huf_field *field,
                               uint64_t enough) {
    bool is_level = HUF_ITEMS(struct huf_name, filter->names)[condition->name].is_level;
    const char *level = is_level ? huf_level_of_value(field->value) : NULL;
    if (condition->operation == HUF_HAS_FIELD) return 1;
    if (field->form == HUF_LIST) return 0; /* its items follow */
    if (condition->operation == HUF_IN_FIELD && level &&
        matches_in(matcher_of(filter, condition), huf_string(level), 1))
        return 1;
    if (condition->operation == HUF_IN_FIELD)
        return matches_in(matcher_of(filter, condition), field->value, enough);
    if (condition->operation == HUF_BETWEEN)
        return is_between(condition, field->value, record->layout->has_decimal_commas);
    if (condition->operation == HUF_IS_LEVEL) return level && huf_spells(condition->value, level);
    filter->scratch.size = 0;
    huf_show_value(&filter->scratch, record, field, is_level);
    return !huf_compare((struct huf_bytes){filter->scratch.data, filter->scratch.size}, condition->value);
}

/* How often a condition holds, counted at least up to `enough`. */
static uint64_t count(struct huf_filter *filter, const struct huf_condition *condition,
                      struct huf_record *record, uint64_t enough) {
    const struct huf_condition *part = condition + 1, *end = condition + condition->size;
    uint64_t found = 0;
    switch (condition->operation) {
    case HUF_ALL:
    case HUF_NOT:
        while (part < end && count(filter, part, record, 1)) part += part->size;
        return (part >= end) == (condition->operation == HUF_ALL);
    case HUF_ANY_OF:
        for (; part < end && !found; part += part->size) found = count(filter, part, record, enough);
        return found;
    case HUF_IN_TEXT:
        return matches_in(matcher_of(filter, condition), record->text, enough);
    default:
        break;
    }
    struct huf_name *name = HUF_ITEMS(struct huf_name, filter->names) + condition->name;
    /* These three may have values that are not in the text. */
    bool is_written = !name->is_level && !huf_spells(name->text, "file") && !huf_spells(name->text, "line");
    if (condition->operation == HUF_IN_FIELD && is_written && name->was_seen && !record->has_fields &&
        !huf_may_match(matcher_of(filter, condition), record->text))
        return 0;
    for (const struct huf_field *field = NULL;
         found < enough && (field = huf_find_field(record, name, field));)
        found += count_in_field(filter, condition, record, field, enough);
    return found;
}

static void end_value(struct huf_selection *selection, bool is_there) {
    uint64_t end = is_there ? selection->values.size : HUF_NO_VALUE;
    HUF_PUSH(selection->ends, end);
}

/* A list is one value, as it is written. Fields of one name are joined by commas. */
static void add_value(struct huf_selection *selection, struct huf_record *record, struct huf_name *name) {
    bool is_there = false;
    for (const struct huf_field *field = NULL; (field = huf_find_field(record, name, field));) {
        if (!field->name.data) continue;
        if (is_there) huf_buffer_add(&selection->values, ",", 1);
        huf_show_value(&selection->values, record, field, name->is_level);
        is_there = true;
    }
    end_value(selection, is_there);
}

/* Whether the value that has just been appended equals one from the `first` on. */
static bool is_repeat(const struct huf_selection *selection, size_t first, size_t start) {
    const uint64_t *ends = HUF_ITEMS(uint64_t, selection->ends);
    struct huf_bytes latest = {selection->values.data + start, selection->values.size - start};
    for (size_t i = first; i < HUF_COUNT(uint64_t, selection->ends) && i < first + MOST_COMPARED; i++) {
        size_t from = i ? ends[i - 1] : 0;
        if (!huf_compare(latest, (struct huf_bytes){selection->values.data + from, ends[i] - from}))
            return true;
    }
    return false;
}

static void add_items(struct huf_selection *selection, struct huf_record *record, struct huf_name *name) {
    size_t first = HUF_COUNT(uint64_t, selection->ends);
    if (!huf_buffer_reserve(&selection->values, 1)) return;
    for (const struct huf_field *field = NULL; (field = huf_find_field(record, name, field));) {
        if (field->form == HUF_LIST) continue;
        size_t start = selection->values.size;
        huf_show_value(&selection->values, record, field, name->is_level);
        if (is_repeat(selection, first, start))
            selection->values.size = start;
        else
            end_value(selection, true);
    }
    selection->lacking += HUF_COUNT(uint64_t, selection->ends) == first;
}

static void add_wanted(struct huf_filter *filter, const struct huf_origin *origin, struct huf_record *record,
                       struct huf_selection *selection) {
    for (size_t i = 0; i < HUF_COUNT(uint32_t, filter->shown); i++) {
        struct huf_name *name =
            HUF_ITEMS(struct huf_name, filter->names) + HUF_ITEMS(uint32_t, filter->shown)[i];
        (filter->lists_items ? add_items : add_value)(selection, record, name);
    }
    if (!filter->tallied.size) return;
    uint64_t number = huf_count_words(record->text, origin->format);
    HUF_PUSH(selection->tallies, number);
    for (size_t i = 0; i < HUF_COUNT(uint32_t, filter->tallied); i++) {
        uint32_t place = HUF_ITEMS(uint32_t, filter->tallied)[i];
        number =
            count(filter, HUF_ITEMS(struct huf_condition, filter->conditions) + place, record, UINT64_MAX);
        HUF_PUSH(selection->tallies, number);
    }
}

static huf_status status_of(const struct huf_filter *filter, const struct huf_selection *selection) {
    bool failed = filter->scratch.failed || selection->rows.failed || selection->values.failed ||
                  selection->ends.failed || selection->tallies.failed;
    for (size_t i = 0; i < HUF_COUNT(struct huf_matcher, filter->matchers); i++)
        failed |= HUF_ITEMS(struct huf_matcher, filter->matchers)[i].failed;
    return failed ? HUF_NO_MEMORY : HUF_OK;
}

huf_status huf_select_records(struct huf_filter *filter, const struct huf_origin *origin,
                              struct huf_splitter *splitter, const uint8_t *base,
                              struct huf_selection *selection) {
    struct huf_record record = {.layout = origin->layout, .path = origin->path};
    bool has_range = filter->since > INT64_MIN || filter->until < HUF_TIMELESS;
    for (struct huf_extent extent; splitter->at < selection->stop && huf_next_extent(splitter, &extent);
         selection->line += extent.line_ends) {
        if (!extent.is_record || huf_end(extent.text) <= selection->least_end) continue;
        int64_t time = HUF_TIMELESS;
        if (filter->reads_times) {
            if (!extent.has_known_time)
                extent.time = huf_time_of_record(origin->layout, extent.text, splitter->scratch);
            selection->saw_time |= extent.time.clock != HUF_NO_TIME;
            time = in_utc(filter, origin, extent.time);
            if (has_range && (time == HUF_TIMELESS || time < filter->since || time > filter->until)) continue;
        }
        huf_record_start(&record, extent.text, selection->line);
        if (!count(filter, HUF_ITEMS(struct huf_condition, filter->conditions), &record, 1)) continue;
        int64_t row[] = {extent.text.data - base, huf_end(extent.text) - base, (int64_t)selection->line,
                         time};
        HUF_PUSH(selection->rows, row);
        add_wanted(filter, origin, &record, selection);
    }
    huf_status status = splitter->scratch->list.failed ? HUF_NO_MEMORY : huf_record_status(&record);
    huf_record_free(&record);
    return status ? status : status_of(filter, selection);
}

void huf_selection_free(struct huf_selection *selection) {
    huf_buffer_free(&selection->rows);
    huf_buffer_free(&selection->values);
    huf_buffer_free(&selection->ends);
    huf_buffer_free(&selection->tallies);
}

void huf_filter_free(struct huf_filter *filter) {
    for (size_t i = 0; i < HUF_COUNT(struct huf_matcher, filter->matchers); i++)
        huf_matcher_free(HUF_ITEMS(struct huf_matcher, filter->matchers) + i);
    struct huf_buffer *buffers[] = {&filter->conditions, &filter->names, &filter->matchers, &filter->shown,
                                    &filter->tallied,    &filter->zone,  &filter->scratch};
    for (size_t i = 0; i < HUF_LENGTH(buffers); i++) huf_buffer_free(buffers[i]);
}
