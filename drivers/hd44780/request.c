#include "drivers/hd44780/request.h"

#include "common/macros.h"
#include "drivers/bus/bus.h"
#include "drivers/font/charmap.h"
#include "drivers/instruction.h"

/*
 * The order in which pictures and letters get slots, lowest first. Bar tips and the heartbeat
 * appear and vanish constantly, so they rank below letters, which would otherwise keep losing and
 * regaining their slots.
 */
enum glyph_rank {
    RANK_NONE,
    RANK_HEARTBEAT,
    RANK_STYLE,
    RANK_BAR_TIP,
    RANK_ACCENT,
    RANK_ICON,
    RANK_SHAPE,
    RANK_BIG_DIGIT,
    RANK_MEANING,
};

static const enum glyph_rank rank_of_loss[] = {
    [LOSS_NONE] = RANK_NONE,   [LOSS_STYLE] = RANK_STYLE,     [LOSS_ACCENT] = RANK_ACCENT,
    [LOSS_SHAPE] = RANK_SHAPE, [LOSS_MEANING] = RANK_MEANING,
};

static const enum glyph_rank rank_of_kind[] = {
    [CELL_BIG_DIGIT] = RANK_BIG_DIGIT,
    [CELL_ICON] = RANK_ICON,
    [CELL_BAR_TIP] = RANK_BAR_TIP,
    [CELL_HEARTBEAT] = RANK_HEARTBEAT,
};

struct cell_need {
    enum glyph_rank rank;
    uint8_t code;
    struct bitmap dots;
    uint32_t ch;
};

/* The ROM's code cannot be sent, so its shape is drawn in a slot or else replaced. */
static struct cell_need need_of_unsendable(enum rom_kind rom, const struct rendition *rendition)
{
    const struct glass_cell shape = charmap_glass_cell(rom, rendition->code);
    const uint8_t fallback = charmap_ascii(shape.ch);

    if (rendition->loss != LOSS_NONE)
        return (struct cell_need){ rank_of_loss[rendition->loss], fallback, rendition->dots,
                                   rendition->ch };
    return (struct cell_need){ shape.ch == ' ' ? RANK_NONE : RANK_SHAPE, fallback, shape.dots,
                               rendition->ch };
}

static struct cell_need need_of_char(const struct char_rules *rules, uint32_t ch)
{
    if (rules->capitals && rules->capitals & charmap_script(ch))
        ch = charmap_capital(ch);

    const struct rendition rendition = charmap_render(rules->rom, ch);
    const struct bus_type *type = rules->bus->type;

    if (type->can_send && !type->can_send(rules->bus, rendition.code))
        return need_of_unsendable(rules->rom, &rendition);
    return (struct cell_need){ rank_of_loss[rendition.loss], rendition.code, rendition.dots,
                               rendition.ch };
}

static struct cell_need need_of_cell(const struct char_rules *rules, const struct cell *cell)
{
    static const struct bitmap dark = { { 0 } };
    static const struct bitmap lit = { { 0x1F, 0x1F, 0x1F, 0x1F, 0x1F, 0x1F, 0x1F, 0x1F } };

    if (!cell)
        return (struct cell_need){ .code = BLANK, .ch = ' ' };
    if (cell->kind == CELL_CHAR)
        return need_of_char(rules, cell->ch);
    if (bitmap_equal(&cell->dots, &dark))
        return (struct cell_need){ .code = BLANK, .ch = ' ' };
    if (bitmap_equal(&cell->dots, &lit) && cell->fallback == CHAR_BLOCK)
        return need_of_char(rules, CHAR_BLOCK);
    return (struct cell_need){ rank_of_kind[cell->kind], need_of_char(rules, cell->fallback).code,
                               cell->dots, cell->ch };
}

struct glyph_request *requests_find(struct glyph_requests *requests, const struct bitmap *dots)
{
    for (int i = 0; i < requests->count; i++)
        if (bitmap_equal(&requests->list[i].dots, dots))
            return &requests->list[i];
    return NULL;
}

static struct glyph_request *add(struct glyph_requests *requests, const struct cell_need *need)
{
    struct glyph_request *request = requests_find(requests, &need->dots);

    if (!request) {
        request = &requests->list[requests->count++];
        *request = (struct glyph_request){ .dots = need->dots, .slot = NO_SLOT };
    }
    request->rank = MAX(request->rank, (int)need->rank);
    request->cells++;
    return request;
}

void requests_collect(struct glyph_requests *requests, const struct char_rules *rules,
                      const struct cell *const cells[DDRAM_SIZE])
{
    requests->count = 0;
    for (int index = 0; index < DDRAM_SIZE; index++) {
        const struct cell_need need = need_of_cell(rules, cells[index]);

        requests->codes[index] = need.code;
        requests->chars[index] = need.ch;
        requests->by_cell[index] = need.rank == RANK_NONE ? NULL : add(requests, &need);
    }
}

int requests_count_essential(const struct char_rules *rules,
                             const struct cell *const cells[DDRAM_SIZE],
                             const struct letter_set *upcoming)
{
    struct glyph_requests requests;
    int count = 0;

    requests_collect(&requests, rules, cells);
    for (uint32_t ch = LETTER_SET_FIRST; ch < LETTER_SET_END && requests.count < DDRAM_SIZE; ch++) {
        if (letter_set_has(upcoming, ch)) {
            const struct cell_need need = need_of_char(rules, ch);

            add(&requests, &need);
        }
    }
    for (int i = 0; i < requests.count; i++)
        count += requests.list[i].rank >= RANK_ACCENT;
    return count;
}

void request_protect(struct glyph_request *request)
{
    request->rank = MAX(request->rank, RANK_SHAPE);
}

static bool outranks(const struct glyph_request *a, const struct glyph_request *b)
{
    if (a->rank != b->rank)
        return a->rank > b->rank;
    if (a->on_glass != b->on_glass)
        return a->on_glass;
    return a->cells > b->cells;
}

void requests_grant(struct glyph_requests *requests, int slots)
{
    for (int granted = 0; granted < slots; granted++) {
        struct glyph_request *best = NULL;

        for (struct glyph_request *request = requests->list;
             request < requests->list + requests->count; request++)
            if (!request->granted && !request->withheld && (!best || outranks(request, best)))
                best = request;
        if (!best)
            return;
        best->granted = true;
    }
}
