/* A libFuzzer target for times. One that the C library writes must be read as it was meant; one that is found
 * in any text must be what its own characters say; and a block's bounds must hold each record that starts in
 * it. */
#define _DEFAULT_SOURCE
#include <stdio.h>
#include <time.h>

#include "layouts/bounds.h"
#include "records.h"

#define BLOCKS 3

struct moment {
    uint32_t second, microsecond;
    uint8_t form, quarters; /* of an hour, from the westernmost zone */
};

struct header {
    struct settings settings;
    struct moment moment;
};

/* For strftime, and then for printf, which is given the microseconds. */
static const struct form {
    const char *pattern;
    enum huf_clock clock;
    enum huf_date_order order;
} forms[] = {
    {"%FT%T.%%06d%z", HUF_ZONED},
    {"%F %T,%%06d %z", HUF_ZONED},
    {"%Y%m%dT%H%M%S%z", HUF_ZONED},
    {"%d/%b/%Y:%T %z", HUF_ZONED},
    {"%a, %d %b %Y %T %z", HUF_ZONED},
    {"%a %b %e %T %Y %z", HUF_ZONED},
    {"%a %b %d %Y %T GMT%z", HUF_ZONED},
    {"%Y/%m/%d %T", HUF_LOCAL},
    {"%A, %B %-d, %Y at %-I:%M:%S %p", HUF_LOCAL},
    {"%a %b %e %T.%%06d CST %Y", HUF_LOCAL},
    {"%-m/%-d/%Y %r", HUF_LOCAL},
    {"%d/%m/%Y %T", HUF_LOCAL, HUF_DAY_FIRST},
    {"%d.%m.%Y %H.%M.%S", HUF_LOCAL},
    {"%m.%d.%Y %T", HUF_LOCAL, HUF_AGAINST_CUSTOM},
    {"%y/%m/%d %T", HUF_LOCAL, HUF_YEAR_FIRST},
    {"%y%m%d %H%M%S", HUF_LOCAL},
    {"%Y%m%d-%-H:%-M:%-S", HUF_LOCAL},
    {"%b %e %T", HUF_YEARLESS},
    {"E%m%d %T.%%06d", HUF_YEARLESS},
    {"%m-%d %T.%%06d", HUF_YEARLESS},
    {"%d-%m %T", HUF_YEARLESS, HUF_AGAINST_CUSTOM},
};

static void check_round_trip(struct moment moment) {
    const struct form *form = &forms[moment.form % HUF_LENGTH(forms)];
    time_t second = moment.second % 3100000000; /* up to 2068, as far as a year of two digits goes */
    int microsecond = strstr(form->pattern, "%%") ? (int)(moment.microsecond % HUF_SECOND) : 0;
    struct tm parts = *gmtime(&second);
    long offset = parts.tm_gmtoff = (moment.quarters % 105 - 48) * 900;
    char pattern[80], written[80], line[100];
    assert(strftime(pattern, sizeof pattern, form->pattern, &parts));
    snprintf(written, sizeof written, pattern, microsecond);
    snprintf(line, sizeof line, "INFO %s [main] up", written);

    if (form->clock == HUF_YEARLESS) parts.tm_year = HUF_STAND_IN_YEAR - 1900;
    int64_t meant = (timegm(&parts) - (form->clock == HUF_ZONED ? offset : 0)) * HUF_SECOND + microsecond;
    struct huf_time in_line = huf_time_of_line(huf_string(line),
                                               &(struct huf_time_rules){form->order, .doubtful_zones = true}),
                    in_field = huf_time_of_value(huf_string(written), form->order, true);
    if (in_line.value != meant || in_field.value != meant) fprintf(stderr, "misread: %s\n", written);
    assert(in_line.value == meant && in_line.clock == form->clock);
    assert(in_field.value == meant && in_field.clock == form->clock);
    assert(!huf_compare(in_line.text, huf_string(written)));
}

static void check_line(struct huf_bytes line, const struct huf_time_rules *rules) {
    struct huf_time time = huf_time_of_line(line, rules);
    if (!time.clock) return;
    assert(time.text.size && lies_within(time.text, line));
    if (time.clock == HUF_YEARLESS)
        assert(time.value >= huf_days_to(HUF_STAND_IN_YEAR, 1, 1) * HUF_DAY &&
               time.value < huf_days_to(HUF_STAND_IN_YEAR + 1, 1, 1) * HUF_DAY);
    struct huf_bytes text = copy_of(time.text);
    struct huf_time alone = huf_time_of_value(text, rules->order, time.traits & HUF_IS_EPOCH);
    bool goes_on_in_next_key =
        huf_starts_with(huf_between(huf_end(time.text), huf_end(line)), HUF_LITERAL(" time="));
    assert(goes_on_in_next_key || (alone.clock == time.clock && alone.value == time.value));
    free((void *)text.data);
}

/* Bounds are made from a part of the text, which knows nothing of what is around it. */
static void check_bounds(const struct huf_layout *layout, struct huf_bytes text, const uint8_t cuts[3]) {
    const uint8_t *start = cuts[0] ? huf_next_line(cut_at(text, cuts[0]), huf_end(text)) : text.data;
    struct huf_bytes original = huf_between(start, cut_at(huf_between(start, huf_end(text)), 255 - cuts[1]));
    struct huf_bytes part = copy_of(original);
    const uint8_t *starts[BLOCKS] = {part.data, cut_at(part, cuts[2] / 2), cut_at(part, cuts[2])};
    struct huf_bounds bounds[BLOCKS] = {0};
    assert(huf_find_bounds(layout, part, starts, BLOCKS, bounds) == HUF_OK);

    struct huf_buffer extents = split_whole(layout, text);
    struct huf_fields scratch = {0};
    for (size_t i = 0; i < HUF_COUNT(struct huf_extent, extents); i++) {
        struct huf_bytes record = HUF_ITEMS(struct huf_extent, extents)[i].text;
        struct huf_time time = huf_time_of_record(layout, record, &scratch);
        if (!time.clock || record.data < start || record.data >= huf_end(original)) continue;
        size_t block = BLOCKS - 1;
        while (starts[block] - part.data > record.data - start) block--;
        assert(bounds[block].clocks & HUF_UNKNOWN_CLOCK ||
               (bounds[block].clocks & time.clock && bounds[block].earliest <= time.value &&
                time.value <= bounds[block].latest));
    }
    huf_buffer_free(&scratch.list);
    huf_buffer_free(&extents);
    free((void *)part.data);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct header header;
    if (size < sizeof header) return -1;
    memcpy(&header, data, sizeof header);
    struct huf_layout layout = layout_from(&header.settings);
    struct huf_bytes text = huf_between(data + sizeof header, data + size);
    check_round_trip(header.moment);
    check_line(text, &layout.times);
    check_bounds(&layout, text, header.settings.cuts);
    return 0;
}
