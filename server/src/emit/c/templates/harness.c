/* The C side of `sra cosim`. It takes every choice from a script on standard input, and prints a
 * line for each thing that happens. transcript.rs writes the script and the lines to expect. */

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "configurations.h"
#include "inspect.h"

/* `--source` may name an export that is older than optional references. */
#ifndef SRA_IS_REFERENCE
#define SRA_IS_REFERENCE(field) false
#endif

enum { NO_CYCLE, CYCLE, REFUSED_CYCLE };

static sra_system sys;
static bool is_large;

/* For each instance, `executed` and then its fields, as they were last printed. */
static sra_int **shown;

/* The number of the next entry, which must have this letter. */
static sra_int entry(char expected)
{
    char letter = 0;
    sra_int number = 0;
    bool is_read = false;
    /* A fault leaves values unused, which the start of the next run skips. */
    do {
        is_read = scanf(" %c %" SCNd64, &letter, &number) == 2;
    } while (is_read && expected == 's' && letter == 'v');
    if (!is_read || letter != expected) {
        puts("asks for a choice that is not due");
        exit(EXIT_SUCCESS);
    }
    return number;
}

static size_t count_fields(const sra_object *object)
{
    size_t count = 0;
    while (sra_fields(object)[count].name != NULL) {
        count++;
    }
    return count;
}

static const char *name_of(const sra_system *system, sra_int reference)
{
    if (reference == 0) {
        return "none";
    }
    const sra_object *object = system->configuration->instances.of.members[reference - 1];
    return object->name;
}

static void print_changes_of(const sra_object *object)
{
    const sra_field *fields = sra_fields(object);
    sra_int *known = shown[object->id];
    if (known[0] != object->executed) {
        known[0] = object->executed;
        printf(" %s.executed=%s", object->name, object->executed ? "true" : "false");
    }
    for (size_t i = 0; fields[i].name != NULL; i++) {
        const sra_int value = sra_read(object, i);
        if (value != known[i + 1] && fields[i].values != NULL) {
            printf(" %s.%s=%s", object->name, fields[i].name, fields[i].values[value]);
        } else if (value != known[i + 1] && SRA_IS_REFERENCE(fields[i])) {
            printf(" %s.%s=%s", object->name, fields[i].name, name_of(&sys, value));
        } else if (value != known[i + 1]) {
            printf(" %s.%s=%" PRId64, object->name, fields[i].name, value);
        }
        known[i + 1] = value;
    }
}

/* Ends a line with what has changed in one instance, or with NULL in all. */
static void print_changes(const sra_object *only)
{
    putchar(';');
    if (only != NULL) {
        print_changes_of(only);
    } else {
        for (sra_cursor it = sra_walk(&sys.configuration->instances); sra_next(&it);) {
            print_changes_of(it.member);
        }
    }
    putchar('\n');
}

static void on_fault(void *context, const sra_fault *fault)
{
    (void)context;
    printf("%s faults: %s\n", fault->object != NULL ? fault->object->name : "the scheduler",
           sra_fault_name(fault->kind));
}

static sra_int choose(void *context, const sra_object *object, const char *field, sra_int current)
{
    (void)context;
    (void)object;
    (void)field;
    (void)current;
    return entry('v');
}

static size_t order(void *context, size_t turn)
{
    (void)context;
    (void)turn;
    return (size_t)entry('o');
}

static size_t schedule(void *context, const char *const *enabled, size_t count)
{
    (void)context;
    printf("the scheduler may take");
    for (size_t i = 0; i < count; i++) {
        printf(" %s", enabled[i]);
    }
    putchar('\n');
    return (size_t)entry('e');
}

static void trace(void *context, const sra_object *object, const char *transition)
{
    (void)context;
    if (object == NULL) {
        printf("the scheduler enters %s", sra_phase_names[sys.phase]);
    } else if (transition != NULL) {
        printf("%s takes %s", object->name, transition);
    } else {
        printf("%s stutters", object->name);
    }
    print_changes(is_large ? object : NULL);
}

/* Returns false if the run is over. */
static bool run_cycle(void)
{
    const sra_int kind = entry('c');
    if (kind == NO_CYCLE) {
        return false;
    }
    for (sra_cursor it = sra_walk(&sys.configuration->instances); sra_next(&it);) {
        const sra_field *fields = sra_fields(it.member);
        for (size_t i = 0; fields[i].name != NULL; i++) {
            if (fields[i].is_input) {
                sra_write(it.member, i, entry('i'));
            }
        }
    }
    if (kind == REFUSED_CYCLE) {
        /* Bad inputs stop a cycle before its first step, so the run can go on with better ones. */
        const sra_system before = sys;
        sra_run_cycle(&sys);
        sys = before;
        return true;
    }
    printf("the cycle starts");
    print_changes(NULL);
    if (!sra_run_cycle(&sys)) {
        return false;
    }
    puts("the cycle ends");
    return true;
}

int main(int argc, char **argv)
{
    const sra_hooks hooks = {NULL, on_fault, choose, order, schedule, trace};
    const sra_configuration *configuration = NULL;
    for (size_t i = 0; argc == 2 && sra_configurations[i] != NULL; i++) {
        if (strcmp(sra_configurations[i]->name, argv[1]) == 0) {
            configuration = sra_configurations[i];
        }
    }
    if (configuration == NULL) {
        puts("has no such configuration");
        return EXIT_SUCCESS;
    }
    /* What was printed before a crash tells where it happened. */
    setvbuf(stdout, NULL, _IOLBF, BUFSIZ);
    is_large = entry('l') != 0;

    shown = calloc(configuration->instances.count + 1, sizeof *shown);
    while (shown != NULL && entry('s') != 0) {
        for (sra_cursor it = sra_walk(&configuration->instances); sra_next(&it);) {
            const sra_object *object = it.member;
            free(shown[object->id]);
            shown[object->id] = calloc(count_fields(object) + 1, sizeof **shown);
            if (shown[object->id] == NULL) {
                return EXIT_FAILURE;
            }
        }
        bool goes_on = sra_init(&sys, configuration, &hooks);
        while (goes_on) {
            goes_on = run_cycle();
        }
    }
    return shown != NULL ? EXIT_SUCCESS : EXIT_FAILURE;
}
