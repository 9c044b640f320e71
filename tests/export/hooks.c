/* Uses the exported C as a product would, through hooks that answer well and badly. */

#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "configurations.h"

typedef struct {
    int faults;
    sra_int answer;
} rig;

static void on_fault(void *context, const sra_fault *fault)
{
    assert(fault->kind == SRA_FAULT_HOOK);
    ((rig *)context)->faults++;
}

static sra_int choose(void *context, const sra_object *object, const char *field, sra_int current)
{
    assert(object == &sra_one_c.object && strcmp(field, "pick") == 0 && current >= 0);
    return ((rig *)context)->answer;
}

static size_t always_the_first(void *context, size_t turn)
{
    (void)context;
    (void)turn;
    return 0;
}

int main(void)
{
    rig rig = {0, sra_Op_Mul};
    sra_hooks hooks = {.context = &rig, .fault = on_fault, .choose = choose};
    sra_system sys;

    assert(sra_init(&sys, &sra_one, &hooks));
    sra_C_set_op(&sra_one_c, sra_Op_Havoc);
    assert(sra_run_cycle(&sys) && sra_C_get_pick(&sra_one_c) == sra_Op_Mul);

    rig.answer = 99;
    assert(!sra_run_cycle(&sys) && sra_C_get_pick(&sra_one_c) == sra_Op_Mul);
    rig.answer = sra_Op_Sub;
    assert(!sra_run_cycle(&sys) && rig.faults == 1);

    assert(sra_init(&sys, &sra_one, NULL) && sra_run_cycle(&sys));
    assert(sra_C_get_pick(&sra_one_c) == sra_Op_Add);

    hooks.order = always_the_first;
    assert(sra_init(&sys, &sra_two, &hooks) && !sra_run_cycle(&sys));
    assert(rig.faults == 2 && strcmp(sys.fault.what, "order") == 0);

    puts("all checks ran");
    return 0;
}
