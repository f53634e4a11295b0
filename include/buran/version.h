/* Which buran this is. */
#ifndef BURAN_VERSION_H
#define BURAN_VERSION_H

#define BURAN_VERSION "0.1.0"

#ifdef __cplusplus
extern "C" {
#endif

/* One line with the version, commit, compiler and instruction set of the library. Two builds that
 * agree in it, on the same libraries and processor type, give the same bits. */
const char *buran_build(void);

#ifdef __cplusplus
}
#endif

#endif
