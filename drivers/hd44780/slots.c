/*
 * A granted bitmap gets its slot in one of three ways: it is loaded already; it is redefined in
 * place, in the slot that its cells show now, so that they need not be written; or it evicts the
 * glyph that was shown least recently.
 */
#include "drivers/hd44780/slots.h"

#include "common/macros.h"
#include "drivers/font/artwork.h"
#include "drivers/font/charmap.h"
#include "drivers/hd44780/request.h"
#include "drivers/instruction.h"

struct allocation {
    struct slots *slots; /* as of the last frame, except for the slots loaded since */
    const struct cell *const *cells;
    struct glyph_requests requests;
    int slot_count; /* that the controller has */
    unsigned taken; /* a mask of slots, in which those that it lacks are set */
};

static void load(struct slots *slots, int slot, const struct bitmap *dots)
{
    slots->slots[slot].previous_dots = slots->slots[slot].dots;
    slots->slots[slot].dots = *dots;
    for (int row = 0; row < CELL_HEIGHT; row++)
        slots->image.ram[CGRAM_START + slot * CELL_HEIGHT + row] = dots->rows[row];
}

void slots_init(struct slots *slots, enum rom_kind rom)
{
    /* Frame 0 marks a free slot, and 1 the preloaded tips, which are not on the glass. */
    *slots = (struct slots){ .rom = rom, .address_cost = 1, .frame_number = 2 };
    for (int index = 0; index < DDRAM_SIZE; index++) {
        slots->image.ram[index] = BLANK;
        slots->chars[index] = ' ';
    }

    /* CGRAM has to be filled with something, and bar tips are what is asked for most. */
    for (int slot = 0; slot < CELL_WIDTH - 1; slot++) {
        const struct cell tip = artwork_hbar(slot + 1);

        load(slots, slot, &tip.dots);
        slots->slots[slot].last_shown = 1;
    }
}

static int changed_rows(const struct cgram_slot *slot, const struct bitmap *dots)
{
    int rows = 0;

    for (int row = 0; row < CELL_HEIGHT; row++)
        rows += slot->dots.rows[row] != dots->rows[row];
    return rows;
}

static bool on_glass(const struct slots *slots, int slot)
{
    return slot != NO_SLOT && slots->slots[slot].last_shown == slots->frame_number;
}

static int find_loaded(const struct slots *slots, const struct bitmap *dots)
{
    for (int slot = 0; slot < SLOTS; slot++)
        if (slots->slots[slot].last_shown && bitmap_equal(&slots->slots[slot].dots, dots))
            return slot;
    return NO_SLOT;
}

/* The least recently shown slot that is not taken; among equals, the cheapest to load. */
static int find_victim(const struct allocation *alloc, const struct bitmap *dots)
{
    const struct cgram_slot *slots = alloc->slots->slots;
    int best = NO_SLOT;

    for (int slot = 0; slot < SLOTS; slot++) {
        if (alloc->taken >> slot & 1)
            continue;
        if (best == NO_SLOT || slots[slot].last_shown < slots[best].last_shown ||
            (slots[slot].last_shown == slots[best].last_shown &&
             changed_rows(&slots[slot], dots) < changed_rows(&slots[best], dots)))
            best = slot;
    }
    return best;
}

/*
 * The cell writes saved by redefining `slot` in place for `request`; 0 if that is not allowed. A
 * glyph changes row by row, and a mix of two letters is a wrong glyph. A mix of two bar tips or of
 * two hearts is harmless.
 */
static int writes_saved(const struct allocation *alloc, const struct glyph_request *request,
                        int slot)
{
    const struct slots *slots = alloc->slots;
    const bool at_once = changed_rows(&slots->slots[slot], &request->dots) == 1;
    bool in_run = false;
    int writes = 0;

    for (int index = 0; index < DDRAM_SIZE; index++) {
        const bool stays =
            alloc->requests.by_cell[index] == request && slots->image.ram[index] == slot;

        if (stays) {
            const enum cell_kind kind = alloc->cells[index]->kind;
            const bool animated = kind == CELL_BAR_TIP || kind == CELL_HEARTBEAT;

            if (!at_once && !(animated && kind == slots->kinds[index]))
                return 0;
            writes += in_run ? 1 : 1 + slots->address_cost;
        }
        in_run = stays;
    }
    return writes;
}

static int load_cost(const struct slots *slots, int slot, const struct bitmap *dots)
{
    const int rows = changed_rows(&slots->slots[slot], dots);

    return MAX(slots->address_cost + rows, slots->min_load_cost);
}

static bool in_place_is_cheaper(const struct allocation *alloc, const struct glyph_request *request,
                                int slot)
{
    const struct cgram_slot *slots = alloc->slots->slots;
    const int cost = load_cost(alloc->slots, slot, &request->dots);
    const int saved = writes_saved(alloc, request, slot);

    if (saved == 0)
        return false;
    if (request->slot != NO_SLOT)
        return cost < saved;

    const int victim = find_victim(alloc, &request->dots);

    if (on_glass(alloc->slots, victim))
        return true;
    /* Two glyphs that alternate get a slot each, after which only their cells are written. */
    if (bitmap_equal(&slots[slot].previous_dots, &request->dots))
        return cost <= saved;
    return cost <= saved + load_cost(alloc->slots, victim, &request->dots);
}

static void take(struct allocation *alloc, struct glyph_request *request, int slot)
{
    request->slot = slot;
    alloc->taken |= 1U << slot;
    load(alloc->slots, slot, &request->dots);
}

static void try_in_place(struct allocation *alloc, struct glyph_request *request)
{
    struct slots *slots = alloc->slots;

    for (int slot = 0; slot < SLOTS; slot++) {
        if (alloc->taken >> slot & 1 || !on_glass(slots, slot) ||
            !in_place_is_cheaper(alloc, request, slot))
            continue;
        if (request->slot != NO_SLOT) { /* free the slot that already held this bitmap */
            slots->slots[request->slot].last_shown = 0;
            alloc->taken &= ~(1U << request->slot);
        }
        take(alloc, request, slot);
        slots->image.in_place |= 1U << slot;
        return;
    }
}

/* A Cyrillic or Greek letter that changed its form in mid-row would be a different letter. */
static void keep_letter_forms(struct allocation *alloc)
{
    for (int index = 0; index < DDRAM_SIZE; index++) {
        struct glyph_request *request = alloc->requests.by_cell[index];
        const uint32_t ch = alloc->requests.chars[index];

        if (!request || !charmap_script(ch))
            continue;
        if (request->on_glass)
            request_protect(request);
        request->withheld = letter_set_has(&alloc->slots->denied, ch);
    }
}

static void assign_slots(struct allocation *alloc, bool scrolling)
{
    struct glyph_request *const first = alloc->requests.list;
    struct glyph_request *const end = first + alloc->requests.count;

    for (struct glyph_request *request = first; request < end; request++) {
        request->slot = find_loaded(alloc->slots, &request->dots);
        request->on_glass = on_glass(alloc->slots, request->slot);
    }
    if (scrolling)
        keep_letter_forms(alloc);
    requests_grant(&alloc->requests, alloc->slot_count);
    for (struct glyph_request *request = first; request < end; request++) {
        if (!request->granted)
            request->slot = NO_SLOT;
        else if (request->slot != NO_SLOT)
            alloc->taken |= 1U << request->slot;
    }
    for (struct glyph_request *request = first; request < end; request++)
        if (request->granted && !request->on_glass)
            try_in_place(alloc, request);
    for (struct glyph_request *request = first; request < end; request++)
        if (request->granted && request->slot == NO_SLOT)
            take(alloc, request, find_victim(alloc, &request->dots));
}

/* A bitmap's fallback may have a slot already, as the block beside a bar's tip has on A02. */
static int slot_of_fallback(struct allocation *alloc, const struct cell *cell)
{
    const struct rendition fallback = charmap_render(alloc->slots->rom, cell->fallback);
    const struct glyph_request *request = requests_find(&alloc->requests, &fallback.dots);

    return request ? request->slot : NO_SLOT;
}

static void fill_cell(struct allocation *alloc, int index)
{
    struct slots *slots = alloc->slots;
    const struct glyph_request *request = alloc->requests.by_cell[index];
    const struct cell *cell = alloc->cells[index];

    slots->image.ram[index] = slots->image.fallbacks[index] = alloc->requests.codes[index];
    slots->chars[index] = alloc->requests.chars[index];
    if (!request)
        return;

    const bool uses_fallback = request->slot == NO_SLOT && cell->kind != CELL_CHAR;
    const int slot = uses_fallback ? slot_of_fallback(alloc, cell) : request->slot;

    if (slot == NO_SLOT) {
        letter_set_add(&slots->denied, slots->chars[index]);
        slots->chars[index] = charmap_char(slots->rom, alloc->requests.codes[index]);
        return;
    }
    slots->image.ram[index] = (int16_t)slot;
    if (uses_fallback)
        slots->chars[index] = cell->fallback;
    slots->kinds[index] = uses_fallback ? CELL_CHAR : cell->kind;
    slots->slots[slot].last_shown = slots->frame_number;
}

void slots_allocate(struct slots *slots, const struct capitals *capitals,
                    const struct cell *const cells[DDRAM_SIZE])
{
    const int count = capitals->rules.slots;
    struct allocation alloc = {
        .slots = slots, .cells = cells, .slot_count = count, .taken = ~0U << count
    };

    slots->image.in_place = 0;
    requests_collect(&alloc.requests, &capitals->rules, cells);
    assign_slots(&alloc, capitals->same_text && capitals->overflow);
    slots->denied = (struct letter_set){ 0 };
    slots->frame_number++;
    for (int index = 0; index < DDRAM_SIZE; index++)
        fill_cell(&alloc, index);
}
