#include "daemon/menu/label.h"

#include "common/macros.h"
#include "daemon/model/client.h"
#include "daemon/model/model.h"

struct label label_of(const struct item *item, const char *text)
{
    struct label label = { .glyphs = &item->owner->glyphs };

    if (text)
        label.length =
            (int)model_decode(item->owner->model, text, label.chars, ARRAY_SIZE(label.chars));
    return label;
}

void label_draw(struct canvas *canvas, int col0, int row0, const struct label *label, int first,
                int count)
{
    count = MIN(count, label->length - first);
    canvas->glyphs = label->glyphs;
    if (count > 0)
        canvas_write(canvas, col0, row0, label->chars + first, (size_t)count);
}
