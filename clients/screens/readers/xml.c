#include "clients/screens/readers/xml.h"

#ifdef HAVE_EXPAT

#define XML_DTD /* so that expat.h declares its limits on entities */
#include <ctype.h>
#include <expat.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/cli.h"
#include "clients/screens/readers/lines.h"
#include "clients/screens/values/path.h"
#include "clients/screens/values/text.h"
#include "common/converter.h"
#include "common/macros.h"
#include "common/utf8.h"

/* Fewer than other texts may have, since expat takes memory of its own for each new name. */
enum { XML_VALUES_MAX = 100000 };

/* Entities may make a text twice as long, or this many bytes. */
enum { EXPANDED_SIZE_MAX = 1 << 20 };

/*
 * expat reads a whole tag or DOCTYPE before it calls us, and its time and memory for one have no
 * bound. So it is given the text in pieces, and stopped if it has been silent for too many.
 */
enum { PIECE_SIZE = 32 << 10, SILENT_PIECES_MAX = 4 };

struct element {
    struct builder record;
    char text[TEXT_LENGTH_MAX]; /* with that of the elements within it */
    size_t length;
    bool has_own_text;
};

struct xml_reader {
    struct tree *tree;
    XML_Parser parser;
    struct element open[TREE_DEPTH_MAX + 1]; /* the first stands for the document */
    int depth;
    int silent_pieces;
};

static void open_element(struct xml_reader *reader, struct element *element)
{
    element->record = (struct builder){ reader->tree, VALUE_RECORD, REPEATS_MAKE_LIST, .count = 0 };
    element->length = 0;
    element->has_own_text = false;
}

static void add_member(struct xml_reader *reader, const char *name, struct value *value)
{
    builder_add_member(&reader->open[reader->depth].record,
                       path_name(&reader->tree->arena, name, strlen(name)), value);
}

static void on_start(void *data, const char *name, const char **attributes)
{
    struct xml_reader *reader = data;

    (void)name;
    reader->silent_pieces = 0;
    if (reader->depth == TREE_DEPTH_MAX)
        tree_fail(reader->tree, "the XML is nested more than 64 deep");
    if (reader->tree->value_count > XML_VALUES_MAX)
        tree_fail(reader->tree, "the XML has more than 100000 values");
    if (reader->tree->error) {
        XML_StopParser(reader->parser, false);
        return;
    }
    open_element(reader, &reader->open[++reader->depth]);
    for (; *attributes && !reader->tree->error; attributes += 2)
        add_member(reader, attributes[0],
                   tree_add_reading(reader->tree, attributes[1], strlen(attributes[1])));
}

/* A run of white space is one blank. */
static void append_text(struct element *element, const char *text, size_t length)
{
    for (size_t i = 0; i < length && element->length < sizeof element->text; i++) {
        if (!isspace((unsigned char)text[i]))
            element->text[element->length++] = text[i];
        else if (element->length && element->text[element->length - 1] != ' ')
            element->text[element->length++] = ' ';
    }
}

static void on_text(void *data, const char *text, int length)
{
    struct xml_reader *reader = data;
    struct element *element = &reader->open[reader->depth];

    reader->silent_pieces = 0;
    for (int i = 0; i < length && !element->has_own_text; i++)
        element->has_own_text = !isspace((unsigned char)text[i]);
    append_text(element, text, (size_t)length);
}

/* "A <b>big</b> cat" keeps its middle word. The blanks keep two numbers from becoming one. */
static void append_to_parent(struct element *parent, const struct element *element)
{
    append_text(parent, " ", 1);
    append_text(parent, element->text, element->length);
    append_text(parent, " ", 1);
}

static void on_end(void *data, const char *name)
{
    struct xml_reader *reader = data;
    struct element *element = &reader->open[reader->depth];
    struct value *value = NULL;

    if (reader->tree->error)
        return;
    if (element->has_own_text || !element->record.count)
        value = tree_add_reading(reader->tree, element->text, element->length);
    if (element->record.count) {
        const struct value *text = value;

        value = builder_finish(&element->record);
        value->own = text;
    }
    value->is_list_of_one = true;
    reader->depth--;
    append_to_parent(&reader->open[reader->depth], element);
    add_member(reader, name, value);
}

/* expat knows few encodings itself. iconv tells what each byte of another one stands for. */
static int on_unknown_encoding(void *data, const char *name, XML_Encoding *encoding)
{
    struct converter converter;

    (void)data;
    if (!converter_open(&converter, name, CONVERT_TO_UTF8))
        return XML_STATUS_ERROR;
    for (int i = 0; i <= UINT8_MAX; i++) {
        char utf8[2 * UTF8_MAX_LENGTH];
        size_t size = sizeof utf8;
        int32_t ch = -1;

        if (converter_run(&converter, &(char){ (char)i }, 1, utf8, &size))
            utf8_decode(utf8, size, &ch);
        encoding->map[i] = ch;
    }
    converter_close(&converter);
    return XML_STATUS_OK;
}

/* Small web servers give "name: value" lines between two tags. Those are fields too. */
static void add_plain_lines(struct builder *document, const char *text)
{
    while (*text && !document->tree->error) {
        size_t length = strcspn(text, "\r\n");

        if (!memchr(text, '<', length))
            lines_add_field(document, text, text + length);
        text += length + strspn(text + length, " \t\r\n");
    }
}

static const char *describe_error(struct xml_reader *reader)
{
    switch (XML_GetErrorCode(reader->parser)) {
    case XML_ERROR_NONE:
        return "the XML has a tag, comment or DOCTYPE of more than 128 KiB";
    case XML_ERROR_AMPLIFICATION_LIMIT_BREACH:
        tree_fail(reader->tree, "the XML's entities make it more than twice as long");
        return NULL;
    case XML_ERROR_NO_ELEMENTS:
    case XML_ERROR_UNCLOSED_TOKEN:
    case XML_ERROR_UNCLOSED_CDATA_SECTION:
        return "the XML ends too early";
    case XML_ERROR_UNDEFINED_ENTITY:
        return "the XML uses an entity that it does not define, such as HTML's &nbsp;";
    case XML_ERROR_EXTERNAL_ENTITY_HANDLING:
        return "the XML uses an external entity, which is not fetched";
    default:
        return "the text begins as XML but is not well-formed";
    }
}

static int refuse_external_entity(XML_Parser parser, const char *context, const char *base,
                                  const char *system_id, const char *public_id)
{
    (void)parser;
    (void)context;
    (void)base;
    (void)system_id;
    (void)public_id;
    return XML_STATUS_ERROR;
}

static bool parse(struct xml_reader *reader, const char *text, size_t length)
{
    for (size_t done = 0; done < length; done += PIECE_SIZE) {
        size_t size = MIN(length - done, PIECE_SIZE);

        if (reader->silent_pieces++ > SILENT_PIECES_MAX ||
            XML_Parse(reader->parser, text + done, (int)size, done + size == length) !=
                XML_STATUS_OK)
            return false;
    }
    return true;
}

struct value *xml_read(struct tree *tree, const char *text, const char **complaint)
{
    struct xml_reader *reader = check_alloc(calloc(1, sizeof *reader));
    size_t length = strlen(text);

    /* Text that was converted on its way here still declares the encoding that it had. */
    XML_Parser parser = check_alloc(XML_ParserCreate(utf8_is_valid(text, length) ? "UTF-8" : NULL));
    reader->tree = tree;
    reader->parser = parser;
    open_element(reader, reader->open);
    XML_SetUserData(parser, reader);
    XML_SetElementHandler(parser, on_start, on_end);
    XML_SetCharacterDataHandler(parser, on_text);
    XML_SetUnknownEncodingHandler(parser, on_unknown_encoding, NULL);
    XML_SetExternalEntityRefHandler(parser, refuse_external_entity);
    XML_SetBillionLaughsAttackProtectionMaximumAmplification(parser, 2);
    XML_SetBillionLaughsAttackProtectionActivationThreshold(parser, EXPANDED_SIZE_MAX);

    bool is_xml = parse(reader, text, length);
    if (!is_xml)
        *complaint = describe_error(reader);
    else if (strncmp(text, "<?xml", 5) != 0)
        add_plain_lines(&reader->open->record, text);

    struct value *document = NULL;
    for (; reader->depth >= 0; reader->depth--)
        document = builder_finish(&reader->open[reader->depth].record);
    XML_ParserFree(parser);
    free(reader);
    return is_xml ? document : NULL;
}

#else

struct value *xml_read(struct tree *tree, const char *text, const char **complaint)
{
    (void)tree;
    (void)text;
    *complaint = "the text is XML, and this lcdmux-screens was built without expat";
    return NULL;
}

#endif
