/* What every SRA model needs: faults, hooks, sets and checked arithmetic.
 * Nothing here allocates memory or calls the C library. */

#ifndef SRA_RUNTIME_H
#define SRA_RUNTIME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* How many transitions the scheduler may take in one cycle. This bounds the time of a cycle. */
#ifndef SRA_MAX_ROUNDS
#define SRA_MAX_ROUNDS 1000
#endif

/* The model's Int is unbounded. A result that does not fit this type is a fault. */
typedef int64_t sra_int;

/* The first member of every instance. */
typedef struct {
    const char *name;
    size_t id;    /* Its index among the instances of its configuration. */
    int class_id; /* An sra_class. */
    bool executed;
    bool waiting; /* It has yet to run in the round under way. */
} sra_object;

/* ---- Sets ---- */

typedef enum {
    SRA_SET_SORTED, /* An array in the order of ids, without repeats. */
    SRA_SET_LISTED, /* An array in any order. NULL in it is no member. */
    SRA_SET_UNION,
    SRA_SET_DIFFERENCE,
    SRA_SET_INTERSECTION,
    SRA_SET_FILTER
} sra_set_kind;

/* The members of `set` that pass `test`, which gets `scope` for what else it mentions. */
typedef struct {
    const struct sra_set *set;
    bool (*test)(const void *scope, void *member);
    const void *scope;
} sraRt_filter;

/* The sets of a configuration are sorted arrays. The result of an operator is never stored: it is a
 * view of its operands, and lives on the stack until the end of the enclosing block. */
typedef struct sra_set {
    sra_set_kind kind;
    size_t count; /* The length of `of.members`. */
    union {
        void *const *members;
        const struct sra_set *const *operands;
        const sraRt_filter *filter;
    } of;
} sra_set;

/* Initializers, for tables. */
#define SRA_MEMBERS(array) {SRA_SET_SORTED, sizeof(array) / sizeof((array)[0]), {(array)}}
#define SRA_IN_ORDER(array) {SRA_SET_LISTED, sizeof(array) / sizeof((array)[0]), {(array)}}
#define SRA_NO_MEMBERS {SRA_SET_SORTED, 0, {NULL}}

/* Expressions, of type `const sra_set *`. */
#define SRA_EMPTY (&(const sra_set)SRA_NO_MEMBERS)
#define SRA_LIST(n, ...) (&(const sra_set){SRA_SET_LISTED, (n), {(void *const[]){__VA_ARGS__}}})
#define SRA_VIEW(kind, a, b) \
    (&(const sra_set){(kind), 0, {.operands = (const sra_set *const[]){(a), (b)}}})
#define SRA_UNION(a, b) SRA_VIEW(SRA_SET_UNION, a, b)
#define SRA_DIFFERENCE(a, b) SRA_VIEW(SRA_SET_DIFFERENCE, a, b)
#define SRA_INTERSECTION(a, b) SRA_VIEW(SRA_SET_INTERSECTION, a, b)
#define SRA_OPTIONAL(pointer) SRA_LIST(1, pointer)
#define SRA_FILTER(...) \
    (&(const sra_set){SRA_SET_FILTER, 0, {.filter = &(const sraRt_filter){__VA_ARGS__}}})

/* Visits members in the order of their ids:
 *     for (sra_cursor it = sra_walk(set); sra_next(&it);) { ... it.member ... } */
typedef struct {
    const sra_set *set;
    size_t position;
    void *member;
} sra_cursor;

sra_cursor sra_walk(const sra_set *set);
bool sra_next(sra_cursor *cursor);

bool sra_contains(const sra_set *set, const void *instance);
sra_int sra_size(const sra_set *set);
bool sra_subset(const sra_set *part, const sra_set *whole);
bool sra_disjoint(const sra_set *a, const sra_set *b);
bool sra_same(const sra_set *a, const sra_set *b);

typedef struct {
    const char *name;
    sra_set instances;
    const sra_set *by_class; /* Indexed by sra_class. */
    void *past;              /* An sraRt_past, if model.h defines that. */
} sra_configuration;

/* ---- Faults and hooks ---- */

typedef enum {
    SRA_FAULT_NONE,
    SRA_FAULT_OVERFLOW, /* A result does not fit sra_int. */
    SRA_FAULT_ASSUME,   /* An `assume` is false: the proofs do not cover this run. */
    SRA_FAULT_ASSERT,
    SRA_FAULT_STUCK,   /* No transition of the scheduler is enabled. */
    SRA_FAULT_ENDLESS, /* A cycle took more than SRA_MAX_ROUNDS transitions. */
    SRA_FAULT_HOOK,    /* A hook gave an answer that is out of range. */
    SRA_FAULT_RANGE,   /* A variable is given a value outside its range. */
    SRA_FAULT_INPUT,   /* An input is outside its range: the proofs do not cover this run. */
    SRA_FAULT_ASSUMPTION /* The inputs break an assumption: nor do they cover this one. */
} sra_fault_kind;

typedef struct {
    sra_fault_kind kind;
    const sra_object *object; /* Whose step or input it was; NULL for the scheduler. */
    const char *what;         /* The operator, statement, field, assumption, phase or hook. */
} sra_fault;

const char *sra_fault_name(sra_fault_kind kind);

/* Any hook may be NULL. Each gets `context` as its first argument. */
typedef struct {
    void *context;

    /* Called at once for the first fault. It need not return. If it does, the step under way runs
     * to its end with values that mean nothing, no hook is called again, and the system stays
     * stopped until sra_init. */
    void (*fault)(void *context, const sra_fault *fault);

    /* The value for `field := *`, and for a variable that has no start value. A Bool is 0 or 1, and
     * an enum the position of its value. By default the field keeps `current`. */
    sra_int (*choose)(void *context, const sra_object *object, const char *field, sra_int current);

    /* The id of the instance that has this turn of a round, counted from 0. Each instance must get
     * one turn. By default they run in the order of their ids. */
    size_t (*order)(void *context, size_t turn);

    /* The index of the transition that the scheduler takes, among the names of the enabled ones.
     * By default it takes the first, but not the same twice in a row if it has a choice. */
    size_t (*schedule)(void *context, const char *const *enabled, size_t count);

    /* Called after each step of an instance, where `transition` is NULL for a stutter, and after
     * each change of phase, where `object` is NULL. */
    void (*trace)(void *context, const sra_object *object, const char *transition);
} sra_hooks;

/* ---- Running a system ---- */

typedef struct {
    const sra_configuration *configuration;
    sra_hooks hooks;
    int phase; /* An sra_phase. */
    const sra_object *running;
    sra_fault fault;
} sra_system;

/* Puts every instance in its initial state, with every input at false, its first value, or as
 * near to 0 as its range allows. `hooks` may be NULL. Returns false on a fault. */
bool sra_init(sra_system *sys, const sra_configuration *configuration, const sra_hooks *hooks);

/* Runs one cycle, up to the final phase. Set inputs and read state only between two calls.
 * Returns false on a fault, which is then in `sys->fault`; do not act on the state after one. */
bool sra_run_cycle(sra_system *sys);

/* ---- For the generated code ---- */

void sra_raise(sra_system *sys, sra_fault_kind kind, const char *what);
void sra_assume(sra_system *sys, bool condition, const char *what);
void sra_assert(sra_system *sys, bool condition, const char *what);

/* `limit` is the number of values of the field's type, or 0 for an Int. */
sra_int sra_choose(sra_system *sys, const sra_object *object, const char *field, sra_int current,
                   sra_int limit);

sra_int sra_add(sra_system *sys, sra_int a, sra_int b);
sra_int sra_sub(sra_system *sys, sra_int a, sra_int b);
sra_int sra_mul(sra_system *sys, sra_int a, sra_int b);

/* Euclidean: the remainder is never negative. A divisor below 1 counts as 1. */
sra_int sraRt_div(sra_int a, sra_int b);
sra_int sraRt_mod(sra_int a, sra_int b);

static inline bool sraRt_within(sra_int value, sra_int low, sra_int high)
{
    return low <= value && value <= high;
}

/* These two give a value from `low` to `high` even after a fault. */
sra_int sraRt_ranged(sra_system *sys, sra_int value, sra_int low, sra_int high, const char *what);
sra_int sraRt_choose_within(sra_system *sys, const sra_object *object, const char *field,
                             sra_int current, sra_int low, sra_int high);

void sraRt_input(sra_system *sys, const sra_object *object, bool is_in_range, const char *what);
void sraRt_require(sra_system *sys, bool condition, const char *assumption);

/* The member of a set that has at most one, or NULL. */
void *sraRt_only(const sra_set *set);

/* Tests every member of a filtered set now, so that no overflow in the test goes unseen. */
const sra_set *sraRt_tested(const sra_set *set);

/* For the array that has a list in its order. An empty list has NULL at both ends. */
void *sraRt_first(const sra_set *list);
void *sraRt_last(const sra_set *list);
sra_int sraRt_position(const sra_set *list, const void *instance);

/* The index in an array that has, after those of `outer`, a dimension for the class of `instance`. */
size_t sraRt_index(const sra_system *sys, size_t outer, const void *instance);

/* A timer holds the cycles that remain, and 0 when it is inactive. */
static inline sra_int sra_timer(sra_int cycles) { return cycles > 0 ? cycles : 0; }

static inline const sra_set *sra_all(const sra_system *sys, int class_id)
{
    return &sys->configuration->by_class[class_id];
}

/* A transition of the scheduler. */
typedef struct {
    const char *name;
    int from;
    int to;
} sra_edge;

/* model.c defines these, for scheduler.c. */
extern const sra_edge sra_model_edges[]; /* Ends with a NULL name. */
bool sra_model_guard(sra_system *sys, size_t edge);
void sra_model_init(sra_system *sys, void *instance);
const char *sra_model_exec(sra_system *sys, void *instance);
void sra_model_tick(void *instance);
void sraRt_model_start(sra_system *sys, bool is_first); /* Checks the inputs of a cycle. */
void sraRt_model_finish(sra_system *sys); /* Remembers its end, before any input changes. */

#ifdef __cplusplus
}
#endif

#endif
