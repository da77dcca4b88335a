/* JSON is only cut into fields, and not checked: a line that breaks off still has those before the break. */
#include "fields.h"

#define DEEPEST 64 /* what lies deeper is one value */

struct json {
    const uint8_t *at, *end;
    struct huf_fields *fields;
};

const uint8_t *huf_string_end(const uint8_t *at, const uint8_t *end) {
    for (const uint8_t *start = at; (at = huf_find(at, end, '"')) < end; at++) {
        const uint8_t *backslashes = at;
        while (backslashes > start && backslashes[-1] == '\\') backslashes--;
        if ((at - backslashes) % 2 == 0) break;
    }
    return at;
}

const uint8_t *huf_object_start(struct huf_bytes line) {
    line = huf_without_bom(line);
    const uint8_t *at = line.data, *end = huf_end(line);
    /* An array may be written with an object on each line, and RFC 7464 puts 0x1E before each. */
    while (at < end && *at != '{' && huf_is_among(*at, " \t[,\x1E")) at++;
    if (at == end || *at != '{') return NULL;
    const uint8_t *next = huf_skip_spaces(at + 1, end);
    return next < end && (*next == '"' || *next == '}') ? at : NULL;
}

/* The next byte that is not white space, or 0. */
static inline uint8_t look(struct json *json) {
    json->at = huf_skip_spaces(json->at, json->end);
    return json->at < json->end ? *json->at : 0;
}

static inline struct huf_bytes take_string(struct json *json) {
    const uint8_t *start = json->at + 1, *close = huf_string_end(start, json->end);
    json->at = close + (close < json->end);
    return huf_between(start, close);
}

static void skip_container(struct json *json) {
    for (size_t depth = 0; json->at < json->end;) {
        if (*json->at == '"') {
            take_string(json);
            continue;
        }
        uint8_t byte = *json->at++;
        depth += byte == '{' || byte == '[';
        if ((byte == '}' || byte == ']') && !--depth) return;
    }
}

static bool read_members(struct json *json, uint32_t parent, unsigned depth);

static inline bool read_value(struct json *json, struct huf_bytes name, uint32_t parent, unsigned depth) {
    uint8_t first = look(json);
    const uint8_t *start = json->at;
    if (first == '"')
        return huf_add_field(json->fields, (struct huf_field){name, take_string(json), parent, HUF_ESCAPED});
    if (first != '{' && first != '[') {
        while (json->at<json->end && * json->at> ' ' && *json->at != ',' && (*json->at | 0x20) != '}')
            json->at++;
        return json->at > start &&
               huf_add_field(json->fields,
                             (struct huf_field){name, huf_between(start, json->at), parent, HUF_BARE});
    }
    if (!huf_add_field(json->fields,
                       (struct huf_field){name, {start, 0}, parent, first == '{' ? HUF_OBJECT : HUF_LIST}))
        return false;
    uint32_t place = (uint32_t)huf_field_count(json->fields);
    bool is_whole = depth < DEEPEST ? read_members(json, place, depth + 1) : (skip_container(json), true);
    huf_field_at(json->fields, place - 1)->value = huf_between(start, json->at);
    return is_whole;
}

/* From the opening bracket of an object or a list. */
static bool read_members(struct json *json, uint32_t parent, unsigned depth) {
    bool is_object = *json->at++ == '{';
    for (uint8_t close = is_object ? '}' : ']'; look(json) != close;) {
        struct huf_bytes name = {0};
        if (is_object) {
            if (look(json) != '"') return false;
            name = take_string(json);
            if (look(json) != ':') return false;
            json->at++;
        }
        if (!read_value(json, name, parent, depth)) return false;
        if (look(json) == ',') json->at++;
    }
    json->at++;
    return true;
}

const uint8_t *huf_read_json(struct huf_bytes text, struct huf_fields *fields) {
    struct json json = {text.data, huf_end(text), fields};
    read_members(&json, 0, 0);
    return json.at;
}
