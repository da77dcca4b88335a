#include "chunks.h"

#include <string.h>

#include "crc32c.h"

/* The data of a row whose columns are its id, its checksum, perhaps others, and last the data. */
static const uint8_t *read_chunk(struct huf_btree *chunks, uint64_t id, size_t size) {
    struct huf_record record = huf_record_of(huf_btree_find(chunks, id));
    struct huf_value no_id, checksum, value = {0};
    if (!huf_take_value(&record, &no_id) || !huf_take_value(&record, &checksum)) return NULL;
    uint32_t crc = huf_crc32c_field(0, 'i', id);
    while (record.types != record.types_end) {
        if (!huf_take_value(&record, &value)) return NULL;
        crc = huf_crc32c_values(crc, &value, 1);
    }
    bool is_sound = value.kind == HUF_BLOB && value.blob.size == size && (int32_t)crc == checksum.integer;
    return is_sound ? value.blob.data : NULL;
}

size_t huf_read_ranges(struct huf_btree *chunks, struct huf_extent extent, const uint32_t *bounds,
                       size_t count, uint8_t *out) {
    const uint8_t *chunk = NULL;
    size_t chunk_start = 0, chunk_stop = 0, total = 0;
    for (; count--; bounds += 2) {
        for (size_t at = bounds[0], piece; at < bounds[1]; at += piece, out += piece) {
            if (at < chunk_start || at >= chunk_stop) {
                chunk_start = at - at % extent.chunk_size;
                chunk_stop = chunk_start + extent.chunk_size;
                if (chunk_stop > extent.size) chunk_stop = extent.size;
                chunk =
                    read_chunk(chunks, extent.first_id + at / extent.chunk_size, chunk_stop - chunk_start);
                if (!chunk) return 0;
                total += chunk_stop - chunk_start;
            }
            piece = (bounds[1] < chunk_stop ? bounds[1] : chunk_stop) - at;
            memcpy(out, chunk + (at - chunk_start), piece);
        }
    }
    return total;
}
