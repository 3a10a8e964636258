#include "formats/container/lzhuf.h"

#include "base/buffer.h"

enum {
    LITERALS = 256,
    SYMBOLS = 314, /* the rest are copies of 3 to 60 bytes */
    SHORTEST_COPY = 3,
    NODES = 2 * SYMBOLS - 1,
    ROOT = NODES - 1,
    REBUILD_WEIGHT = 0x8000,
    LOW_DISTANCE_BITS = 6,
};

/* Nodes stand in order of weight. */
typedef struct Node {
    uint16_t weight;
    uint16_t child; /* the first of two neighbours; for a leaf, NODES + its symbol */
} Node;

typedef struct Decoder {
    Span packed;
    uint64_t bit;
    Node nodes[NODES];
    uint16_t parents[NODES];
} Decoder;

static uint32_t read_bits(Decoder *decoder, uint32_t count)
{
    uint32_t value = 0;
    for (; count; count--, decoder->bit++)
        value =
            value << 1 | (span_u8(decoder->packed, decoder->bit / 8) >> (7 - decoder->bit % 8) & 1);
    return value;
}

static void adopt_children(Decoder *decoder, uint32_t node)
{
    const uint32_t child = decoder->nodes[node].child;
    if (child < NODES)
        decoder->parents[child] = decoder->parents[child + 1] = (uint16_t)node;
}

/* From the leaves, which stand first. A parent goes after all nodes that are no heavier. */
static void build_tree(Decoder *decoder)
{
    Node *nodes = decoder->nodes;
    for (uint32_t count = SYMBOLS, child = 0; count < NODES; count++, child += 2) {
        const Node parent = {(uint16_t)(nodes[child].weight + nodes[child + 1].weight),
                             (uint16_t)child};
        uint32_t at = count;
        for (; nodes[at - 1].weight > parent.weight; at--)
            nodes[at] = nodes[at - 1];
        nodes[at] = parent;
    }
    for (uint32_t node = 0; node < NODES; node++)
        adopt_children(decoder, node);
}

static uint32_t halve_weights(Decoder *decoder, uint32_t leaf)
{
    const uint16_t wanted = decoder->nodes[leaf].child;
    uint32_t leaves = 0;
    for (uint32_t i = 0; i < NODES; i++) {
        const Node node = decoder->nodes[i];
        if (node.child >= NODES)
            decoder->nodes[leaves++] = (Node){(uint16_t)((node.weight + 1) / 2), node.child};
    }
    build_tree(decoder);
    for (leaf = 0; decoder->nodes[leaf].child != wanted;)
        leaf++;
    return leaf;
}

static void count_use(Decoder *decoder, uint32_t node)
{
    Node *nodes = decoder->nodes;
    if (nodes[ROOT].weight == REBUILD_WEIGHT)
        node = halve_weights(decoder, node);
    while (node != ROOT) {
        const Node grown = {(uint16_t)(nodes[node].weight + 1), nodes[node].child};
        uint32_t place = node;
        while (place + 1 < ROOT && nodes[place + 1].weight < grown.weight)
            place++;
        nodes[node] = nodes[place];
        nodes[place] = grown;
        adopt_children(decoder, node);
        adopt_children(decoder, place);
        node = decoder->parents[place];
    }
    nodes[ROOT].weight++;
}

static uint32_t read_symbol(Decoder *decoder)
{
    uint32_t node = ROOT;
    while (decoder->nodes[node].child < NODES)
        node = decoder->nodes[node].child + read_bits(decoder, 1);
    const uint32_t symbol = decoder->nodes[node].child - NODES;
    count_use(decoder, node);
    return symbol;
}

/* Its upper six bits have a fixed code of 3 to 8 bits, and the lower six follow as they are. */
static uint32_t read_distance(Decoder *decoder)
{
    static const uint8_t codes_of_length[] = {0, 0, 1, 3, 8, 12, 24, 16};
    uint32_t high = 0;
    uint32_t code = 0;
    for (size_t i = 0; i < COUNT_OF(codes_of_length); i++) {
        code = code << 1 | read_bits(decoder, 1);
        if (code < codes_of_length[i])
            break;
        code -= codes_of_length[i];
        high += codes_of_length[i];
    }
    return ((high + code) << LOW_DISTANCE_BITS | read_bits(decoder, LOW_DISTANCE_BITS)) + 1;
}

Span lzhuf_expand(Arena *arena, Span packed, size_t limit)
{
    Decoder decoder = {.packed = packed};
    for (uint32_t symbol = 0; symbol < SYMBOLS; symbol++)
        decoder.nodes[symbol] = (Node){1, (uint16_t)(NODES + symbol)};
    build_tree(&decoder);

    Buffer out = {.arena = arena};
    while (out.size <= limit) {
        const uint32_t symbol = read_symbol(&decoder);
        const uint32_t distance = symbol < LITERALS ? 0 : read_distance(&decoder);
        if (decoder.bit > (uint64_t)packed.size * 8)
            break;
        if (symbol < LITERALS) {
            buffer_u8(&out, symbol);
            continue;
        }
        /* Before the start, the history is spaces. */
        for (uint32_t i = 0; i < symbol - LITERALS + SHORTEST_COPY; i++)
            buffer_u8(&out, distance <= out.size ? out.data[out.size - distance] : ' ');
    }
    return buffer_span(&out);
}
