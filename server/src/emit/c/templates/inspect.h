/* The variables of any instance, by number and by name. The driver uses this; a product need not. */

#ifndef SRA_INSPECT_H
#define SRA_INSPECT_H

#include "model.h"

typedef struct {
    const char *name;
    bool is_input;
    const char *const *values; /* The names of its values, ending with NULL. NULL for an Int. */
    bool is_reference;         /* An optional one. It is read as 0 for none, or else its id plus 1. */
} sra_field;

#define SRA_IS_REFERENCE(field) ((field).is_reference)

static inline sra_int sraRt_number_of(const void *instance)
{
    return instance != NULL ? (sra_int)((const sra_object *)instance)->id + 1 : 0;
}

/* Ends with a NULL name. `executed` is not among them. */
const sra_field *sra_fields(const sra_object *object);

sra_int sra_read(const void *instance, size_t field);

/* Does nothing unless the field is an input. */
void sra_write(void *instance, size_t field, sra_int value);

#endif
