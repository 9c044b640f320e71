/* A small driver, to try the model and to show how it is used.
 *
 *     ./driver CONFIGURATION CYCLES   runs so many cycles, with every input at its default
 *     ./driver CONFIGURATION          runs a cycle for each line of standard input
 *
 * A line holds words of the form instance.input=value, and an input keeps its value until it is
 * set again. The state is printed after each cycle. */

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "configurations.h"
#include "inspect.h"

enum { EXIT_FAULT = 1, EXIT_USAGE = 2, MAX_WORD = 1024 };

static void on_fault(void *context, const sra_fault *fault)
{
    (void)context;
    fprintf(stderr, "fault in %s: %s (%s)\n",
            fault->object != NULL ? fault->object->name : "the scheduler",
            sra_fault_name(fault->kind), fault->what);
}

static bool parse_int(const char *text, sra_int *value)
{
    char *end = NULL;
    errno = 0;
    *value = strtoll(text, &end, 10);
    return end != text && *end == '\0' && errno == 0;
}

static bool parse_value(const sra_field *field, const char *text, sra_int *value)
{
    if (field->values == NULL) {
        return parse_int(text, value);
    }
    for (*value = 0; field->values[*value] != NULL; (*value)++) {
        if (strcmp(field->values[*value], text) == 0) {
            return true;
        }
    }
    return false;
}

/* What follows `name` and `mark` at the start of `text`, or NULL if they are not there. */
static const char *after(const char *text, const char *name, char mark)
{
    const size_t length = strlen(name);
    return strncmp(text, name, length) == 0 && text[length] == mark ? text + length + 1 : NULL;
}

static bool set_input(const sra_system *sys, const char *word)
{
    for (sra_cursor it = sra_walk(&sys->configuration->instances); sra_next(&it);) {
        const sra_object *object = it.member;
        const sra_field *fields = sra_fields(object);
        const char *rest = after(word, object->name, '.');
        for (size_t i = 0; rest != NULL && fields[i].name != NULL; i++) {
            const char *text = after(rest, fields[i].name, '=');
            sra_int value = 0;
            if (text != NULL && fields[i].is_input && parse_value(&fields[i], text, &value)) {
                sra_write(it.member, i, value);
                return true;
            }
        }
    }
    return false;
}

/* Sets the inputs on one line. Returns false at the end of standard input. */
static bool read_inputs(const sra_system *sys)
{
    int c = getchar();
    if (c == EOF) {
        return false;
    }
    while (c != EOF && c != '\n') {
        char word[MAX_WORD];
        size_t length = 0;
        for (; c != EOF && !isspace(c) && length < MAX_WORD - 1; c = getchar()) {
            word[length++] = (char)c;
        }
        word[length] = '\0';
        if (length == 0) {
            c = getchar();
        } else if (!set_input(sys, word)) {
            fprintf(stderr, "cannot set `%s`: expected instance.input=value\n", word);
            exit(EXIT_USAGE);
        }
    }
    return true;
}

static const char *name_of(const sra_system *system, sra_int reference)
{
    if (reference == 0) {
        return "none";
    }
    const sra_object *object = system->configuration->instances.of.members[reference - 1];
    return object->name;
}

static void print_state(const sra_system *sys)
{
    for (sra_cursor it = sra_walk(&sys->configuration->instances); sra_next(&it);) {
        const sra_object *object = it.member;
        const sra_field *fields = sra_fields(object);
        printf("  %s:", object->name);
        for (size_t i = 0; fields[i].name != NULL; i++) {
            if (fields[i].values != NULL) {
                printf(" %s=%s", fields[i].name, fields[i].values[sra_read(object, i)]);
            } else if (SRA_IS_REFERENCE(fields[i])) {
                printf(" %s=%s", fields[i].name, name_of(sys, sra_read(object, i)));
            } else {
                printf(" %s=%" PRId64, fields[i].name, sra_read(object, i));
            }
        }
        putchar('\n');
    }
    fflush(stdout);
}

static int usage(void)
{
    fputs("usage: driver CONFIGURATION [CYCLES]\nconfigurations:", stderr);
    for (size_t i = 0; sra_configurations[i] != NULL; i++) {
        fprintf(stderr, " %s", sra_configurations[i]->name);
    }
    fputs(sra_configurations[0] != NULL ? "\n" : " none; add a block to the model\n", stderr);
    return EXIT_USAGE;
}

int main(int argc, char **argv)
{
    const sra_configuration *configuration = NULL;
    for (size_t i = 0; argc > 1 && sra_configurations[i] != NULL; i++) {
        if (strcmp(sra_configurations[i]->name, argv[1]) == 0) {
            configuration = sra_configurations[i];
        }
    }
    sra_int cycles = 0;
    if (configuration == NULL || argc > 3 || (argc == 3 && !parse_int(argv[2], &cycles))) {
        return usage();
    }

    const sra_hooks hooks = {.fault = on_fault};
    sra_system sys;
    if (!sra_init(&sys, configuration, &hooks)) {
        return EXIT_FAULT;
    }
    for (sra_int done = 0; argc == 3 ? done < cycles : read_inputs(&sys); done++) {
        if (!sra_run_cycle(&sys)) {
            return EXIT_FAULT;
        }
        printf("cycle %" PRId64 "\n", done + 1);
        print_state(&sys);
    }
    return EXIT_SUCCESS;
}
