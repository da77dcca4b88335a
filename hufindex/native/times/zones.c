#include "zones.h"

/* +01:00, -0500 or +03. After a name such as GMT, one digit will do. */
static bool read_offset(struct huf_cursor *cursor, int fewest_digits, struct huf_zone *zone) {
    struct huf_cursor ahead = *cursor;
    bool is_west = take(&ahead, '-');
    if (!is_west && !take(&ahead, '+')) return false;
    int hours, minutes = 0, digits = count_digits(&ahead);
    bool has_colon =
        digits < 4 && peek(&ahead, (size_t)digits) == ':' && huf_is_digit(peek(&ahead, (size_t)digits + 1));
    if (digits == 4)
        hours = take_digits(&ahead, 2), minutes = take_digits(&ahead, 2);
    else if (!take_number(&ahead, fewest_digits, 2, &hours))
        return false;
    if (has_colon && !(take(&ahead, ':') && take_number(&ahead, 2, 2, &minutes))) return false;
    uint8_t next = peek(&ahead, 0);
    bool goes_on = huf_is_alpha(next) || (next == '.' && huf_is_digit(peek(&ahead, 1)));
    if (hours > 14 || minutes > 45 || minutes % 15 || goes_on) return false;
    bool is_like_number = !has_colon && hours >= (digits == 4 ? 10 : 1);
    bool has_unit = digits == 2 && hours >= 10 && next == ' ' && huf_is_alpha(peek(&ahead, 1)) &&
                    !huf_is_upper(peek(&ahead, 1));
    if (is_like_number && (next == '-' || next == '%' || has_unit)) return false;
    *zone =
        (struct huf_zone){(is_west ? -1 : 1) * (60 * hours + minutes), true, is_like_number && next != ']'};
    *cursor = ahead;
    return true;
}

static bool read_name(struct huf_cursor *cursor, struct huf_zone *zone) {
    static const struct {
        char name[5];
        int16_t offset;
    } zones[] = {
        {"Z", 0},
        {"UTC", 0},
        {"GMT", 0},
        {"UT", 0},
        /* Europe and Africa */
        {"WET", 0},
        {"WEST", 60},
        {"BST", 60},
        {"CET", 60},
        {"CEST", 120},
        {"MET", 60},
        {"MEST", 120},
        {"MEZ", 60},
        {"MESZ", 120},
        {"EET", 120},
        {"EEST", 180},
        {"MSK", 180},
        {"WAT", 60},
        {"CAT", 120},
        {"SAST", 120},
        {"EAT", 180},
        /* Asia and the Pacific */
        {"IDT", 180},
        {"PKT", 300},
        {"ICT", 420},
        {"WIB", 420},
        {"WITA", 480},
        {"WIT", 540},
        {"HKT", 480},
        {"SGT", 480},
        {"JST", 540},
        {"KST", 540},
        {"AWST", 480},
        {"ACST", 570},
        {"ACDT", 630},
        {"AEST", 600},
        {"AEDT", 660},
        {"NZST", 720},
        {"NZDT", 780},
        /* The Americas */
        {"NDT", -150},
        {"NST", -210},
        {"BRT", -180},
        {"ADT", -180},
        {"EDT", -240},
        {"EST", -300},
        {"CDT", -300},
        {"MDT", -360},
        {"MST", -420},
        {"PDT", -420},
        {"PST", -480},
        {"AKDT", -480},
        {"AKST", -540},
        {"HDT", -540},
        {"HST", -600},
    };
    static const char *const words[] = {"wet", "west", "met", "cat", "eat", "wit"};
    static const char *const of_several_zones[] = {"ast", "cst", "ist"};
    struct huf_bytes written = huf_between(cursor->at, huf_skip_letters(cursor->at, cursor->end));
    uint8_t next = peek(cursor, written.size);
    if (!written.size || written.size > 4 || huf_is_digit(next) || next == '_') return false;
    char name[5] = {0};
    memcpy(name, written.data, written.size);
    for (size_t i = 0; i < HUF_LENGTH(zones); i++) {
        if (memcmp(name, zones[i].name, 4)) continue;
        cursor->at += written.size;
        *zone = (struct huf_zone){.offset = zones[i].offset, .is_known = true};
        if (!zone->offset && written.size > 1) read_offset(cursor, 1, zone);
        zone->is_doubtful = huf_spells_one_of(written, words, HUF_LENGTH(words));
        return true;
    }
    if (name[2] != 'T' || !huf_spells_one_of(written, of_several_zones, HUF_LENGTH(of_several_zones)))
        return false;
    cursor->at += written.size;
    *zone = (struct huf_zone){0};
    return true;
}

/* Europe/Berlin, as PHP writes. Its rules are not at hand. */
static bool read_place(struct huf_cursor *cursor, struct huf_zone *zone) {
    static const char *const areas[] = {"Africa/",    "America/", "Asia/",   "Atlantic/",
                                        "Australia/", "Europe/",  "Indian/", "Pacific/"};
    for (size_t i = 0; i < HUF_LENGTH(areas); i++) {
        if (!take_text(cursor, areas[i])) continue;
        while (huf_is_alpha(peek(cursor, 0)) || huf_is_among(peek(cursor, 0), "_/-")) cursor->at++;
        *zone = (struct huf_zone){0};
        return true;
    }
    return false;
}

bool huf_read_zone(struct huf_cursor *cursor, struct huf_zone *zone) {
    if (peek(cursor, 0) == 'z' && !huf_is_alnum(peek(cursor, 1)))
        return *zone = (struct huf_zone){.is_known = true}, take(cursor, 'z');
    struct huf_cursor ahead = *cursor;
    take(&ahead, ' ');
    bool is_enclosed = take(&ahead, '(');
    struct huf_zone found;
    bool is_read = huf_is_upper(peek(&ahead, 0)) ? read_name(&ahead, &found) || read_place(&ahead, &found)
                                                 : !is_enclosed && read_offset(&ahead, 2, &found);
    if (!is_read || (is_enclosed && !take(&ahead, ')'))) return false;
    *cursor = ahead, *zone = found;
    return true;
}
