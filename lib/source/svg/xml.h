/* XML files, which may be compressed with gzip and in any encoding, as UTF-8 for expat. */
#ifndef DLPC_SOURCE_SVG_XML_H
#define DLPC_SOURCE_SVG_XML_H

#include "source/input.h"

#include <expat.h>

/* Passes over a UTF-8 byte order mark, and then over white space. */
const char *dlpc_skip_leading_space(const char *text);

/* Whether a file that starts with these bytes, four at least and then a NUL, is worth parsing. */
bool dlpc_may_be_xml(const char *head);

/* Fills an empty `text`, which the caller frees even after a failure. */
dlpc_status dlpc_xml_read(dlpc_buffer *text, const char *path, dlpc_error *error);

/* Parses a whole document. The parser was made for UTF-8, whatever the document declares. */
bool dlpc_xml_parse(XML_Parser parser, const char *text, size_t bytes);

/* The first element's name without its prefix, or "" if the file is not XML as far as that. */
void dlpc_xml_find_root(const char *path, char *name, size_t name_bytes);

/* What follows the prefix, if the name has one. */
const char *dlpc_xml_local_name(const char *name);

#endif
