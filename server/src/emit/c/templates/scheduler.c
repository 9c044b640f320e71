/* Cycles, phases and rounds. This file is the same for every model. */

#include "model.h"

#define NO_EDGE SIZE_MAX

static bool is_healthy(const sra_system *sys)
{
    return sys->fault.kind == SRA_FAULT_NONE;
}

static void trace(const sra_system *sys, const sra_object *object, const char *transition)
{
    if (sys->hooks.trace != NULL && is_healthy(sys)) {
        sys->hooks.trace(sys->hooks.context, object, transition);
    }
}

bool sra_init(sra_system *sys, const sra_configuration *configuration, const sra_hooks *hooks)
{
    static const sra_hooks no_hooks = {NULL, NULL, NULL, NULL, NULL, NULL};
    static const sra_fault no_fault = {SRA_FAULT_NONE, NULL, NULL};

    sys->configuration = configuration;
    sys->hooks = hooks != NULL ? *hooks : no_hooks;
    sys->phase = SRA_INITIAL_PHASE;
    sys->fault = no_fault;
    for (sra_cursor it = sra_walk(&configuration->instances); sra_next(&it);) {
        sra_object *object = it.member;
        object->executed = false;
        sys->running = object;
        sra_model_init(sys, object);
    }
    sys->running = NULL;
    return is_healthy(sys);
}

/* Every instance takes one step. */
static void run_round(sra_system *sys)
{
    const sra_set *instances = &sys->configuration->instances;
    for (sra_cursor it = sra_walk(instances); sra_next(&it);) {
        sra_object *object = it.member;
        object->waiting = true;
    }
    for (size_t turn = 0; turn < instances->count && is_healthy(sys); turn++) {
        size_t id = turn;
        if (sys->hooks.order != NULL) {
            id = sys->hooks.order(sys->hooks.context, turn);
        }
        sra_object *object = id < instances->count ? instances->of.members[id] : NULL;
        if (object == NULL || !object->waiting) {
            sra_raise(sys, SRA_FAULT_HOOK, "order");
            return;
        }
        sys->running = object;
        const char *transition = sra_model_exec(sys, object);
        sys->running = NULL;
        object->executed = true;
        object->waiting = false;
        trace(sys, object, transition);
    }
}

static void change_phase(sra_system *sys, const sra_edge *edge)
{
    sys->phase = edge->to;
    for (sra_cursor it = sra_walk(&sys->configuration->instances); sra_next(&it);) {
        sra_object *object = it.member;
        object->executed = false;
        if (edge->to == SRA_FINAL_PHASE) {
            sra_model_tick(object);
        }
    }
    trace(sys, NULL, edge->name);
}

/* The transition to take after `previous`, or NO_EDGE on a fault. */
static size_t next_edge(sra_system *sys, size_t previous)
{
    size_t edges[SRA_MAX_CHOICES] = {0};
    const char *names[SRA_MAX_CHOICES] = {NULL};
    size_t count = 0;
    for (size_t edge = 0; sra_model_edges[edge].name != NULL; edge++) {
        if (sra_model_edges[edge].from == sys->phase && sra_model_guard(sys, edge)) {
            edges[count] = edge;
            names[count] = sra_model_edges[edge].name;
            count++;
        }
    }
    if (count == 0 || !is_healthy(sys)) {
        sra_raise(sys, SRA_FAULT_STUCK, sra_phase_names[sys->phase]);
        return NO_EDGE;
    }
    size_t choice = edges[0] == previous ? count - 1 : 0;
    if (sys->hooks.schedule != NULL) {
        choice = sys->hooks.schedule(sys->hooks.context, names, count);
    }
    if (choice >= count) {
        sra_raise(sys, SRA_FAULT_HOOK, "schedule");
        return NO_EDGE;
    }
    return edges[choice];
}

bool sra_run_cycle(sra_system *sys)
{
    if (!is_healthy(sys)) {
        return false;
    }
    /* Any earlier cycle has left the system in the final phase. */
    const bool is_first = sys->phase == SRA_INITIAL_PHASE;
    size_t edge = NO_EDGE;
    sys->phase = SRA_INITIAL_PHASE;
    sraRt_model_start(sys, is_first);
    for (uint32_t taken = 0; sys->phase != SRA_FINAL_PHASE && is_healthy(sys); taken++) {
        if (taken == SRA_MAX_ROUNDS) {
            sra_raise(sys, SRA_FAULT_ENDLESS, sra_phase_names[sys->phase]);
            break;
        }
        edge = next_edge(sys, edge);
        if (edge == NO_EDGE) {
            break;
        }
        if (sra_model_edges[edge].to == sys->phase) {
            run_round(sys);
        } else {
            change_phase(sys, &sra_model_edges[edge]);
        }
    }
    if (is_healthy(sys)) {
        sraRt_model_finish(sys);
    }
    return is_healthy(sys);
}
