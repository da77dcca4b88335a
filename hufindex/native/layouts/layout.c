#include "layout.h"

size_t huf_count_line_ends_in(struct huf_bytes text) {
    size_t count = 0;
    for (const uint8_t *at = text.data, *end = huf_end(text); (at = huf_find(at, end, '\n')) < end; at++)
        count++;
    return count;
}

/* TIME STREAM F TEXT, with P for F if the line goes on. */
static struct huf_wrapping unwrap_cri(struct huf_bytes line) {
    const uint8_t *end = huf_end(line) - (line.size && huf_end(line)[-1] == '\n');
    const uint8_t *gap = huf_find(line.data, end, ' ');
    if (end - gap < 9 || !huf_starts_with(huf_between(gap, end), HUF_LITERAL(" std")) || gap[7] != ' ' ||
        (gap[8] != 'P' && gap[8] != 'F'))
        return (struct huf_wrapping){0};
    const uint8_t *payload = huf_find(gap + 8, end, ' ');
    return (struct huf_wrapping){{gap + 1, 6}, huf_between(payload + (payload < end), end), gap[8] == 'P'};
}

/* {"log":"TEXT\n","stream":"STREAM",...}, without the \n if the line goes on. */
static struct huf_wrapping unwrap_docker(struct huf_bytes line) {
    const uint8_t *end = huf_end(line), *at;
    if (!huf_starts_with(line, HUF_LITERAL("{\"log\":"))) return (struct huf_wrapping){0};
    if ((at = huf_skip_spaces(line.data + 7, end)) == end || *at++ != '"') return (struct huf_wrapping){0};
    const uint8_t *close = huf_string_end(at, end), *backslashes = close - 1, *stream = close;
    if (close == end) return (struct huf_wrapping){0};
    while (backslashes > at && backslashes[-1] == '\\') backslashes--;
    for (int quote = 0; quote < 3 && stream < end; quote++) stream = huf_find(stream + 1, end, '"');
    return (struct huf_wrapping){huf_between(stream, huf_find(stream + (stream < end), end, '"')),
                                 huf_between(at, close),
                                 close[-1] != 'n' || (close - 1 - backslashes) % 2 == 0};
}

struct huf_wrapping huf_unwrap(enum huf_kind kind, struct huf_bytes line) {
    return kind == HUF_CRI ? unwrap_cri(line) : unwrap_docker(line);
}

void huf_read_row(const struct huf_layout *layout, struct huf_bytes text, struct huf_fields *fields) {
    struct huf_cells cells = {text.data, huf_end(text), layout->separator, .is_last = true};
    for (size_t column = 0; column < layout->column_count && !cells.row_ended; column++) {
        struct huf_field field = huf_next_cell(&cells);
        field.name = layout->columns[column];
        if (field.value.size && !huf_add_field(fields, field)) return;
    }
}

struct huf_time huf_time_of_record(const struct huf_layout *layout, struct huf_bytes text,
                                   struct huf_fields *scratch) {
    if (layout->kind == HUF_LINES || layout->kind == HUF_MAIL) return (struct huf_time){0};
    *scratch = (struct huf_fields){scratch->list, layout->times.order, .stops_at_time = true};
    scratch->list.size = 0;
    if (layout->kind == HUF_TABLE) {
        huf_read_row(layout, text, scratch);
        return huf_time_in_fields(scratch);
    }
    struct huf_bytes line = huf_between(text.data, huf_find(text.data, huf_end(text), '\n'));
    const uint8_t *object = huf_object_start(line);
    if (!object) return huf_time_of_line(line, &layout->times);
    if (layout->kind == HUF_LOG && huf_is_blank(line.data[0]))
        return (struct huf_time){0}; /* quoted by an entry */
    huf_read_json(huf_between(object, huf_end(line)), scratch);
    return huf_time_in_fields(scratch);
}

/* The whole line at `at`; or NULL data if it may go on, or the text has ended. */
static struct huf_bytes line_at(const struct huf_splitter *splitter, const uint8_t *at) {
    const uint8_t *next = huf_next_line(at, splitter->end);
    return next > at && (splitter->is_last || next[-1] == '\n') ? huf_between(at, next)
                                                                : (struct huf_bytes){0};
}

static struct huf_time time_of_line(struct huf_splitter *splitter, struct huf_bytes line) {
    if (splitter->timed_line != line.data)
        splitter->time = huf_time_of_record(splitter->layout, line, splitter->scratch);
    splitter->timed_line = line.data;
    return splitter->time;
}

static bool continues_output(enum huf_kind kind, struct huf_bytes before, struct huf_bytes line) {
    struct huf_wrapping first = huf_unwrap(kind, before), second = huf_unwrap(kind, line);
    return first.is_partial && second.payload.data && !huf_compare(first.stream, second.stream);
}

/* Adds the lines that belong to an entry of a log, or to a line that a runtime has split. */
static bool add_later_lines(struct huf_splitter *splitter, struct huf_extent *extent) {
    enum huf_kind kind = splitter->layout->kind;
    for (struct huf_bytes line = extent->text, next;; line = next) {
        if (kind != HUF_LOG && !huf_unwrap(kind, line).is_partial) return true;
        if (!(next = line_at(splitter, huf_end(line))).data) return splitter->is_last;
        if (kind == HUF_LOG ? time_of_line(splitter, next).clock : !continues_output(kind, line, next))
            return true;
        extent->text.size += next.size;
        extent->line_ends += huf_end(next)[-1] == '\n';
    }
}

static bool has_only(struct huf_bytes text, uint8_t separator) {
    for (size_t i = 0; i < text.size; i++)
        if (!huf_is_space(text.data[i]) && text.data[i] != separator) return false;
    return true;
}

static struct huf_cells cells_of(const struct huf_splitter *splitter) {
    return (struct huf_cells){splitter->at, splitter->end, splitter->layout->separator,
                              .is_last = splitter->is_last};
}

bool huf_next_extent(struct huf_splitter *splitter, struct huf_extent *extent) {
    const struct huf_layout *layout = splitter->layout;
    struct huf_bytes line = line_at(splitter, splitter->at);
    if (!line.data) return false;
    *extent = (struct huf_extent){line, huf_end(line)[-1] == '\n', .is_record = true};
    if (layout->kind == HUF_MAIL || layout->kind == HUF_TABLE) {
        struct huf_cells cells = cells_of(splitter);
        if (layout->kind == HUF_MAIL ? !splitter->is_last : !huf_skip_row(&cells)) return false;
        extent->text = huf_between(splitter->at, layout->kind == HUF_MAIL ? splitter->end : cells.at);
        if (extent->text.size > line.size) extent->line_ends = huf_count_line_ends_in(extent->text);
    } else if (layout->kind == HUF_LOG) {
        extent->time = time_of_line(splitter, line);
        extent->has_known_time = true;
        if (extent->time.clock && !add_later_lines(splitter, extent)) return false;
    } else if (layout->kind == HUF_CRI || layout->kind == HUF_DOCKER) {
        if (!add_later_lines(splitter, extent)) return false;
    }
    if (layout->kind != HUF_LINES)
        extent->is_record = !has_only(extent->text, layout->kind == HUF_TABLE ? layout->separator : ' ');
    splitter->at = huf_end(extent->text);
    return true;
}

/* A line either starts a row or lies inside quotes. Both are followed, until they agree. */
static const uint8_t *first_row_start(const struct huf_splitter *splitter) {
    struct huf_cells outside = cells_of(splitter), inside = outside;
    if (!huf_leave_quotes(&inside)) return inside.lacks_text ? NULL : splitter->at;
    while (outside.at != inside.at)
        if (!huf_skip_row(outside.at < inside.at ? &outside : &inside)) return NULL;
    return outside.at;
}

const uint8_t *huf_first_start(struct huf_splitter *splitter) {
    enum huf_kind kind = splitter->layout->kind;
    if (kind == HUF_LINES || kind == HUF_JSON_LINES) return splitter->at;
    if (kind == HUF_TABLE) return first_row_start(splitter);
    for (struct huf_bytes line = {splitter->at, 0};
         kind != HUF_MAIL && (line = line_at(splitter, huf_end(line))).data;) {
        if (kind == HUF_LOG && time_of_line(splitter, line).clock) return line.data;
        if (kind != HUF_LOG && !huf_unwrap(kind, line).is_partial) return huf_end(line);
    }
    return NULL;
}
