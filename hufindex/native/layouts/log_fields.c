#include "log_fields.h"

#include "levels.h"

#define LONGEST_PROGRAM 100 /* bytes, with its process */

static void add(struct huf_fields *fields, const char *name, struct huf_bytes value) {
    if (value.size) huf_add_field(fields, (struct huf_field){huf_string(name), value, 0, HUF_BARE});
}

static struct huf_bytes take_word(const uint8_t **at, const uint8_t *end) {
    const uint8_t *start = huf_skip_spaces(*at, end);
    return huf_between(start, *at = huf_skip_to_space(start, end));
}

static struct huf_bytes take_cell(const uint8_t **at, const uint8_t *end) {
    const uint8_t *start = *at, *tab = huf_find(start, end, '\t');
    *at = tab + (tab < end);
    return huf_trim(huf_between(start, tab));
}

static struct huf_bytes take_last_word(struct huf_bytes *text) {
    *text = huf_trim(*text);
    const uint8_t *end = huf_end(*text);
    while (text->size && !huf_is_space(text->data[text->size - 1])) text->size--;
    return huf_between(huf_end(*text), end);
}

static struct huf_bytes take_quoted(const uint8_t **at, const uint8_t *end) {
    const uint8_t *quote = huf_skip_spaces(*at, end);
    if (quote == end || *quote != '"') return (struct huf_bytes){end, 0};
    const uint8_t *close = huf_string_end(quote + 1, end);
    *at = close + (close < end);
    return huf_between(quote + 1, close);
}

static bool is_status(struct huf_bytes word) {
    return word.size == 3 && huf_skip_digits(word.data, huf_end(word)) == huf_end(word);
}

/* Some servers do not escape a quote in a request, which then ends at the one before the status. */
static struct huf_bytes take_request(const uint8_t **at, const uint8_t *end) {
    struct huf_bytes request = take_quoted(at, end);
    for (const uint8_t *quote = huf_end(request); quote < end; quote = huf_find(quote + 1, end, '"')) {
        struct huf_bytes after = huf_between(quote + 1, end - quote > 5 ? quote + 6 : end);
        if (huf_starts_with(after, HUF_LITERAL(" ")) && is_status(huf_trim(after)))
            return *at = quote + 1, huf_between(request.data, quote);
    }
    return request;
}

/* CLIENT - USER, where the user's name may have spaces, and an identity may stand for the dash. */
static void read_client(struct huf_bytes text, struct huf_fields *fields) {
    struct huf_bytes front = text, user = take_last_word(&front), identity = take_last_word(&front);
    for (struct huf_bytes rest = front; !huf_spells(identity, "-") && rest.size;) {
        identity = take_last_word(&rest);
        if (huf_spells(identity, "-") && rest.size)
            front = rest, user = huf_trim(huf_between(huf_end(identity), huf_end(text)));
    }
    struct huf_bytes client = take_last_word(&front);
    add(fields, "client", client);
    if (client.size) add(fields, "user", user);
}

/* CLIENT - USER [TIME] "METHOD URL PROTOCOL" STATUS BYTES "REFERRER" "AGENT". Returns its end, or NULL. */
static const uint8_t *read_access(struct huf_bytes line, struct huf_bytes time, struct huf_fields *fields) {
    const uint8_t *at = huf_end(time), *end = huf_end(line);
    if (time.data == line.data || time.data[-1] != '[' ||
        !huf_starts_with(huf_between(at, end), HUF_LITERAL("] \"")))
        return NULL;
    at++;
    struct huf_bytes request = take_request(&at, end), status = take_word(&at, end);
    if (!is_status(status) && !huf_spells(status, "-")) return NULL;
    const uint8_t *gap = huf_find(request.data, huf_end(request), ' ');
    struct huf_bytes url = huf_between(gap, huf_end(request)), before_protocol = url;
    if (huf_starts_with(take_last_word(&before_protocol), HUF_LITERAL("HTTP/"))) url = before_protocol;
    read_client(huf_between(line.data, time.data - 1), fields);
    if (gap < huf_end(request)) add(fields, "method", huf_between(request.data, gap));
    add(fields, "url", huf_trim(url));
    add(fields, "status", status);
    add(fields, "bytes", take_word(&at, end));
    add(fields, "referrer", take_quoted(&at, end));
    add(fields, "agent", take_quoted(&at, end));
    return at;
}

static bool starts_with_month(struct huf_bytes time) { return time.size > 3 && huf_is_alpha(time.data[1]); }

/* TIME HOST PROGRAM[PID]: MESSAGE, or as RFC 5424 has it. Returns where the message starts, or NULL. */
static const uint8_t *read_syslog(struct huf_bytes line, struct huf_bytes time, struct huf_fields *fields) {
    const uint8_t *at = huf_end(time), *end = huf_end(line);
    if (at == end || *at != ' ') return NULL;
    struct huf_bytes host = take_word(&at, end);
    if (!host.size || !(huf_is_alnum(host.data[0]) || huf_is_among(host.data[0], "#_:")) ||
        huf_end(host)[-1] == ':' || huf_level_of_value(host) || huf_find(host.data, at, '=') < at ||
        huf_find(host.data, at, '[') < at)
        return NULL;
    if (line.data[0] == '<' && time.data - line.data > 3 && !memcmp(time.data - 3, ">1 ", 3)) {
        add(fields, "host", host);
        add(fields, "program", take_word(&at, end));
        add(fields, "pid", take_word(&at, end));
        return at;
    }
    const uint8_t *program = at = huf_skip_spaces(at, end);
    const uint8_t *reach = end - at > LONGEST_PROGRAM ? at + LONGEST_PROGRAM : end;
    while (at < reach && *at != '[' && !(*at == ':' && (at + 1 == end || huf_is_space(at[1])))) at++;
    const uint8_t *pid_end = at < reach && *at == '[' ? huf_skip_digits(at + 1, end) : at;
    bool has_pid = pid_end > at + 1 && pid_end < end && *pid_end == ']';
    bool has_program = at < reach && at > program && (has_pid || *at == ':');
    /* Other logs have two words and a colon too, so more is asked where the time is not syslog's own. */
    bool is_one_word =
        has_program && huf_find(program, at, ' ') == at && !huf_level_of_value(huf_between(program, at));
    if (!starts_with_month(time) &&
        !(is_one_word && (has_pid || huf_find(time.data, huf_end(time), ' ') == huf_end(time))))
        return NULL;
    add(fields, "host", host);
    if (!has_program) return program;
    add(fields, "program", huf_between(program, at));
    if (has_pid) add(fields, "pid", huf_between(at + 1, pid_end));
    return pid_end + (pid_end < end);
}

static bool is_in_key(uint8_t byte) {
    return huf_is_alnum(byte) || byte >= 0x80 || huf_is_among(byte, "_.-@");
}

static const uint8_t *skip_key(const uint8_t *at, const uint8_t *end) {
    while (at < end && is_in_key(*at)) at++;
    return at;
}

/* It ends at white space, at a bracket that it did not open, and at a comma before the next key. */
static const uint8_t *bare_value_end(const uint8_t *at, const uint8_t *end) {
    for (unsigned depth = 0; at < end && !huf_is_space(*at) && *at != HUF_ESC; at++) {
        if (huf_is_alnum(*at)) continue;
        depth += huf_is_among(*at, "([{");
        if (huf_is_among(*at, ")]}") && !depth--) break;
        if (depth || !huf_is_among(*at, ",;|")) continue;
        const uint8_t *next = skip_key(at + 1, end);
        if (next == at + 1 ? next == end || huf_is_space(*next) : next < end && *next == '=') break;
    }
    return at;
}

static const uint8_t *read_pair(struct huf_bytes key, const uint8_t *at, const uint8_t *end,
                                struct huf_fields *fields) {
    struct huf_field field = {key, {at, 0}, 0, HUF_BARE};
    const uint8_t *close = end;
    if (at < end && *at == '"') close = huf_string_end(at + 1, end);
    if (at < end && *at == '\'') close = huf_find(at + 1, end, '\'');
    if (close < end)
        field.value = huf_between(at + 1, close), field.form = *at == '"' ? HUF_ESCAPED : HUF_BARE;
    else
        field.value = huf_between(at, bare_value_end(at, end));
    huf_add_field(fields, field);
    return huf_end(field.value) + (close < end);
}

/* Each key=value, and the keys of each object of JSON. */
static void read_pairs(struct huf_bytes text, struct huf_fields *fields) {
    bool may_start = true; /* a key does not, inside a path or a URL */
    for (const uint8_t *at = text.data, *end = huf_end(text); (at = huf_skip_colours(at, end)) < end;) {
        if (*at == '{' && at + 1 < end && at[1] == '"') {
            at = huf_read_json(huf_between(at, end), fields);
        } else if (is_in_key(*at)) {
            struct huf_bytes key = huf_between(at, skip_key(at, end));
            at = huf_skip_colours(huf_end(key), end);
            if (may_start && end - at > 1 && *at == '=' && at[1] != '=' &&
                !huf_is_among(*key.data, "0123456789.-"))
                at = read_pair(key, huf_skip_colours(at + 1, end), end, fields);
        } else if (*at == '?' && end - at > 1 && is_in_key(at[1])) { /* a URL's query, as in ?C=N;O=A */
            while (at < end && !huf_is_space(*at) && !huf_is_among(*at, "\"',|")) at++;
        } else {
            may_start = huf_is_space(*at) || huf_is_among(*at, ",;:([{|\"'");
            at++;
        }
    }
}

static void read_columns(const struct huf_layout *layout, struct huf_bytes line, struct huf_fields *fields) {
    const uint8_t *at = line.data, *end = huf_end(line);
    bool has_tabs = huf_find(at, end, '\t') < end; /* and then a value may have spaces */
    for (size_t column = 0; column < layout->column_count; column++) {
        struct huf_bytes word = has_tabs ? take_cell(&at, end) : take_word(&at, end);
        if (word.size) huf_add_field(fields, (struct huf_field){layout->columns[column], word, 0, HUF_BARE});
    }
}

/* java.util.logging starts an entry's second line with its level. */
static const char *level_of_second_line(const uint8_t *at, const uint8_t *end) {
    const uint8_t *colon = huf_skip_letters(at, end);
    return colon - at > 3 && colon < end && *colon == ':' && huf_is_upper(colon[-1])
               ? huf_level_of_value(huf_between(at, colon))
               : NULL;
}

/* A level that leads an entry is its level, though its message may go on to tell of a battery's level=50. */
static void prefer_leading_level(struct huf_bytes line, struct huf_bytes time, struct huf_fields *fields) {
    for (size_t place = 0; place < huf_field_count(fields); place++) {
        struct huf_field *field = (struct huf_field *)huf_field_at(fields, place);
        if (field->parent || !huf_spells(field->name, "level") || huf_end(field->name) >= huf_end(line) ||
            *huf_end(field->name) != '=')
            continue;
        const uint8_t *sign = huf_find(line.data, huf_end(line), '=');
        const char *level = huf_level_in_line(huf_between(line.data, sign + (sign < huf_end(line))), time);
        if (!level) return;
        field->value = huf_string(level);
    }
}

const char *huf_read_entry(const struct huf_layout *layout, struct huf_bytes text,
                           struct huf_fields *fields) {
    text = huf_without_bom(text);
    const uint8_t *end = huf_end(text), *message = NULL;
    struct huf_bytes line = huf_between(text.data, huf_find(text.data, end, '\n'));
    if (layout->column_count && line.size && line.data[0] != '#')
        return read_columns(layout, line, fields), NULL;
    struct huf_time time = huf_time_of_line(line, &layout->times);
    const uint8_t *after_access = time.clock ? read_access(line, time.text, fields) : NULL;
    if (after_access) { /* a visitor writes the request and the agent, so nothing in those is a field */
        read_pairs(huf_between(line.data, time.text.data), fields);
        return read_pairs(huf_between(after_access, end), fields), NULL;
    }
    if (time.clock) {
        /* A collector may have put a count of seconds before a line of syslog. */
        struct huf_time written = time.traits & HUF_IS_EPOCH
                                      ? huf_time_of_line(line, &(struct huf_time_rules){.anywhere = true})
                                      : time;
        message = read_syslog(line, written.clock ? written.text : time.text, fields);
    }
    read_pairs(text, fields);
    struct huf_bytes words = message ? huf_between(message, huf_end(line)) : line;
    prefer_leading_level(words, time.text, fields);
    const char *level = layout->has_coded_levels ? huf_coded_level(line, time.text) : NULL;
    if (!level) level = huf_level_in_line(words, time.text);
    return level ? level : level_of_second_line(huf_next_line(text.data, end), end);
}
