#include "clients/screens/language/program.h"

#include <stdlib.h>
#include <string.h>

void program_free(struct program *program)
{
    if (!program)
        return;
    hash_take_all(&program->sources_by_name);
    hash_take_all(&program->screens_by_name);
    free(program->fields);
    arena_free(&program->arena);
    free(program);
}

struct source_def *program_find_source(const struct program *program, const char *key)
{
    return HASH_OWNER(hash_find(&program->sources_by_name, key), struct source_def, entry);
}

const struct source_def *program_find_unchanged(const struct program *program,
                                                const struct source_def *old)
{
    const struct source_def *def = program_find_source(program, old->entry.key);

    return def && strcmp(def->section.signature, old->section.signature) == 0 ? def : NULL;
}

const struct binding *binding_find(const struct binding *bindings, const char *key)
{
    while (bindings && strcmp(bindings->key, key) != 0)
        bindings = bindings->next;
    return bindings;
}
