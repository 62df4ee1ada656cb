#include <stdio.h>
#include <stdlib.h>

#include "lockstride.h"

static void check(LsStatus status) {
    if (status != LS_OK) {
        fprintf(stderr, "%s\n", ls_last_error());
        exit(1);
    }
}

int main(int argc, char **argv) {
    const LsPoint hall[] = {{0, 0}, {40, 0}, {40, 20}, {0, 20}};
    const LsPoint pillar[] = {{18, 4}, {22, 4}, {22, 16}, {18, 16}};
    const LsPoint way_out[] = {{38, 0}, {40, 0}, {40, 20}, {38, 20}};
    const LsPoint building[] = {{26, 0}, {28, 0}, {28, 8}, {26, 8}};
    LsGoal goal = {.is_zone = 1};
    LsScenario scenario;
    LsWorld world;
    LsCommands commands;
    check(ls_scenario_new(&scenario));
    check(ls_scenario_add_polygon(scenario, hall, 4));
    check(ls_scenario_add_hole(scenario, pillar, 4));
    check(ls_scenario_add_zone(scenario, "exit", way_out, 4, 1, 1, &goal.zone));
    check(ls_world_new(scenario, &world));
    check(ls_world_record(world, argc > 1 ? argv[1] : "hall.log"));
    check(ls_commands_new(&commands));

    uint32_t squad[30], count, left = 0;
    for (uint32_t id = 0; id < 30; id++) squad[id] = id;
    for (int tick = 1; tick <= 900; tick++) {
        check(ls_commands_clear(commands));
        if (tick == 1) check(ls_spawn(commands, &(LsSpawn){.x = 5.1, .y = 10, .count = 50}, NULL, 0));
        if (tick == 10) check(ls_move(commands, squad, 30, &goal, 1, true));
        if (tick == 200) check(ls_add_obstacle(commands, 1, building, 4));
        check(ls_world_step(world, commands));

        LsEvent events[256];
        check(ls_world_events(world, events, 256, &count));
        for (uint32_t i = 0; i < count; i++) left += events[i].kind == LS_EVENT_LEFT;
        float xy[2 * 50]; // To draw halfway between two ticks.
        check(ls_world_positions(world, 0.5, xy, 2 * 50, &count));
    }

    LsReport report;
    check(ls_world_stop_recording(world));
    check(ls_world_report(world, &report));
    printf("%u left; ", left);
    for (int i = 0; i < 32; i++) printf("%02x", report.hash[i]);
    printf("\n");
    check(ls_free(commands));
    check(ls_free(world));
    check(ls_free(scenario));
    return 0;
}
