/* Faults, sets and checked arithmetic. The only recursion follows the views of a set, so it is as
 * deep as the operators on sets and the filters are nested in the model. */

#include "runtime.h"

/* ---- Faults ---- */

const char *sra_fault_name(sra_fault_kind kind)
{
    switch (kind) {
    case SRA_FAULT_NONE: return "no fault";
    case SRA_FAULT_OVERFLOW: return "integer overflow";
    case SRA_FAULT_ASSUME: return "false assume";
    case SRA_FAULT_ASSERT: return "false assert";
    case SRA_FAULT_STUCK: return "stuck scheduler";
    case SRA_FAULT_ENDLESS: return "endless cycle";
    case SRA_FAULT_HOOK: return "bad answer from a hook";
    case SRA_FAULT_RANGE: return "value out of range";
    case SRA_FAULT_INPUT: return "input out of range";
    case SRA_FAULT_ASSUMPTION: return "broken assumption";
    default: return "unknown fault";
    }
}

void sra_raise(sra_system *sys, sra_fault_kind kind, const char *what)
{
    if (sys->fault.kind != SRA_FAULT_NONE) {
        return;
    }
    sys->fault.kind = kind;
    sys->fault.object = sys->running;
    sys->fault.what = what;
    if (sys->hooks.fault != NULL) {
        sys->hooks.fault(sys->hooks.context, &sys->fault);
    }
}

void sra_assume(sra_system *sys, bool condition, const char *what)
{
    if (!condition) {
        sra_raise(sys, SRA_FAULT_ASSUME, what);
    }
}

void sra_assert(sra_system *sys, bool condition, const char *what)
{
    if (!condition) {
        sra_raise(sys, SRA_FAULT_ASSERT, what);
    }
}

sra_int sra_choose(sra_system *sys, const sra_object *object, const char *field, sra_int current,
                   sra_int limit)
{
    if (sys->hooks.choose == NULL || sys->fault.kind != SRA_FAULT_NONE) {
        return current;
    }
    const sra_int value = sys->hooks.choose(sys->hooks.context, object, field, current);
    if (limit > 0 && (value < 0 || value >= limit)) {
        sra_raise(sys, SRA_FAULT_HOOK, "choose");
        return current;
    }
    return value;
}

sra_int sraRt_choose_within(sra_system *sys, const sra_object *object, const char *field,
                             sra_int current, sra_int low, sra_int high)
{
    const sra_int value = sra_choose(sys, object, field, current, 0);
    if (!sraRt_within(value, low, high)) {
        sra_raise(sys, SRA_FAULT_HOOK, "choose");
        return current;
    }
    return value;
}

sra_int sraRt_ranged(sra_system *sys, sra_int value, sra_int low, sra_int high, const char *what)
{
    if (!sraRt_within(value, low, high)) {
        sra_raise(sys, SRA_FAULT_RANGE, what);
        return value < low ? low : high;
    }
    return value;
}

void sraRt_input(sra_system *sys, const sra_object *object, bool is_in_range, const char *what)
{
    if (!is_in_range) {
        sys->running = object;
        sra_raise(sys, SRA_FAULT_INPUT, what);
        sys->running = NULL;
    }
}

void sraRt_require(sra_system *sys, bool condition, const char *assumption)
{
    if (!condition) {
        sra_raise(sys, SRA_FAULT_ASSUMPTION, assumption);
    }
}

/* ---- Arithmetic ---- */

static sra_int overflow(sra_system *sys, const char *symbol)
{
    sra_raise(sys, SRA_FAULT_OVERFLOW, symbol);
    return 0;
}

sra_int sra_add(sra_system *sys, sra_int a, sra_int b)
{
    const bool fits = b >= 0 ? a <= INT64_MAX - b : a >= INT64_MIN - b;
    return fits ? a + b : overflow(sys, "+");
}

sra_int sra_sub(sra_system *sys, sra_int a, sra_int b)
{
    const bool fits = b >= 0 ? a >= INT64_MIN + b : a <= INT64_MAX + b;
    return fits ? a - b : overflow(sys, "-");
}

sra_int sra_mul(sra_system *sys, sra_int a, sra_int b)
{
    bool fits = true;
    if (a > 0) {
        fits = b > 0 ? b <= INT64_MAX / a : b >= INT64_MIN / a;
    } else if (a < 0) {
        fits = b > 0 ? a >= INT64_MIN / b : b >= INT64_MAX / a;
    }
    return fits ? a * b : overflow(sys, "*");
}

sra_int sraRt_div(sra_int a, sra_int b)
{
    if (b <= 1) {
        return a;
    }
    return a % b < 0 ? a / b - 1 : a / b;
}

sra_int sraRt_mod(sra_int a, sra_int b)
{
    if (b <= 1) {
        return 0;
    }
    return a % b < 0 ? a % b + b : a % b;
}

/* ---- Sets ---- */

static size_t id_of(const void *instance)
{
    return ((const sra_object *)instance)->id;
}

/* Of two members, either of which may be NULL, the one with the lower id. */
static void *earlier(void *a, void *b)
{
    return a == NULL || (b != NULL && id_of(b) < id_of(a)) ? b : a;
}

/* How many members of a sorted array have an id below `least`. */
static size_t count_below(const sra_set *set, size_t least)
{
    size_t low = 0;
    size_t high = set->count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (id_of(set->of.members[middle]) < least) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static void *first_sorted(const sra_set *set, size_t least)
{
    const size_t index = count_below(set, least);
    return index < set->count ? set->of.members[index] : NULL;
}

static bool passes(const sraRt_filter *filter, void *member)
{
    return filter->test(filter->scope, member);
}

/* The member with the lowest id that is at least `least`, or NULL. */
static void *first_from(const sra_set *set, size_t least)
{
    void *found = NULL;
    switch (set->kind) {
    case SRA_SET_SORTED:
        return first_sorted(set, least);
    case SRA_SET_LISTED:
        for (size_t i = 0; i < set->count; i++) {
            if (set->of.members[i] != NULL && id_of(set->of.members[i]) >= least) {
                found = earlier(found, set->of.members[i]);
            }
        }
        return found;
    case SRA_SET_UNION:
        found = first_from(set->of.operands[0], least);
        return earlier(found, first_from(set->of.operands[1], least));
    case SRA_SET_FILTER:
        found = first_from(set->of.filter->set, least);
        while (found != NULL && !passes(set->of.filter, found)) {
            found = first_from(set->of.filter->set, id_of(found) + 1);
        }
        return found;
    default:
        found = first_from(set->of.operands[0], least);
        while (found != NULL
               && sra_contains(set->of.operands[1], found) != (set->kind == SRA_SET_INTERSECTION)) {
            found = first_from(set->of.operands[0], id_of(found) + 1);
        }
        return found;
    }
}

bool sra_contains(const sra_set *set, const void *instance)
{
    switch (set->kind) {
    case SRA_SET_UNION:
        return sra_contains(set->of.operands[0], instance)
               || sra_contains(set->of.operands[1], instance);
    case SRA_SET_DIFFERENCE:
        return sra_contains(set->of.operands[0], instance)
               && !sra_contains(set->of.operands[1], instance);
    case SRA_SET_INTERSECTION:
        return sra_contains(set->of.operands[0], instance)
               && sra_contains(set->of.operands[1], instance);
    case SRA_SET_FILTER: {
        void *found = first_from(set->of.filter->set, id_of(instance));
        return found == instance && passes(set->of.filter, found);
    }
    default:
        return first_from(set, id_of(instance)) == instance;
    }
}

sra_cursor sra_walk(const sra_set *set)
{
    const sra_cursor cursor = {set, 0, NULL};
    return cursor;
}

/* `position` is the next index in a sorted array, and otherwise the lowest id not yet visited. */
bool sra_next(sra_cursor *cursor)
{
    const sra_set *set = cursor->set;
    if (set->kind == SRA_SET_SORTED) {
        if (cursor->position == set->count) {
            return false;
        }
        cursor->member = set->of.members[cursor->position];
        cursor->position++;
    } else {
        cursor->member = first_from(set, cursor->position);
        if (cursor->member == NULL) {
            return false;
        }
        cursor->position = id_of(cursor->member) + 1;
    }
    return true;
}

sra_int sra_size(const sra_set *set)
{
    if (set->kind == SRA_SET_SORTED) {
        return (sra_int)set->count;
    }
    sra_int size = 0;
    for (sra_cursor it = sra_walk(set); sra_next(&it);) {
        size++;
    }
    return size;
}

bool sra_subset(const sra_set *part, const sra_set *whole)
{
    return first_from(SRA_DIFFERENCE(part, whole), 0) == NULL;
}

bool sra_disjoint(const sra_set *a, const sra_set *b)
{
    return first_from(SRA_INTERSECTION(a, b), 0) == NULL;
}

bool sra_same(const sra_set *a, const sra_set *b)
{
    return sra_subset(a, b) && sra_subset(b, a);
}

void *sraRt_only(const sra_set *set)
{
    return first_from(set, 0);
}

const sra_set *sraRt_tested(const sra_set *set)
{
    (void)sra_size(set);
    return set;
}

/* ---- Lists and memories ---- */

void *sraRt_first(const sra_set *list)
{
    return list->count > 0 ? list->of.members[0] : NULL;
}

void *sraRt_last(const sra_set *list)
{
    return list->count > 0 ? list->of.members[list->count - 1] : NULL;
}

sra_int sraRt_position(const sra_set *list, const void *instance)
{
    size_t position = 0;
    while (position < list->count && list->of.members[position] != instance) {
        position++;
    }
    return (sra_int)position;
}

size_t sraRt_index(const sra_system *sys, size_t outer, const void *instance)
{
    const sra_set *peers = sra_all(sys, ((const sra_object *)instance)->class_id);
    return outer * peers->count + count_below(peers, id_of(instance));
}
