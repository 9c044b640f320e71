/* Uses a model with ranges and an assumption as a product would, with good and bad values. */

#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "configurations.h"

static sra_system sys;
static sra_int answer = 5;

static sra_int choose(void *context, const sra_object *object, const char *field, sra_int current)
{
    (void)context;
    (void)object;
    (void)field;
    (void)current;
    return answer;
}

static bool cycle(sra_int level)
{
    sra_Tank_set_level(&sra_one_tank, level);
    return sra_run_cycle(&sys);
}

static bool is_fault(sra_fault_kind kind, const char *what)
{
    const sra_hooks hooks = {.choose = choose};
    const bool is_expected = sys.fault.kind == kind && strcmp(sys.fault.what, what) == 0;
    answer = 5;
    return sra_init(&sys, &sra_one, &hooks) && is_expected;
}

int main(void)
{
    const sra_Tank *tank = &sra_one_tank;
    assert(SRA_FAULT_HOOK == 6 && sizeof tank->level == 1 && sizeof tank->total == 2);
    assert(sra_init(&sys, &sra_one, NULL) && tank->level == 0 && tank->noise == 3);

    /* In the first cycle `prev` is the input as it is then, and not as it was at sra_init. */
    assert(cycle(-7) && tank->change == 0 && tank->half == -4 && tank->odd == 1);
    assert(cycle(-5) && tank->change == 2);

    sra_Tank_set_level(&sra_one_tank, 1000);
    assert(cycle(-5) && tank->change == 0);
    assert(!cycle(256 - 5) && sys.fault.object == &tank->object && tank->level == -5);
    assert(is_fault(SRA_FAULT_INPUT, "Tank.level"));

    assert(cycle(0) && !cycle(6) && is_fault(SRA_FAULT_ASSUMPTION, "slow"));
    assert(cycle(20) && cycle(20) && !cycle(20) && is_fault(SRA_FAULT_RANGE, "Tank.total"));

    answer = 256 + 5;
    assert(!cycle(0) && tank->noise == 5 && is_fault(SRA_FAULT_HOOK, "choose"));

    puts("all checks ran");
    return 0;
}
