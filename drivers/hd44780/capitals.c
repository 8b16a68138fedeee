#include "drivers/hd44780/capitals.h"

#include "common/macros.h"
#include "drivers/font/charmap.h"

/* Fewer different letters than this are symbols, such as the μ of μs, whose case matters. */
enum { MIN_LETTERS = 3 };

/* A client that scrolls a text itself adds one letter to a row and removes one at each step. */
enum { MAX_CHANGES_IN_SCROLLING = 4 };

static struct letter_set letters_of(const struct cell *cells[MAX_CHIPS][DDRAM_SIZE],
                                    const struct letter_set *upcoming)
{
    struct letter_set letters = *upcoming;

    for (int chip = 0; chip < MAX_CHIPS; chip++)
        for (int index = 0; index < DDRAM_SIZE; index++)
            if (cells[chip][index] && cells[chip][index]->kind == CELL_CHAR)
                letter_set_add(&letters, cells[chip][index]->ch);
    return letters;
}

static int count_differences(const struct letter_set *a, const struct letter_set *b)
{
    int count = 0;

    for (size_t i = 0; i < ARRAY_SIZE(a->bits); i++)
        count += __builtin_popcount(a->bits[i] ^ b->bits[i]);
    return count;
}

static int count_letters(const struct letter_set *letters, enum script script)
{
    int count = 0;

    for (uint32_t ch = LETTER_SET_FIRST; ch < LETTER_SET_END; ch++)
        count += letter_set_has(letters, ch) && charmap_script(ch) == script;
    return count;
}

/* How many slots the controllers lack. */
static int shortage(const struct char_rules *rules, const struct cell *cells[MAX_CHIPS][DDRAM_SIZE],
                    const struct letter_set *upcoming)
{
    int slots = 0;

    for (int chip = 0; chip < MAX_CHIPS; chip++) {
        const int needed = requests_count_essential(rules, cells[chip], upcoming);

        slots += MAX(needed - rules->slots, 0);
    }
    return slots;
}

void capitals_choose(struct capitals *capitals, const struct cell *cells[MAX_CHIPS][DDRAM_SIZE],
                     const struct letter_set *upcoming)
{
    static const struct letter_set none;
    static const enum script scripts[] = { SCRIPT_CYRILLIC, SCRIPT_GREEK };
    const struct letter_set letters = letters_of(cells, upcoming);
    const bool any = count_differences(&letters, &none) > 0;

    capitals->same_text =
        any && count_differences(&letters, &capitals->letters) <= MAX_CHANGES_IN_SCROLLING;
    capitals->letters = letters;
    if (!capitals->same_text)
        capitals->rules.capitals = 0;

    int lacking = any ? shortage(&capitals->rules, cells, upcoming) : 0;

    for (size_t i = 0; i < ARRAY_SIZE(scripts) && lacking > 0; i++) {
        if (count_letters(&letters, scripts[i]) < MIN_LETTERS)
            continue;

        struct char_rules trial = capitals->rules;

        trial.capitals |= scripts[i];

        const int still_lacking = shortage(&trial, cells, upcoming);

        if (still_lacking < lacking) {
            capitals->rules = trial;
            lacking = still_lacking;
        }
    }
    capitals->overflow = lacking > 0;
}
