/* The release of the library and program. The image format has a version of its own. */
#ifndef DLPC_VERSION_H
#define DLPC_VERSION_H

#define DLPC_VERSION "1.2.0"

#endif
