/* Adding words to a blocked Bloom filter. store/read/word_filter.py asks it, and must agree. */
#include "binding.h"
#include "sqlite/crc32c.h"
#include "text/keys.h"

#define BLOCK_SIZE 64
#define BITS_PER_KEY 4
#define BIT_NUMBER_WIDTH 9
#define SPREADER 0x9E3779B97F4A7C15u

/* A word is also found without its Korean ending, so only what precedes its first syllable counts. */
static size_t size_before_hangul(const uint8_t *key, size_t size) {
    for (size_t at = 0; at + 1 < size; at++)
        if (key[at] == 0xE1 && key[at + 1] == 0x84) return at;
    return size;
}

static void add_word(uint8_t *filter, size_t blocks, struct huf_bytes word) {
    uint8_t key[HUF_MAX_KEY];
    size_t size = size_before_hangul(key, huf_fold(word.data, word.size, false, HUF_FORMAT, key));
    uint32_t hash = huf_crc32c(huf_crc32c_field(0, 'b', size), key, size);
    uint8_t *block = filter + hash % blocks * BLOCK_SIZE;
    uint64_t spread = hash * (uint64_t)SPREADER;
    for (int i = 0; i < BITS_PER_KEY; i++, spread <<= BIT_NUMBER_WIDTH) {
        unsigned bit = (unsigned)(spread >> (64 - BIT_NUMBER_WIDTH));
        block[bit / 8] |= (uint8_t)(1 << bit % 8);
    }
}

PyObject *add_to_filter(PyObject *Py_UNUSED(module), PyObject *arguments) {
    Py_buffer filter;
    PyObject *words;
    if (!PyArg_ParseTuple(arguments, "w*O!", &filter, &PyList_Type, &words)) return NULL;
    size_t blocks = (size_t)filter.len / BLOCK_SIZE;
    bool is_sound = blocks || raise_misuse("a filter has no blocks");
    for (Py_ssize_t i = 0; is_sound && i < PyList_Size(words); i++) {
        struct huf_bytes word;
        is_sound = to_bytes(PyList_GetItem(words, i), &word);
        if (is_sound && word.size <= HUF_MAX_WORD) add_word(filter.buf, blocks, word);
    }
    PyBuffer_Release(&filter);
    return is_sound ? Py_NewRef(Py_None) : NULL;
}
