/* XML. An element is a record of its attributes and children, and shows as its text. */
#ifndef CLIENTS_SCREENS_READERS_XML_H
#define CLIENTS_SCREENS_READERS_XML_H

#include "clients/screens/values/tree.h"

/* NULL, with a constant *complaint, if the text is not XML. A limit sets tree->error. */
struct value *xml_read(struct tree *tree, const char *text, const char **complaint);

#endif
